package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
	"github.com/designsamp/designsamp/designsamp/internal/study/slope"
)

// Slope is designsamp.Slope.
type Slope struct {
	Name                string
	Slope, Error, Range float64
}

// gradient is the derivatives of ln P, or with no TObs of ln k, for one product.
type gradient struct {
	Slopes []Slope
	// Lacking says why the other parameters have none.
	Lacking string
	// Steps is about the time steps that all chains took for the measurement.
	Steps float64
}

// gradient finds the derivative with respect to every parameter that has one.
func (s *Study) gradient(p []float64) (g gradient, err error) {
	if err := s.check(p); err != nil {
		return g, err
	}
	e, err := s.paths(p)
	if err != nil {
		return g, err
	}
	var params []int
	params, g.Lacking, err = s.differentiable(e, p)
	if params == nil || err != nil {
		return g, err
	}
	g.Slopes, g.Steps, err = s.slopes(e, p, params)
	if err == nil && e.Engine.Arriving() {
		err = s.basinSlopes(p, e.Chains.Tuning.Settling.Frames, g.Slopes)
	}
	if err != nil {
		return g, err
	}
	s.Warnings.Precision(slopeDoubt(g.Slopes), s.Precision)
	evidence, err := s.examine(e)
	s.Warnings.Transit(evidence)
	if s.hurried() { // the slopes stand without that check
		return g, nil
	}
	return g, err
}

// differentiable lists the parameters that have a derivative, and says why the others have none.
func (s *Study) differentiable(e *ensemble.Ensemble, p []float64) (params []int, lacking string, err error) {
	const checked, cost = 512, 4 // the paths that are looked at, and what a look costs in moves
	space := s.space()
	smooth, stateless := slope.Smooth(e.Engine), slope.Stateless(e.Engine)
	var checks [][]slope.Check
	var scorers []*slope.Scorer
	for _, b := range e.Chains.Blocks {
		checks = append(checks, make([]slope.Check, len(space)))
		scorers = append(scorers, slope.New(b.Worker(), nil, p, nil))
	}
	every := e.Usual(cost).Every
	err = e.Play(every*int64(checked/e.Size()+1), every, func(i int, b paths.Block) {
		v := b.View(0)
		for k, param := range space {
			known := smooth[k] && stateless[k]
			if param.Values == nil && !known {
				checks[i][k].Add(scorers[i].Check(v, k))
			}
		}
	})
	if err != nil {
		return nil, "", err
	}
	var reasons []string
	for k, param := range space {
		var check slope.Check
		for i := range checks {
			check.Add(checks[i][k])
		}
		switch {
		case param.Values != nil:
			reasons = append(reasons, param.Name+" is discrete")
		case check.MovesState:
			reasons = append(reasons, param.Name+" moves the edge of A or B")
		case check.Rough() && !smooth[k]:
			reasons = append(reasons, "the energy or the force is not smooth in "+param.Name)
		default:
			params = append(params, k)
		}
	}
	return params, strings.Join(reasons, "; "), nil
}

// scoring sums the scores of one block.
type scoring struct {
	scorer *slope.Scorer
	starts *equilibrium.Sampler
	sums   []simd.Row
	count  float64
}

func (s *Study) slopes(e *ensemble.Ensemble, p []float64, params []int) (slopes []Slope, steps float64, err error) {
	programs := slope.Compile(e.Engine, params)
	blocks := make([]scoring, len(e.Chains.Blocks))
	err = s.Config.Team.Each(func(i int) (err error) {
		m := e.Chains.Blocks[i].Worker()
		blocks[i] = scoring{scorer: slope.New(m, programs, p, params), sums: make([]simd.Row, len(params))}
		blocks[i].starts, err = equilibrium.New(m, dynamics.Rows(p), dynamics.Rows(m.Start))
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	current := func() (slopes []Slope) {
		for j, k := range params {
			mean := estimate.Ratio(e.Size(), func(c int) (sum, count float64) {
				b := &blocks[c/simd.Lanes]
				return b.sums[j][c%simd.Lanes], b.count
			})
			param := s.space()[k]
			slopes = append(slopes, Slope{param.Name, mean.Value, mean.Error, param.Max - param.Min})
		}
		return slopes
	}
	cost := 2.0 // in moves; differences cost that for each parameter
	if programs == nil {
		cost *= float64(len(params))
	}
	m := e.Usual(cost)
	promised := math.Inf(1) // the looks that the first error called for
	m.Error = func() float64 {
		doubt, looks := slopeDoubt(current()), blocks[0].count
		if math.IsInf(promised, 1) {
			promised = looks * max(estimate.Square(doubt/s.Precision), 1)
		}
		// Chains that keep to different routes have a scatter that never shrinks. A search can do with what there is.
		const patience = 2
		if s.searching && looks > patience*promised {
			return 0
		}
		return doubt
	}
	m.Look = func(i int) error {
		b := &blocks[i]
		err := b.starts.Next()
		for j, row := range b.scorer.Score(e.Chains.Blocks[i].View(0), b.starts.X) {
			floats.Add(b.sums[j][:], row[:])
		}
		b.count++
		return err
	}
	precision := s.Precision
	if e.Engine.Arriving() {
		precision *= math.Sqrt(1 - basinSlopeShare*basinSlopeShare)
	}
	if err := e.Driver.Measure(s.budget("gradient", precision, gradientTime), m, 0); err != nil {
		return nil, 0, err
	}
	for _, b := range blocks {
		s.Warnings.Equilibrium(b.starts.Settled)
	}
	slopes = current()
	for _, found := range slopes {
		if !system.Finite(found.Slope, found.Error) {
			return nil, 0, fmt.Errorf("the derivative of the energy with respect to %s is not finite on some paths; "+
				"move it off any singular value, or use Landscape", found.Name)
		}
	}
	return slopes, blocks[0].count * (float64(m.Every) + cost) * e.Chains.Steps() * float64(e.Size()), nil
}

// slopeDoubt is the error that decides when to stop. It is zero if there is no use in going on.
func slopeDoubt(slopes []Slope) float64 {
	largest, worst := 1.0, 0.0
	for _, s := range slopes {
		if !system.Finite(s.Slope, s.Error) {
			return 0
		}
		largest = max(largest, math.Abs(s.Slope*s.Range))
		worst = max(worst, s.Error*s.Range)
	}
	return worst / largest
}

// basinSlopeShare is the part of the error wanted that the weight of A's basin may have.
const basinSlopeShare = 0.5

// basinSlopes takes from each slope that of the basin's factor in Z, from a fit over designs near p.
func (s *Study) basinSlopes(p []float64, settle int, slopes []Slope) error {
	// The designs are within reach of p, as a share of each range: near enough for a
	// low polynomial, and far enough for the factor to change. The fit is differentiated over step.
	const reach, step, firstSites, mostSites = 0.15, 1e-4, 128, 1 << 16
	c, space, m := s.Config, s.space(), s.machine("basin", 0)
	recipe := library.Recipe{References: []library.Reference{{Design: p, Start: m.Start}}, Rows: c.Z.FirstRows()}
	z, err := partition.FromRecipe(s.Context, c.Engine, c.Key, c.Team.Threads, c.Z, recipe)
	if err != nil {
		return err
	}
	box := space.Pin(p)
	for _, found := range slopes {
		k := slices.Index(space.Names(), found.Name)
		box[k].Min, box[k].Max = max(p[k]-reach*found.Range, space[k].Min), min(p[k]+reach*found.Range, space[k].Max)
	}
	b, ofPaths := s.budget("weight of the basin", basinSlopeShare*s.Precision, gradientTime), slices.Clone(slopes)
	var fit *basin.Fit
	for n := max(firstSites, basin.SitesNeeded(len(slopes))); ; n = len(fit.Sites) {
		designs, err := m.AllowedDesigns(n, partition.Tries, func() []float64 { return box.Uniform(m.Rand) })
		if err == nil {
			fit, err = z.FitBasin(fit, settle, designs, n)
		}
		if err != nil {
			return err
		}
		own := slices.Clone(slopes)
		for i, found := range ofPaths {
			moved := slices.Clone(p)
			h := step * found.Range
			moved[slices.Index(space.Names(), found.Name)] += h
			change, from := fit.Influence(moved), fit.Influence(p)
			floats.Sub(change[:], from[:])
			own[i].Slope, own[i].Error = found.Slope-(fit.At(moved)-fit.At(p))/h, math.Sqrt(library.Variance(change))/h
			slopes[i].Slope, slopes[i].Error = own[i].Slope, math.Hypot(found.Error, own[i].Error)
		}
		b.Report(min(estimate.Square(b.Precision/slopeDoubt(own)), 1))
		if slopeDoubt(own) <= b.Precision || len(fit.Sites) >= mostSites || b.Late() {
			var e judge.Evidence
			fit.Examine(&e)
			s.Warnings.Basin(e)
			return nil
		}
	}
}
