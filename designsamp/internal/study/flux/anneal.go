package flux

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
)

const (
	// trialSteps is the longest trial after a change. It is about half a period of a molecule's torsions,
	// which shorter ones only jostle.
	trialSteps = 96
	// populationRows holds walkers enough that a population's weight has no long tail, as a lone walker's has.
	populationRows = 4
	// A population is looked at after each stretch of stages, and resampled if under the share leastEven of it counts.
	stretch, leastEven = 8, 0.6
)

// bias is an umbrella's centre, and the factor on the energy.
type bias struct{ centre, softness float64 }

// toward is that share of the way to another bias: evenly in the centre, and by a constant ratio in the softness.
func (b bias) toward(end bias, share float64) bias {
	return bias{b.centre + share*(end.centre-b.centre), b.softness * math.Pow(end.softness/b.softness, share)}
}

// population is weighted walkers that stand for equilibrium under a bias.
type population struct {
	x  [populationRows][]simd.Row
	at bias
	// work is each walker's since the last resampling, and banked the free energy before it, both in kT.
	work   [populationRows * lanes]float64
	banked float64
}

func (p population) clone() *population {
	for row := range p.x {
		p.x[row] = slices.Clone(p.x[row])
	}
	return &p
}

// freeEnergy estimates the change since the start, in kT. Its Boltzmann factor is unbiased.
func (p *population) freeEnergy() float64 {
	logWeights := floats.ScaleTo(make([]float64, len(p.work)), -1, p.work[:])
	return p.banked + math.Log(float64(len(p.work))) - floats.LogSumExp(logWeights)
}

// weights have the mean 1.
func (p *population) weights() []float64 {
	mean, weights := p.freeEnergy()-p.banked, make([]float64, len(p.work))
	for i, w := range p.work {
		weights[i] = math.Exp(mean - w)
	}
	return weights
}

// resample gives the walkers equal weights, by systematic resampling from the uniform number u.
func (p *population) resample(u float64) {
	old, weights := p.clone(), p.weights()
	parent, reach := 0, weights[0]
	for child := range weights {
		for reach < float64(child)+u && parent+1 < len(weights) {
			parent++
			reach += weights[parent]
		}
		simd.CopyLane(p.x[child/lanes], child%lanes, old.x[parent/lanes], parent%lanes)
	}
	p.banked = p.freeEnergy()
	clear(p.work[:])
}

// effective is the number of equal weights that would be as good as these.
func effective(weights []float64) float64 {
	squares := floats.Dot(weights, weights)
	if squares == 0 {
		return 0
	}
	return floats.Sum(weights) * floats.Sum(weights) / squares
}

// annealer moves walkers under the biased energy, at one design of the model's own.
type annealer struct {
	*equilibrium.Sampler
	own []float64
}

func (a annealer) design(b bias) []simd.Row {
	return dynamics.Rows(append(slices.Clone(a.own), b.centre, b.softness))
}

// carry takes a row of walkers from one bias to another in n stages, and adds to their work.
func (a annealer) carry(x []simd.Row, work []float64, from, to bias, n int) error {
	copy(a.X, x)
	a.Reset(a.design(from))
	for stage := 1; stage <= n; stage++ {
		done, err := a.Anneal(a.design(from.toward(to, float64(stage)/float64(n))), trialSteps)
		if err := cmp.Or(err, a.Machine().Context.Err()); err != nil {
			return err
		}
		floats.Add(work[:lanes], done[:])
	}
	copy(x, a.X)
	return nil
}

// carryAll is carry for every row of a population.
func (a annealer) carryAll(p *population, to bias, n int) error {
	for row, x := range p.x {
		if err := a.carry(x, p.work[row*lanes:], p.at, to, n); err != nil {
			return err
		}
	}
	p.at = to
	return nil
}

// anneal takes a population to a bias in so many stages, and resamples it whenever its weights grow uneven.
func (a annealer) anneal(p *population, to bias, stages int) error {
	from, stretches := p.at, stages/stretch
	for k := 1; k <= stretches && from != to; k++ {
		if err := a.carryAll(p, from.toward(to, float64(k)/float64(stretches)), stretch); err != nil {
			return err
		}
		if effective(p.weights()) < leastEven*float64(len(p.work)) {
			p.resample(a.Machine().Rand.Float64())
		}
	}
	p.at = to
	return nil
}
