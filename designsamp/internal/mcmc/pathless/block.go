package pathless

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// block is 16 chains, for one goroutine.
type block struct {
	m         *dynamics.Machine
	starts    *equilibrium.Sampler
	estimator chain.Reciprocal
	observers []dynamics.Observer
	walker    *design.Walker
	flat      design.Shape
	counts    paths.Outcomes
	designs   []simd.Row
	// energy is in units of kT, less the log prior.
	energy, reciprocal  simd.Row
	trialDesigns, trial []simd.Row
	p                   []float64
}

// verdicts holds the outcome of a move in each lane.
type verdicts = [simd.Lanes]chain.Verdict

// refresh draws the estimates of 1/Z again. It belongs to the warm-up.
func (b *block) refresh() (err error) {
	for lane := range b.reciprocal {
		b.reciprocal[lane], err = b.estimator(simd.Gather(b.p, b.designs, lane))
		if err != nil {
			return err
		}
	}
	b.energy, _, err = b.weigh(b.starts.X, b.designs)
	return err
}

// weigh returns the energies of x, and the reasons that rule a lane out.
func (b *block) weigh(x, designs []simd.Row) (energy simd.Row, v verdicts, err error) {
	prior, err := b.m.LogPrior(designs)
	for lane, logPrior := range prior {
		if math.IsInf(logPrior, -1) { // the user's energy must not see such a design
			v[lane] = chain.Forbidden
			simd.CopyLane(designs, lane, b.designs, lane)
		}
	}
	r := b.m.Inspect(x, designs)
	for lane, state := range r.State {
		energy[lane] = r.Energy[lane]/b.m.KT - prior[lane]
		switch {
		case v[lane] != chain.Accepted:
		case state == dynamics.Lost:
			v[lane] = chain.NotFinite
		case state != dynamics.InA:
			v[lane] = chain.OutsideA
		}
	}
	return energy, v, err
}

// step is the paper's move: Gaussian steps of the design and of every coordinate at once.
func (b *block) step(paper *Paper) (verdicts, error) {
	x := b.starts.X
	gaussians := b.m.Noise.Rows(len(x) + len(b.designs))
	for lane := range simd.Lanes {
		for i := range x {
			b.trial[i][lane] = x[i][lane] + paper.Displacement*float64(gaussians[i][lane])
		}
		for i, sd := range paper.Steps {
			b.trialDesigns[i][lane] = b.designs[i][lane] + sd*float64(gaussians[len(x)+i][lane])
		}
	}
	b.m.PinRows(b.trial)
	return b.decide(simd.Row{})
}

// The log of a design step's size is uniform over this range. Above 0, the step is an independent draw.
const largestLogSize, logSizeSpan = 2, 6

// alternate renews the configuration, then tries a design step of random size.
func (b *block) alternate() (v verdicts, err error) {
	b.starts.Reset(b.designs)
	if err := b.starts.Next(); err != nil {
		return v, err
	}
	b.energy, _, err = b.weigh(b.starts.X, b.designs)
	if err != nil {
		return v, err
	}
	var logRatio simd.Row
	for lane := range logRatio {
		size := min(1, math.Exp(largestLogSize-logSizeSpan*b.m.Rand.Float64()))
		logRatio[lane], _ = b.walker.Step(simd.Gather(b.p, b.designs, lane), b.flat, size, b.m.Rand)
		simd.Scatter(b.trialDesigns, lane, b.p)
	}
	copy(b.trial, b.starts.X)
	return b.decide(logRatio)
}

func (b *block) decide(logRatio simd.Row) (verdicts, error) {
	energy, v, err := b.weigh(b.trial, b.trialDesigns)
	if err != nil {
		return v, err
	}
	for lane := range simd.Lanes {
		if v[lane] != chain.Accepted {
			continue
		}
		reciprocal, err := b.estimator(simd.Gather(b.p, b.trialDesigns, lane))
		if err != nil {
			return v, err
		}
		if !system.Finite(reciprocal) {
			v[lane] = chain.NoOverlap
			continue
		}
		cost := energy[lane] - b.energy[lane] - reciprocal + b.reciprocal[lane] - logRatio[lane]
		accepted := b.m.Rand.ExpFloat64() > cost
		if !accepted { // the old estimate stays
			v[lane] = chain.Metropolis
			continue
		}
		simd.CopyLane(b.starts.X, lane, b.trial, lane)
		simd.CopyLane(b.designs, lane, b.trialDesigns, lane)
		b.energy[lane], b.reciprocal[lane] = energy[lane], reciprocal
	}
	return v, b.m.Context.Err()
}
