package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// The limits of a run.
const (
	maxL         = 256
	maxChains    = 1 << 14
	maxESS       = 1e6
	maxPathBytes = 8 << 30
)

// configure checks the model and options, and fills in the defaults.
func configure(m Model, o Options) (c sampler.Config, filled Options, err error) {
	if err = o.check(); err != nil {
		return c, o, err
	}
	if c.Engine, err = m.compile(o.Backend); err != nil {
		return c, o, err
	}
	o.Backend, o.L, o.Threads = string(c.Engine.Backend), max(o.L, 1), cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	if o.ESS == 0 && o.Moves == 0 {
		o.ESS = 2000
	}
	c.Target = chain.Target{Space: c.Engine.Space, L: o.L, Proposal: o.Proposal}
	if o.Chains == 0 { // from the machine, not from Threads, which must not change the draws
		for o.Chains = chain.Lanes * runtime.NumCPU(); o.Chains > chain.Lanes && c.Bytes(o.Chains) > maxPathBytes/2; {
			o.Chains -= chain.Lanes
		}
	}
	if size := c.Bytes(o.Chains); size > maxPathBytes {
		return c, o, fmt.Errorf("the paths would take %.1f GiB, and the limit is 8; lower Options.L, Options.Chains, or the %d steps in Model.TObs", size/(1<<30), c.Engine.Steps)
	}
	c.Key, c.Chains, c.Threads = random.Root(o.Seed, o.Shard), o.Chains, o.Threads
	c.ESS, c.Moves, c.Thin = o.ESS, o.Moves, o.Thin
	if o.Paper {
		if c.Paper, err = m.Paper.apply(&c, &o); err != nil {
			return c, o, err
		}
	}
	if err = o.configureReciprocal(&c, m); err != nil {
		return c, o, err
	}
	return c, o, o.configureFirstPath(&c)
}

func (o Options) check() error {
	for _, f := range []struct {
		name        string
		value, most int64
	}{
		{"L", int64(o.L), maxL}, {"Chains", int64(o.Chains), maxChains}, {"Threads", int64(o.Threads), 1 << 20},
		{"Shard", int64(o.Shard), 1 << 30}, {"ESS", int64(o.ESS), maxESS}, {"Moves", o.Moves, 1 << 60}, {"Thin", int64(o.Thin), 1 << 30},
		{"Library.Size", int64(o.Library.Size), 1 << 27}, {"Library.Terms", int64(o.Library.Terms), 1e7},
	} {
		if f.value < 0 || f.value > f.most {
			return fmt.Errorf("%s is %d; give a number from 1 to %d, or 0 for the default", "Options."+f.name, f.value, f.most)
		}
	}
	switch lib := o.Library; {
	case o.TimeLimit < 0:
		return fmt.Errorf("Options.TimeLimit is %v; make it positive, or 0 for none", o.TimeLimit)
	case !(0 <= lib.Roulette && lib.Roulette < 1):
		return fmt.Errorf("Options.Library.Roulette is %g; give a number between 0 and 1", lib.Roulette)
	case !system.Finite(lib.Offset) || lib.Offset != 0 && !lib.FixedOffset:
		return fmt.Errorf("Options.Library.Offset is %g; give a finite number and set FixedOffset, or leave both unset", lib.Offset)
	case len(lib.References) > library.MaxReferences:
		return fmt.Errorf("Options.Library.References has %d designs, and the limit is %d", len(lib.References), library.MaxReferences)
	}
	return nil
}

// apply returns the paper's move, and puts its other settings in the options that are unset.
func (p PaperSettings) apply(c *sampler.Config, o *Options) (*chain.Move, error) {
	if !(0 <= p.Alpha && p.Alpha < 1) || p.LibrarySize < 0 || p.Displacement < 0 || !system.Finite(p.Displacement) {
		return nil, fmt.Errorf("Model.Paper has Alpha %g, LibrarySize %d and Displacement %g; keep Alpha between 0 and 1, and the others positive",
			p.Alpha, p.LibrarySize, p.Displacement)
	}
	steps := make([]float64, len(c.Space))
	for i, param := range c.Space {
		if steps[i] = (param.Max - param.Min) / 100; param.Values != nil && o.Proposal == nil {
			return nil, fmt.Errorf("Options.Paper takes Gaussian steps, which cannot move the discrete parameter %s; leave Paper unset, or give a Proposal", param.Name)
		}
	}
	steps, err := p.Step.over(steps, c.Space, "Model.Paper.Step")
	for i, sd := range steps {
		if sd <= 0 {
			return nil, fmt.Errorf("Model.Paper.Step: %s is %g; make it positive", c.Space[i].Name, sd)
		}
	}
	o.Reciprocal, o.Library.Size = cmp.Or(o.Reciprocal, BoothZ), cmp.Or(o.Library.Size, p.LibrarySize, 10000)
	if o.Library.References == nil && p.Reference != nil {
		o.Library.References = []Design{p.Reference}
	}
	if o.FirstPath.Frames == nil && p.End != nil {
		o.FirstPath.Frames = [][]float64{c.Engine.Start, p.End}
	}
	return &chain.Move{Kind: chain.Joint, To: 1, Alpha: simd.Fill(cmp.Or(p.Alpha, 0.99)), Size: simd.Fill(1), Gaussian: steps}, err
}

func (lib LibraryOptions) series() library.Series {
	return library.Series{Roulette: cmp.Or(lib.Roulette, 0.75), Terms: lib.Terms, Fixed: lib.FixedOffset, Offset: lib.Offset}
}

func (o *Options) configureReciprocal(c *sampler.Config, m Model) error {
	lib := o.Library
	switch o.Reciprocal = cmp.Or(o.Reciprocal, AverageZ); o.Reciprocal {
	case AverageZ:
	case BoothZ, TruncatedZ:
		c.Series = new(lib.series())
	case ExactZ:
		if c.LogZ = m.LogZ; m.LogZ == nil {
			return errors.New("Options.Reciprocal is ExactZ, but Model.LogZ is not set; set it, or use the default")
		}
	case IgnoredZ:
		c.LogZ = func([]float64) float64 { return 0 }
	default:
		return fmt.Errorf("Options.Reciprocal is %q; choose from %v", o.Reciprocal, []Reciprocal{AverageZ, BoothZ, TruncatedZ, ExactZ, IgnoredZ})
	}
	if (o.Reciprocal == TruncatedZ) != (lib.Terms > 0) {
		return errors.New("Options.Library.Terms and the Reciprocal TruncatedZ go together; set both or neither")
	}
	c.LibrarySize = lib.Size
	for i, d := range lib.References {
		// A reference may lie outside the ranges.
		p, err := d.over(c.Space.Centre(), c.Space, fmt.Sprintf("Options.Library.References[%d]", i))
		if err != nil {
			return err
		}
		c.References = append(c.References, p)
	}
	return nil
}

func (o *Options) configureFirstPath(c *sampler.Config) (err error) {
	if c.FirstPath = o.FirstPath.Frames; c.FirstPath == nil {
		return nil
	}
	if len(c.FirstPath) < 2 {
		return errors.New("Options.FirstPath needs at least two frames, the first in A and the last in B")
	}
	for j, frame := range c.FirstPath {
		if len(frame) != c.Engine.Coordinates || !system.Finite(frame...) {
			return fmt.Errorf("frame %d of the first path has %d coordinates; the model needs %d finite ones", j, len(frame), c.Engine.Coordinates)
		}
	}
	c.FirstPath = c.Engine.Align(c.FirstPath)
	c.FirstDesign, err = o.FirstPath.Design.in(c.Space, "Options.FirstPath.Design")
	return err
}
