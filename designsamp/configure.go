package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// The limits of a run, and its default effective size.
const (
	maxL       = 256
	maxChains  = 1 << 14
	defaultESS = 2000
)

// Values beyond these can only be slips, and would overflow a count or exhaust memory or time.
const (
	maxThreads     = 1 << 20
	maxShard       = 1 << 30
	maxMoves       = 1 << 60
	maxThin        = 1 << 30
	maxLibrarySize = 1 << 27
	maxTerms       = 1e7
)

// The paper's settings, where a model gives none.
const (
	paperStepsAcross = 100
	paperAlpha       = 0.99
	paperLibrarySize = 10000
	paperRoulette    = 0.75
)

// largeModelPaths is the bytes that the default chains of a large model may fill, so that a run fits a laptop.
const largeModelPaths = 1 << 30

// configure checks the model and options, and fills in the defaults. compiling is as in system.Spec.
func configure(compiling context.Context, m Model, o Options) (c sampler.Config, filled Options, err error) {
	if err := o.check(); err != nil {
		return c, o, err
	}
	c.Engine, err = m.compileAs(compiling, o.Backend, false)
	if err != nil {
		return c, o, err
	}
	o.Backend = string(c.Engine.Backend)
	noteIfSlow(c.Engine.Backend)
	o.L = max(o.L, 1)
	o.Threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	if o.ESS == 0 && o.Moves == 0 {
		o.ESS = defaultESS
	}
	if o.Chains == 0 { // from the machine, not from Threads, which must not change the draws
		budget := paths.Room()
		if c.Engine.Staged {
			budget = min(budget, largeModelPaths)
		}
		fitting := int(budget / paths.Bytes(c.Engine, simd.Lanes, o.L))
		o.Chains = simd.Lanes * max(min(runtime.NumCPU(), fitting), 1)
	}
	c.Key = random.Root(o.Seed, o.Shard)
	c.L = o.L
	c.Proposal = o.Proposal
	c.Explore.Enabled = !o.OneRoute && !o.Paper
	c.Team = mcmc.Team{Chains: o.Chains, Threads: o.Threads}
	c.Target = mcmc.Target{ESS: o.ESS, Moves: o.Moves, Thin: o.Thin}
	if c.Bytes() > paths.MaxBytes {
		remedy := "lower Options.L or Options.Chains"
		if m.timed() {
			remedy = fmt.Sprintf("lower Options.L, Options.Chains, or the %d steps in Model.TObs", c.Engine.Steps)
		}
		return c, o, fmt.Errorf("the paths would take %.1f GiB, and the limit is 8; %s", c.Bytes()/(1<<30), remedy)
	}
	if o.Paper {
		c.Paper, err = m.Paper.apply(c.Engine, &o)
		if err != nil {
			return c, o, err
		}
	}
	o.Reciprocal = cmp.Or(o.Reciprocal, AverageZ)
	c.Z, err = o.treatment(m, c.Engine.Space)
	if err != nil {
		return c, o, err
	}
	c.First, err = o.firstPath(c.Engine)
	return c, o, err
}

func (o Options) check() error {
	lib := o.Library
	for _, f := range []struct {
		name        string
		value, most int64
	}{
		{"L", int64(o.L), maxL}, {"Chains", int64(o.Chains), maxChains}, {"Threads", int64(o.Threads), maxThreads},
		{"Shard", int64(o.Shard), maxShard}, {"ESS", int64(o.ESS), mcmc.MostESS}, {"Moves", o.Moves, maxMoves},
		{"Thin", int64(o.Thin), maxThin}, {"Library.Size", int64(lib.Size), maxLibrarySize},
		{"Library.Terms", int64(lib.Terms), maxTerms},
	} {
		if f.value < 0 || f.value > f.most {
			return fmt.Errorf("%s is %d; give a number from 1 to %d, or 0 for the default", "Options."+f.name, f.value, f.most)
		}
	}
	switch {
	case o.TimeLimit < 0:
		return fmt.Errorf("Options.TimeLimit is %v; make it positive, or 0 for none", o.TimeLimit)
	case !(0 <= lib.Roulette && lib.Roulette < 1):
		return fmt.Errorf("Options.Library.Roulette is %g; give a number between 0 and 1", lib.Roulette)
	case !system.Finite(lib.Offset) || lib.Offset != 0 && !lib.FixedOffset:
		return fmt.Errorf("Options.Library.Offset is %g; give a finite number and set FixedOffset, or leave both unset",
			lib.Offset)
	case len(lib.References) > library.MaxReferences:
		return fmt.Errorf("Options.Library.References has %d designs, and the limit is %d",
			len(lib.References), library.MaxReferences)
	}
	return nil
}

// checkPaper is for the callers that sample paths. The others can take Paper with no TObs.
func (o Options) checkPaper(m Model) error {
	if o.Paper && !m.timed() {
		return errors.New("Options.Paper moves paths of a fixed length, and the model has no TObs; " +
			"set Model.TObs, or leave Paper unset")
	}
	return nil
}

// apply returns the paper's move, and puts its other settings in the options that are unset.
func (p PaperSettings) apply(e *dynamics.Engine, o *Options) (*chain.Move, error) {
	if !(0 <= p.Alpha && p.Alpha < 1) || p.LibrarySize < 0 || p.Displacement < 0 || !system.Finite(p.Displacement) {
		return nil, fmt.Errorf("Model.Paper has Alpha %g, LibrarySize %d and Displacement %g; "+
			"keep Alpha between 0 and 1, and the others positive", p.Alpha, p.LibrarySize, p.Displacement)
	}
	var steps []float64
	for _, param := range e.Space {
		if param.Values != nil && o.Proposal == nil {
			return nil, fmt.Errorf("Options.Paper takes Gaussian steps, which cannot move the discrete parameter %s; "+
				"leave Paper unset, or give a Proposal", param.Name)
		}
		steps = append(steps, (param.Max-param.Min)/paperStepsAcross)
	}
	steps, err := p.Step.over(steps, e.Space, "Model.Paper.Step")
	for i, sd := range steps {
		if sd <= 0 {
			return nil, fmt.Errorf("Model.Paper.Step: %s is %g; make it positive", e.Space[i].Name, sd)
		}
	}
	o.Reciprocal = cmp.Or(o.Reciprocal, BoothZ)
	o.Library.Size = cmp.Or(o.Library.Size, p.LibrarySize, paperLibrarySize)
	if o.Library.References == nil && p.Reference != nil {
		o.Library.References = []Design{p.Reference}
	}
	if o.FirstPath.Frames == nil && p.End != nil {
		o.FirstPath.Frames = [][]float64{e.Start, p.End}
	}
	alpha := simd.Fill(cmp.Or(p.Alpha, paperAlpha))
	return &chain.Move{Kind: chain.Joint, To: 1, Alpha: alpha, Size: simd.Fill(1), Gaussian: steps}, err
}

func (lib LibraryOptions) series() library.Series {
	roulette := cmp.Or(lib.Roulette, paperRoulette)
	return library.Series{Roulette: roulette, Terms: lib.Terms, Fixed: lib.FixedOffset, Offset: lib.Offset}
}

func (o Options) treatment(m Model, space design.Space) (partition.Treatment, error) {
	t := partition.Treatment{Name: string(o.Reciprocal), Size: o.Library.Size}
	switch o.Reciprocal {
	case AverageZ:
	case BoothZ, TruncatedZ:
		t.Series = new(o.Library.series())
	case ExactZ:
		if m.LogZ == nil {
			return t, errors.New("Options.Reciprocal is ExactZ, but Model.LogZ is not set; set it, or use the default")
		}
		t.LogZ = m.LogZ
	case IgnoredZ:
		t.LogZ = func([]float64) float64 { return 0 }
	default:
		return t, fmt.Errorf("Options.Reciprocal is %q; choose from %v",
			o.Reciprocal, []Reciprocal{AverageZ, BoothZ, TruncatedZ, ExactZ, IgnoredZ})
	}
	if (o.Reciprocal == TruncatedZ) != (o.Library.Terms > 0) {
		return t, errors.New("Options.Library.Terms and the Reciprocal TruncatedZ go together; set both or neither")
	}
	for i, d := range o.Library.References {
		// A reference may lie outside the ranges.
		p, err := d.over(space.Centre(), space, fmt.Sprintf("Options.Library.References[%d]", i))
		if err != nil {
			return t, err
		}
		t.References = append(t.References, p)
	}
	return t, nil
}

func (o Options) firstPath(e *dynamics.Engine) (first judge.Path, err error) {
	frames := o.FirstPath.Frames
	if frames == nil {
		return first, nil
	}
	if len(frames) < 2 {
		return first, errors.New("Options.FirstPath needs at least two frames, the first in A and the last in B")
	}
	for j, frame := range frames {
		if len(frame) != e.Coordinates || !system.Finite(frame...) {
			return first, fmt.Errorf("frame %d of the first path has %d coordinates; the model needs %d finite ones",
				j, len(frame), e.Coordinates)
		}
	}
	first.Frames = e.Align(frames)
	for j, frame := range first.Frames {
		if err := e.PinGiven(frame); err != nil {
			return first, fmt.Errorf("frame %d of the first path: %w", j, err)
		}
	}
	first.Design, err = o.FirstPath.Design.in(e.Space, "Options.FirstPath.Design")
	return first, err
}
