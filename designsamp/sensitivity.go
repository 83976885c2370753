package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
	"github.com/designsamp/designsamp/designsamp/internal/study/slope"
)

// SensitivityResult is the gradient of ln P at one design, where P is the
// probability of being in B at TObs.
type SensitivityResult struct {
	Design Design `json:"design"`
	// Slopes is ranked by the size of Slope × Range. It leaves out a parameter
	// that has no derivative, and a warning says why.
	Slopes []Slope `json:"slopes"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
}

// Slope is the derivative of ln P with respect to one parameter.
type Slope struct {
	Name  string  `json:"name"`
	Slope float64 `json:"slope"`
	// Error is the standard error of Slope.
	Error float64 `json:"error"`
	// Range is the parameter's Max − Min.
	Range float64 `json:"range"`
}

// Sensitivity finds the derivative of ln P with respect to every parameter,
// from one ensemble of reactive paths at the design, however rare they are.
// It runs until the error of each Slope × Range is below Options.Precision
// times the largest of them, or times 1 if that is more.
//
// A parameter has no derivative here if it is discrete, changes A or B, or
// moves a jump in the force. If none has one, that is an error.
func Sensitivity(ctx context.Context, model Model, design Design, options Options) (*SensitivityResult, error) {
	return answer(ctx, model, options, func(s *study) (*SensitivityResult, error) {
		p, err := s.design(design)
		if err != nil {
			return nil, err
		} else if len(p) == 0 {
			return nil, errors.New("Model.Design is empty, so there is nothing to differentiate by; add a Param")
		}
		e, err := s.paths(p)
		if err != nil {
			return nil, err
		}
		params, err := s.differentiable(e, p)
		if err != nil {
			return nil, err
		}
		slopes, err := s.slopes(e, p, params)
		if err != nil {
			return nil, err
		}
		slices.SortStableFunc(slopes, func(a, b Slope) int { return cmp.Compare(math.Abs(b.Slope*b.Range), math.Abs(a.Slope*a.Range)) })
		s.warnImprecise(slopeDoubt(slopes))
		err = s.examine(e, "time-step", "t-obs-short")
		return &SensitivityResult{named(s.Engine.Space, p), slopes, *s.warnings, model}, err
	})
}

// differentiable lists the parameters that have a derivative, and warns of the others.
func (s *study) differentiable(e *ensemble.Ensemble, p []float64) (params []int, err error) {
	space := s.Engine.Space
	checks, scorers := make([][]slope.Check, len(e.Blocks)), make([]*slope.Scorer, len(e.Blocks))
	for i, b := range e.Blocks {
		checks[i], scorers[i] = make([]slope.Check, len(space)), slope.New(b.Machine, nil, p, nil)
	}
	every := e.Usual(4).Every
	err = e.Play(every*int64(512/s.Chains+1), every, func(i int, b *chain.Block) {
		for k, param := range space {
			if param.Values == nil {
				checks[i][k].Add(scorers[i].Check(b.Paths[0], k))
			}
		}
	})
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
		case check.Rough() && !slope.Smooth(s.Engine, k):
			reasons = append(reasons, "the energy or the force is not smooth in "+param.Name)
		default:
			params = append(params, k)
		}
	}
	why := strings.Join(reasons, "; ")
	if err == nil && params == nil {
		return nil, fmt.Errorf("no parameter has a derivative: %s. Use Landscape, which needs none", why)
	} else if why != "" {
		s.warn("no-derivative", "Some parameters are left out, as they have no derivative: %s. Use Landscape for them.", why)
	}
	return params, err
}

func (s *study) slopes(e *ensemble.Ensemble, p []float64, params []int) (slopes []Slope, err error) {
	type block struct {
		*slope.Scorer
		starts *equilibrium.Sampler
		sums   []simd.Row
		count  float64
		err    error
	}
	kernels, blocks := slope.Compile(s.Engine, params), make([]block, len(e.Blocks))
	err = e.Each(func(i int, b *chain.Block) (err error) {
		blocks[i] = block{Scorer: slope.New(b.Machine, kernels, p, params), sums: make([]simd.Row, len(params))}
		blocks[i].starts, err = equilibrium.New(b.Machine, dynamics.Rows(p), dynamics.Rows(s.Engine.Start))
		return err
	})
	if err != nil {
		return nil, err
	}
	current := func() (slopes []Slope) {
		for j, k := range params {
			mean := effort.Ratio(s.Chains, func(c int) (a, b float64) {
				return blocks[c/chain.Lanes].sums[j][c%chain.Lanes], blocks[c/chain.Lanes].count
			})
			param := s.Engine.Space[k]
			slopes = append(slopes, Slope{param.Name, mean.Value, mean.Error, param.Max - param.Min})
		}
		return slopes
	}
	cost := 2.0
	if kernels == nil {
		cost *= float64(len(params))
	}
	err = e.Measure(s.goal("gradient", s.options.Precision, 0.9), e.Usual(cost), func(i int, paths *chain.Block) {
		b := &blocks[i]
		b.count, b.err = b.count+1, cmp.Or(b.err, b.starts.Next())
		for j, row := range b.Score(paths.Paths[0], b.starts.X) {
			for lane, v := range row {
				b.sums[j][lane] += v
			}
		}
	}, func() float64 { return slopeDoubt(current()) })
	for _, b := range blocks {
		if err = cmp.Or(err, b.err); !b.starts.Settled {
			s.warnUnsettled()
		}
	}
	slopes = current()
	if i := slices.IndexFunc(slopes, func(s Slope) bool { return !system.Finite(s.Slope, s.Error) }); err == nil && i >= 0 {
		err = fmt.Errorf("the derivative of the energy with respect to %s is not finite on some paths; move it off any singular value, or use Landscape", slopes[i].Name)
	}
	return slopes, err
}

// slopeDoubt is the error that decides when to stop. It is zero if there is no use in going on.
func slopeDoubt(slopes []Slope) float64 {
	largest, worst := 1.0, 0.0
	for _, s := range slopes {
		if !system.Finite(s.Slope, s.Error) {
			return 0
		}
		largest, worst = max(largest, math.Abs(s.Slope*s.Range)), max(worst, s.Error*s.Range)
	}
	return worst / largest
}

// String is the result as a table, with its warnings.
func (r *SensitivityResult) String() string { return r.view().text }

// Table has a row for each parameter, by rank.
func (r *SensitivityResult) Table() Table {
	t := Table{
		Title:   fmt.Sprintf("%s: slopes of ln P, where P is the probability of B at t = %g", title(r.model, r.Design), r.model.TObs),
		Columns: []string{"parameter", "slope", "error", "slope × range", "scaled error"},
	}
	for _, s := range r.Slopes {
		t.Add(s.Name, s.Slope, s.Error, s.Slope*s.Range, s.Error*s.Range)
	}
	return t
}

// Plot draws the slopes as ranked bars, each times its parameter's range so that they compare.
func (r *SensitivityResult) Plot() *Figure {
	var names []string
	var heights, errs []float64
	for _, s := range r.Slopes[:min(len(r.Slopes), 30)] {
		names, heights, errs = append(names, s.Name), append(heights, s.Slope*s.Range), append(errs, s.Error*s.Range)
	}
	panel := NewPanel("", "∂ ln P/∂p × range of p")
	panel.Bars(names, heights, errs)
	return &Figure{Panels: []*Panel{panel}, Widths: []float64{max(2.5, 0.26*float64(len(names)))}, Heights: []float64{2.5}}
}

func (r *SensitivityResult) view() view { return answerView(r.Warnings, r.Plot, r.Table()) }
