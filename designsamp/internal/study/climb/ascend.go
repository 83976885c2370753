package climb

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// slope is a function to be made high within a box. It puts its derivatives in its second argument,
// and is −Inf where a design is not allowed.
type slope func(u, gradient []float64) float64

// box is where a step may go.
type box struct{ low, high []float64 }

func around(u []float64, radius float64) (b box) {
	for _, v := range u {
		b.low, b.high = append(b.low, max(v-radius, 0)), append(b.high, min(v+radius, 1))
	}
	return b
}

func (b box) clamp(u []float64) {
	for i, v := range u {
		u[i] = min(max(v, b.low[i]), b.high[i])
	}
}

// fine is the shortest step worth taking, as a share of a range.
const fine = 1e-6

// ascend moves u up to a peak of f, by projected gradient steps of Barzilai and Borwein's length.
// It reports whether it stopped short, at a constraint or a kink.
func (b box) ascend(f slope, u []float64) (blocked bool) {
	const steps, firstStep, memory = 300, 0.02, 6 // a step must beat the lowest of the last few heights
	n := len(u)
	gradient, next, nextGradient, step := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	heights := []float64{f(u, gradient)}
	best, top := slices.Clone(u), heights[0]
	defer copy(u, best)
	length := firstStep / floats.Norm(gradient, math.Inf(1))
	for i := 0; i < steps && system.Finite(length) && system.Finite(gradient...); i++ {
		floats.AddScaledTo(next, u, length, gradient)
		b.clamp(next)
		floats.SubTo(step, next, u)
		size := floats.Norm(step, math.Inf(1))
		least, height := slices.Min(heights[max(len(heights)-memory, 0):]), math.Inf(-1)
		var turns []float64 // the change of the gradient over each trial
		for share := 1.0; !(height > least); share /= 2 {
			if share*size < fine {
				return blocked || kinked(turns)
			}
			floats.AddScaledTo(next, u, share, step)
			height = f(next, nextGradient)
			blocked = blocked || math.IsInf(height, -1)
			turns = append(turns, floats.Distance(gradient, nextGradient, 2))
		}
		floats.SubTo(step, next, u)
		bend := floats.Dot(step, gradient) - floats.Dot(step, nextGradient)
		length *= 2
		if bend > 0 {
			length = floats.Dot(step, step) / bend
		}
		copy(u, next)
		copy(gradient, nextGradient)
		heights = append(heights, height)
		if height > top {
			top = height
			copy(best, u)
		}
	}
	return blocked || len(heights) > steps || !system.Finite(gradient...)
}

// kinked reports whether a gradient changes as much over a tiny step as over one many halvings longer.
func kinked(turns []float64) bool {
	const halvings, much = 7, 0.1 // a smooth gradient would change 128 times less
	last := len(turns) - 1
	return last >= halvings && turns[last] > much*turns[last-halvings]
}

// creep moves u up by random steps of every size, in two parameters at once, which can follow a constraint or a kink.
func (b box) creep(f slope, u []float64, rng *rand.Rand) {
	const steps, stepsPerAxis, shortest = 1500, 300, 1e-4
	trial, gradient := make([]float64, len(u)), make([]float64, len(u))
	top := f(u, gradient)
	for range steps + stepsPerAxis*len(u) {
		copy(trial, u)
		size := widestStep * math.Pow(shortest, rng.Float64())
		for range 2 {
			trial[rng.IntN(len(u))] += size * (2*rng.Float64() - 1)
		}
		b.clamp(trial)
		if height := f(trial, gradient); height > top {
			top = height
			copy(u, trial)
		}
	}
}
