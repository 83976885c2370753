package preflight

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Every measurement here is a stiffness: (ωΔt)² for a vibration of frequency ω or, in Brownian dynamics, 2kΔt/γ for a
// spring k. Both are the energy's curvature in kT, with each coordinate in units of its Reach. The integrators widen a
// vibration's variance by the factor 1/(1 − stiffness/4), and are unstable from 4.
const (
	// mostStiffness makes a vibration half as hot again. Below it, a run measures the bias on its paths.
	mostStiffness = 4.0 / 3
	// mostOfAtoms holds in molecular units, where users expect the steps that OpenMM takes with rigid bonds.
	// Bonds to hydrogen have 0.25 to 0.6 at 1 fs, and four times that at 2 fs.
	mostOfAtoms = 0.7
	// advisedStiffness is that of a step which a refusal names: 1 fs for bonds to hydrogen.
	advisedStiffness = 0.6
	// biasPerStiffness is the relative error of a rate, if the reaction moves with the vibration. That has in effect the
	// temperature T(1 + stiffness/6), so a barrier of n kT is crossed more often by n/6 for each unit. Here n is 12.
	biasPerStiffness = 2
)

// limit is the most stiffness that a step may have.
func (p *probe) limit() float64 {
	if p.Collision {
		return mostOfAtoms
	}
	return mostStiffness
}

// checkStep refuses a step of the user's that the stiffest vibration cannot bear.
func (p *probe) checkStep() error {
	stiffness, lane := p.upperQuartile(p.stiffest())
	if !(stiffness > p.limit()) {
		return nil
	}
	shrink := advisedStiffness / stiffness
	if p.Inertial {
		shrink = math.Sqrt(shrink)
	}
	effect := "would blow up"
	if stiffness < 4 {
		effect = fmt.Sprintf("would run %.0f%% too hot", 100*stiffness/(4-stiffness))
	}
	return fmt.Errorf("the model is too stiff for a time step of %g%s: its stiffest vibration %s; "+
		"lower Model.Dynamics.Dt to %.1g", p.Dt, p.describe(lane), effect, roundDown(p.Dt*shrink))
}

// roundDown returns 1, 2 or 5 times a power of ten.
func roundDown(v float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(v)))
	for _, digit := range []float64{5, 2} {
		if v >= digit*unit {
			return digit * unit
		}
	}
	return unit
}

// chooseStep halves the engine's step until the bias of a rate is below the precision. The dynamics is inertial, and
// its friction a collision rate.
func (p *probe) chooseStep(precision float64) float64 {
	stiffest, _ := p.upperQuartile(p.stiffest())
	quantities := p.Quantities(system.Frame.Compared)
	// The stiffest vibrations of a molecule are its bonds to hydrogen, and most reactions do not move with those.
	reacting := stiffest
	if p.Molecular && len(quantities(p.x, p.design)) > 0 {
		// A brief trajectory misses slow motion, and so overstates the stiffness. Only that calls for a long one.
		reacting = p.stiffnessOf(quantities, stiffest, briefSteps)
		if biasPerStiffness*reacting > precision {
			reacting = p.stiffnessOf(quantities, stiffest, longSteps)
		}
	}
	reacting = max(reacting, p.sharpestBarrier(quantities))
	collisions := p.Friction * p.Dt
	bias := biasPerStiffness*reacting + collisions*collisions/12 // the second is the error of the diffusion constant
	dt := p.Dt
	for excess := max(bias/precision, stiffest/p.limit()); excess > 1 && system.Finite(excess); excess /= 4 {
		dt /= 2
	}
	return dt
}

// upperQuartile is a value that few lanes pass, and its lane. It follows the stiffer designs, and ignores a rare collision.
func (p *probe) upperQuartile(values simd.Row) (value float64, lane int) {
	sorted := slices.Sorted(slices.Values(values[:p.Lanes()]))
	value = sorted[3*len(sorted)/4]
	return value, max(slices.Index(values[:], value), 0)
}

// inReaches multiplies each coordinate by its Reach, in place. That of a frozen particle is zero.
func (p *probe) inReaches(v []simd.Row) []simd.Row {
	for i, k := range p.Coefficients {
		reach := k.Reach()
		for lane := range v[i] {
			v[i][lane] *= reach
		}
	}
	return v
}

// push is the force at x, in kT per Reach.
func (p *probe) push(x []simd.Row) []simd.Row {
	return moved(make([]simd.Row, len(x)), p.inReaches(p.Force(x, p.design)), 1/p.KT)
}

// gaussian returns independent standard numbers for the coordinates that move.
func (p *probe) gaussian() []simd.Row {
	v := make([]simd.Row, p.Coordinates)
	for i, k := range p.Coefficients {
		for lane := 0; lane < simd.Lanes && !k.Frozen(); lane++ {
			v[i][lane] = p.Rand.NormFloat64()
		}
	}
	return v
}

func dot(a, b []simd.Row) (sum simd.Row) {
	for i := range a {
		for lane, v := range &a[i] {
			sum[lane] += v * b[i][lane]
		}
	}
	return sum
}

// normalize gives each lane of v unit length, unless it has none, and returns the lengths that it had.
func normalize(v []simd.Row) (length simd.Row) {
	for lane, square := range dot(v, v) {
		length[lane] = math.Sqrt(square)
		for i := 0; i < len(v) && square > 0; i++ {
			v[i][lane] /= length[lane]
		}
	}
	return length
}

// nudge is the displacement of a finite difference, in Reaches.
const nudge = 0.01

// stiffest finds the stiffness of the stiffest vibration in each lane, by power iteration.
func (p *probe) stiffest() (stiffness simd.Row) {
	const iterations = 24 // enough for a few percent, as a slow convergence means that the next mode is nearly as stiff
	here := p.push(p.x)
	v := p.gaussian()
	normalize(v)
	for i := 0; i < iterations && !p.Cancelled(); i++ {
		v = moved(here, p.push(moved(p.x, p.inReaches(v), nudge)), -1)
		stiffness = normalize(v)
	}
	for lane := range stiffness {
		stiffness[lane] /= nudge
	}
	return stiffness
}

// quantities computes what the states compare.
type quantities = func(x, design []simd.Row) []simd.Row

// The lengths of the trajectories of stiffnessOf. A period of the stiffest vibration is about ten steps.
const briefSteps, longSteps = 256, 4096

// stiffnessOf is that of the fastest quantity: its squared speed over its variance, along Hamiltonian trajectories.
func (p *probe) stiffnessOf(measure quantities, stiffest float64, steps int) (most float64) {
	// h is the step of these trajectories, as a share of the engine's.
	h := min(1, math.Sqrt(advisedStiffness/stiffest))
	x, velocity := p.x, p.gaussian()
	var frames [][]simd.Row
	budget := p.Work + mostWork
	for len(frames) < steps && (len(frames) < briefSteps || p.Work < budget) && !p.Cancelled() {
		x = moved(x, p.inReaches(slices.Clone(velocity)), h)
		velocity = moved(velocity, p.push(x), h)
		frames = append(frames, measure(x, p.design))
	}
	if p.Cancelled() {
		return 0
	}
	for q := range frames[0] {
		var stiffness simd.Row
		for lane := range p.Lanes() {
			values := make([]float64, len(frames))
			for j, frame := range frames {
				values[j] = frame[q][lane]
			}
			if variance := stat.Variance(values, nil); variance > 0 {
				stiffness[lane] = medianSquaredChange(values) / (h * h) / variance
			}
		}
		typical, _ := p.upperQuartile(stiffness)
		most = max(most, typical)
	}
	return min(most, stiffest)
}

// medianSquaredChange equals the mean for a vibration, and is not upset by an angle that passes π.
func medianSquaredChange(values []float64) float64 {
	squares := make([]float64, len(values)-1)
	for j := range squares {
		change := values[j+1] - values[j]
		squares[j] = change * change
	}
	slices.Sort(squares)
	return squares[len(squares)/2]
}

// sharpestBarrier is the stiffness of the most downward curvature on straight lines out of A, which thermal
// configurations do not show. A line ends in a product, or at an energy that no trajectory has.
func (p *probe) sharpestBarrier(measure quantities) (most float64) {
	const highest = 40     // kT above the start
	const mostSteps = 4096 // of one Reach: about a nm for a heavy atom
	direction := p.steepest(measure)
	stride := p.inReaches(slices.Clone(direction))
	start := p.Inspect(p.x, p.design).Energy
	before := dot(p.push(p.x), direction)
	var ended [simd.Lanes]bool
	budget := p.Work + mostWork
	for step := 1; step <= mostSteps && p.Work < budget && !p.Cancelled() && slices.Contains(ended[:p.Lanes()], false); step++ {
		x := moved(p.x, stride, float64(step))
		report, force := p.Inspect(x, p.design), dot(p.push(x), direction)
		for lane := range p.Lanes() {
			affordable := math.Abs(report.Energy[lane]-start[lane]) < highest*p.KT // false for NaN
			ended[lane] = ended[lane] || !affordable || report.State[lane].IsProduct()
			if curvature := force[lane] - before[lane]; !ended[lane] && curvature > most {
				most = curvature
			}
		}
		before = force
	}
	return most
}

// steepest returns unit directions, in Reaches. Each pair of lanes goes up and down the gradient of one quantity.
// With no quantities they are random.
func (p *probe) steepest(measure quantities) []simd.Row {
	direction := p.gaussian()
	x := slices.Clone(p.x)
	here := measure(x, p.design)
	for i := 0; i < len(x) && len(here) > 0; i++ {
		for lane := range x[i] {
			x[i][lane] += nudge * p.Coefficients[i].Reach()
		}
		there := measure(x, p.design)
		x[i] = p.x[i]
		for lane := range simd.Lanes {
			q, sign := lane/2%len(here), float64(1-2*(lane%2))
			direction[i][lane] = sign * (there[q][lane] - here[q][lane])
		}
	}
	normalize(direction)
	return direction
}
