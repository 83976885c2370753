// Package pathless samples a design together with one configuration in A,
// with the weight exp(−βU)/Z. The design then follows its prior, which makes
// this chain the plainest test of a treatment of 1/Z.
package pathless

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Block is 16 chains, for one goroutine.
type Block struct {
	*equilibrium.Sampler
	Design []simd.Row
	// Estimate is the treatment of 1/Z. Call Refresh when its library changes.
	Estimate chain.Reciprocal

	m      *dynamics.Machine
	walker *design.Walker
	flat   design.Shape
	// energy is in units of kT, less the log prior.
	energy, reciprocal simd.Row
	trialDesign, trial []simd.Row
	p                  []float64
}

// New starts every chain at the design p, under which the model's start is in A.
func New(m *dynamics.Machine, p []float64, estimate chain.Reciprocal) (b *Block, err error) {
	b = &Block{
		Design: dynamics.Rows(p), Estimate: estimate, m: m, walker: design.NewWalker(m.Space), flat: m.Space.FlatShape(),
		trialDesign: dynamics.Rows(p), trial: dynamics.Rows(m.Start), p: make([]float64, len(p)),
	}
	if b.Sampler, err = equilibrium.New(m, b.Design, b.trial); err != nil {
		return nil, err
	}
	return b, b.Refresh()
}

// Refresh draws the estimates of 1/Z again. It belongs to the warm-up.
func (b *Block) Refresh() (err error) {
	for lane := range b.reciprocal {
		if b.reciprocal[lane], err = b.Estimate(simd.Gather(b.p, b.Design, lane)); err != nil {
			return err
		}
	}
	b.energy, _, err = b.weigh(b.X, b.Design)
	return err
}

// Verdicts holds the outcome of a move in each lane.
type Verdicts = [simd.Lanes]chain.Verdict

// weigh returns the energies of x, and the reasons that rule a lane out.
func (b *Block) weigh(x, designs []simd.Row) (energy simd.Row, verdicts Verdicts, err error) {
	prior, err := b.m.LogPrior(designs)
	for lane, v := range prior {
		if math.IsInf(v, -1) { // the user's energy must not see such a design
			verdicts[lane] = chain.Forbidden
			simd.CopyLane(designs, lane, b.Design, lane)
		}
	}
	r := b.m.Inspect(x, designs)
	for lane, state := range r.State {
		switch energy[lane] = r.Energy[lane]/b.m.KT - prior[lane]; {
		case verdicts[lane] != chain.Accepted:
		case state == dynamics.Lost:
			verdicts[lane] = chain.NotFinite
		case state != dynamics.InA:
			verdicts[lane] = chain.OutsideA
		}
	}
	return energy, verdicts, err
}

// Step is the paper's move: Gaussian steps of the design and of every coordinate at once.
func (b *Block) Step(designSD []float64, displacement float64) (Verdicts, error) {
	noise := b.m.Noise.Rows(len(b.X) + len(b.Design))
	for lane := range simd.Lanes {
		for i := range b.X {
			b.trial[i][lane] = b.X[i][lane] + displacement*float64(noise[i][lane])
		}
		for i, sd := range designSD {
			b.trialDesign[i][lane] = b.Design[i][lane] + sd*float64(noise[len(b.X)+i][lane])
		}
	}
	return b.decide(simd.Row{})
}

// Alternate renews the configuration, then tries a design step of random size.
func (b *Block) Alternate() (verdicts Verdicts, err error) {
	b.Reset(b.Design)
	if err = b.Next(); err != nil {
		return verdicts, err
	}
	if b.energy, _, err = b.weigh(b.X, b.Design); err != nil {
		return verdicts, err
	}
	var logRatio simd.Row
	for lane := range logRatio {
		size := min(1, math.Exp(2-6*b.m.Rand.Float64()))
		logRatio[lane], _ = b.walker.Step(simd.Gather(b.p, b.Design, lane), b.flat, size, b.m.Rand)
		simd.Scatter(b.trialDesign, lane, b.p)
	}
	copy(b.trial, b.X)
	return b.decide(logRatio)
}

func (b *Block) decide(logRatio simd.Row) (Verdicts, error) {
	energy, verdicts, err := b.weigh(b.trial, b.trialDesign)
	for lane := 0; lane < simd.Lanes && err == nil; lane++ {
		if verdicts[lane] != chain.Accepted {
			continue
		}
		var estimate float64
		switch estimate, err = b.Estimate(simd.Gather(b.p, b.trialDesign, lane)); {
		case err != nil:
		case !system.Finite(estimate):
			verdicts[lane] = chain.NoOverlap
		case b.m.Rand.ExpFloat64() > energy[lane]-b.energy[lane]-estimate+b.reciprocal[lane]-logRatio[lane]:
			simd.CopyLane(b.X, lane, b.trial, lane)
			simd.CopyLane(b.Design, lane, b.trialDesign, lane)
			b.energy[lane], b.reciprocal[lane] = energy[lane], estimate
		default: // the old estimate stays
			verdicts[lane] = chain.Metropolis
		}
	}
	if err == nil {
		err = b.m.Context.Err()
	}
	return verdicts, err
}
