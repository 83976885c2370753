package designsamp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/pathless"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// SampleConfigurations samples a design together with one configuration in A,
// and no path. With 1/Z the designs follow their prior, and with IgnoredZ they
// follow Z. Each observable is a formula that sees what a state sees; its
// values join the run as a parameter named by the formula. It stops as Sample does.
func SampleConfigurations(ctx context.Context, model Model, options Options, observables ...string) (run *Run, err error) {
	err = parallel.Protect(func() error {
		run, err = sampleConfigurations(ctx, model, options, observables)
		return err
	})
	return run, err
}

// configurationRun is the chains of SampleConfigurations.
type configurationRun struct {
	sampler.Config
	lib          *library.Library
	blocks       []configurationBlock
	displacement float64
	width        int
	stop         sampler.Stop
}

type configurationBlock struct {
	*pathless.Block
	observers []dynamics.Observer
	counts    [chain.Verdicts]int64
}

func sampleConfigurations(ctx context.Context, model Model, options Options, observables []string) (*Run, error) {
	if options.L > 1 || options.Proposal != nil || options.Dir != "" || len(model.Design) == 0 {
		return nil, errors.New("SampleConfigurations needs a design parameter, and takes none of the options L, Proposal and Dir")
	}
	config, options, err := configure(model, options)
	if err != nil {
		return nil, err
	}
	report, done := options.reporter(model)
	defer done()
	if options.TimeLimit > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, options.TimeLimit)
		defer stop()
	}
	report(Progress{Stage: "warm-up"})
	c := &configurationRun{
		Config: config, width: len(config.Space) + len(observables),
		displacement: cmp.Or(model.Paper.Displacement, 2*config.Engine.Reach()),
	}
	store, every := draws.New(c.width, c.Chains), c.thinning()
	if err = c.warmUp(ctx, observables); err == nil {
		err = c.sample(store, every, report)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	} else if store.Total == 0 {
		return nil, noDraws(ctx.Err(), options)
	}

	run := &Run{
		Model: model, Options: options, Library: summarizeLibrary(c.lib), Moves: c.moves(),
		WarmUp: configurationWarmUp * int64(c.Chains), Thin: every * store.Stride, draws: store.Values, configurations: true,
	}
	var e sampler.Evidence
	finished := err == nil
	err = c.ExamineLibrary(c.lib, store.Designs(256, len(c.Space)), &e)
	if e.Partial = ctx.Err() != nil; err != nil && !e.Partial {
		return nil, err
	}
	libraryErrors := slices.Concat(e.LibraryError, make([]float64, len(observables)))
	for i, name := range append(c.Space.Names(), observables...) {
		run.Params = append(run.Params, summarize(name, store.Values[i], libraryErrors[i]))
	}
	run.Warnings = append(run.chainWarnings(finished, c.stalled()), run.modelWarnings(c.Space, e)...)
	return run, nil
}

// These are in moves for each chain. The warm-up's length is fixed, so it cannot
// tell how long a run may need before its effective size grows.
const (
	configurationWarmUp   = 1000
	configurationPatience = 1 << 16
)

func (c *configurationRun) stalled() bool { return c.stop.Stalled(&c.Config, configurationPatience) }

func (c *configurationRun) thinning() int64 {
	if c.Thin == 0 && c.Paper != nil && c.Moves == 0 {
		return 1000
	}
	return cmp.Or(int64(c.Thin), min(c.Moves>>19, 1024), 1)
}

func (c *configurationRun) warmUp(ctx context.Context, observables []string) (err error) {
	if c.lib, err = sampler.NewLibrary(ctx, c.Config); err != nil {
		return err
	}
	first, err := c.lib.Machine.AllowedDesigns(1, 1<<18, func() []float64 { return c.Space.Uniform(c.lib.Machine.Rand) })
	if err != nil || first == nil {
		return cmp.Or(err, errors.New("Model.Constraint and Model.LogPrior allow no design"))
	}
	if reference := c.lib.References[0].Design; c.References == nil {
		first[0] = reference
	} else if err := c.lib.Machine.CheckStart(first[0]); err != nil {
		return err
	}
	c.blocks = make([]configurationBlock, simd.Blocks(c.Chains))
	if err := parallel.Do(len(c.blocks), c.Threads, func(i int) (err error) {
		m, b := c.Engine.NewMachine(ctx, c.Key.Sub("configurations", i)), &c.blocks[i]
		for _, formula := range observables {
			observer, err := m.Observe(formula)
			if err != nil {
				return err
			}
			b.observers = append(b.observers, observer)
		}
		b.Block, err = pathless.New(m, first[0], c.Estimator(c.lib, m))
		return err
	}); err != nil {
		return err
	}
	trace := draws.New(c.width, c.Chains)
	if err := c.advance(trace, configurationWarmUp, 10, nil); err != nil {
		return err
	}
	wanted := make([]float64, len(c.Space))
	for i := range wanted {
		s := stats.Summarize(trace.Values[i])
		wanted[i] = s.SD / math.Sqrt(cmp.Or(float64(c.ESS), float64(c.Moves)*s.ESS/float64(configurationWarmUp*c.Chains)))
	}
	if err := c.GrowLibrary(c.lib, trace.Designs(256, len(c.Space)), wanted); err != nil {
		return err
	}
	for i := range c.blocks {
		c.blocks[i].counts = [chain.Verdicts]int64{}
		err = cmp.Or(err, c.blocks[i].Refresh())
	}
	return err
}

// advance makes n moves in every chain, the paper's if it is given, with a draw after each group of every.
func (c *configurationRun) advance(store *draws.Store, n, every int64, paper *chain.Move) error {
	batch := make([]float64, int(n/every)*c.Chains*c.width)
	err := parallel.Do(len(c.blocks), c.Threads, func(i int) (err error) {
		b, used, row := &c.blocks[i], c.Used(i), make([]simd.Row, c.width)
		for move := int64(1); move <= n && err == nil; move++ {
			var verdicts pathless.Verdicts
			if paper != nil {
				verdicts, err = b.Step(paper.Gaussian, c.displacement)
			} else {
				verdicts, err = b.Alternate()
			}
			for _, v := range verdicts[:used] {
				b.counts[v]++
			}
			if move%every != 0 {
				continue
			}
			copy(row, b.Design)
			for k, observe := range b.observers {
				row[len(b.Design)+k] = observe(b.X, b.Design)
			}
			for lane := range used {
				simd.Gather(batch[(int(move/every-1)*c.Chains+i*chain.Lanes+lane)*c.width:][:c.width], row, lane)
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(batch, func(v float64) bool { return math.IsNaN(v - v) }); i >= 0 {
		return fmt.Errorf("observable %d is %g at a sampled configuration", i%c.width-len(c.Space)+1, batch[i])
	}
	store.Append(batch)
	return nil
}

func (c *configurationRun) sample(store *draws.Store, every int64, report func(Progress)) error {
	each, round := int64(math.MaxInt64), every*max(1, 256/every)
	if c.Moves > 0 {
		each = c.MovesEach()
	}
	c.stop.NextCheck = 64 * every
	for made := int64(0); made < each && !c.stop.Reached(&c.Config) && !c.stalled(); {
		n := min(round, each-made)
		if err := c.advance(store, n, every, c.Paper); err != nil {
			return err
		}
		if made += n; made >= c.stop.NextCheck {
			c.stop.Check(&c.Config, store.Values[:len(c.Space)], made, every)
		}
		report(Progress{"sampling", min(max(c.stop.ESS/float64(max(c.ESS, 1)), float64(made)/float64(each)), 1)})
	}
	return nil
}

func (c *configurationRun) moves() []MoveSummary {
	var counts sampler.Counts
	for _, b := range c.blocks {
		for v, n := range b.counts {
			counts[0][v] += n
		}
	}
	moves := summarizeMoves(counts)
	moves[0].Name = "design and configuration"
	return moves
}
