// Package ensemble takes averages over reactive paths, with a sampler that has
// one path in each chain. Errors come from the scatter between the chains.
package ensemble

import (
	"context"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
)

const lanes = simd.Lanes

// Ensemble is chains of reactive paths.
type Ensemble struct {
	*sampler.Sampler
	// Tau is the correlation time of the transition's duration, in moves.
	Tau float64
	// Mixed is false if the warm-up ended while the chains still disagreed on it.
	Mixed bool
}

// New finds first paths at the design p, to which the chains are pinned. Of
// the configuration it uses the engine, key, chains, threads and first path.
func New(ctx context.Context, c sampler.Config, p []float64) (*Ensemble, error) {
	c = sampler.Config{
		Engine: c.Engine, Key: c.Key, Chains: c.Chains, Threads: c.Threads, FirstPath: c.FirstPath, FirstDesign: p,
		Target: chain.Target{Space: c.Engine.Space.Pin(p), L: 1}, ESS: 1, LogZ: func([]float64) float64 { return 0 },
	}
	recipe := library.Recipe{References: []library.Reference{{Design: p, Start: c.Engine.Start}}, Rows: 4}
	lib, err := library.New(ctx, c.Engine, c.Key.Sub("library", 0), c.Threads, recipe)
	if err != nil {
		return nil, err
	}
	s, err := sampler.New(ctx, c, lib)
	return &Ensemble{Sampler: s}, err
}

// Tune runs the sampler's warm-up, for at most about the given moves in each chain.
func (e *Ensemble) Tune(g effort.Goal, most int64) (err error) {
	for first := e.WarmMoves; e.Warm != nil && err == nil; {
		if e.Done > 0 && (g.Late() || e.WarmMoves-first+e.Done > most) {
			return e.EndWarmUp()
		}
		_, err = e.Advance()
		g.Report(e.Fraction())
	}
	return err
}

// WarmUp tunes the moves, then runs until the transitions have been renewed.
// The chains of a block descend from few first paths, and until then their
// scatter would understate the errors.
func (e *Ensemble) WarmUp(g effort.Goal) error {
	const records, longest = 32, 1 << 16
	err := e.Tune(g, math.MaxInt64)
	for length := int64(256); err == nil; length *= 2 {
		durations := make([][]float64, e.Chains)
		err = e.Play(length, length/records, func(i int, b *chain.Block) {
			c := b.Machine.Crossing(b.Paths[0], b.Design)
			for lane := range lanes {
				durations[i*lanes+lane] = append(durations[i*lanes+lane], float64(c.Arrive[lane]-c.Leave[lane]))
			}
		})
		e.Tau = float64(length) * float64(e.Chains) / stats.Summarize(durations).ESS
		if e.Mixed = 8*e.Tau <= float64(length); e.Mixed || length == longest || g.Late() {
			break
		}
		g.Report(min(float64(length)/(16*e.Tau), 1))
	}
	return err
}

// Play makes n moves in every chain, and observes each block at every so many.
func (e *Ensemble) Play(n, every int64, observe func(i int, b *chain.Block)) error {
	if err := e.Run(n, every, func(i, _ int) { observe(i, e.Blocks[i]) }); err != nil {
		return err
	}
	return e.Blocks[0].Machine.Context.Err() // an observer cut short leaves rubbish
}

// Plan says when to observe, in moves of each chain.
type Plan struct{ Every, Least, Most int64 }

// Usual is the plan for an observation that costs about as much as the given number of moves.
func (e *Ensemble) Usual(cost float64) Plan {
	every := int64(max(math.Sqrt(cost*e.Tau), cost))
	least := max(16*every, int64(8*e.Tau))
	return Plan{every, least, math.MaxInt64}
}

// Measure observes the chains until the error that errorNow returns meets the goal.
func (e *Ensemble) Measure(g effort.Goal, plan Plan, observe func(i int, b *chain.Block), errorNow func() float64) error {
	round := 1 + int64(1e8/(e.Engine.StepWork()*float64(e.Engine.Steps)))
	checked, last := plan.Least, 2*g.Precision
	for done, next := int64(0), plan.Least; ; {
		n := min(next-done, round)
		if err := e.Play(n, plan.Every, observe); err != nil {
			return err
		}
		if done += n; done == next {
			checked, last = done, errorNow()
			next = min(g.Next(done, last), plan.Most)
		}
		if g.Progress(done, checked, last); done >= next || g.Late() && done >= plan.Least/4 {
			return nil
		}
	}
}

// Examine returns the sampler's evidence on the present paths.
func (e *Ensemble) Examine() (sampler.Evidence, error) {
	var batch []float64
	for _, b := range e.Blocks {
		for lane := range lanes {
			values := make([]float64, len(e.Draws.Values))
			simd.Gather(values[:len(b.Design)], b.Design, lane)
			batch = append(batch, values...)
		}
	}
	e.Draws.Append(batch)
	ctx := e.Blocks[0].Machine.Context
	evidence, err := e.Evidence(ctx)
	if err != nil {
		return evidence, err
	}
	return evidence, ctx.Err()
}
