package tune

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Tally adds up what an option earned and what it cost.
type Tally struct {
	Reward, Cost float64
	// Squares is the sum of the squared rewards, which tells many small ones from a few lucky ones.
	Squares float64
}

func (t *Tally) add(reward, cost float64) {
	t.Reward += reward
	t.Cost += cost
	t.Squares += reward * reward
}

// blend multiplies t by keep, and adds other.
func (t *Tally) blend(keep float64, other Tally) {
	t.Reward = keep*t.Reward + other.Reward
	t.Cost = keep*t.Cost + other.Cost
	t.Squares = keep*t.Squares + other.Squares
}

// ratio is a/b, or zero where there is no evidence.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

// pick draws an index in proportion to weights, which add up to 1.
func pick(weights []float64, rng *rand.Rand) int {
	u := rng.Float64()
	last := 0
	for i, w := range weights {
		if w <= 0 {
			continue
		}
		last = i
		u -= w
		if u < 0 {
			break
		}
	}
	return last
}

// negligible is the weight, beside the best option's, below which an option is not worth its work.
const negligible = 0.05

// favour sets weights that add up to 1 and fall steeply with the score. Each
// option gets at least floor times the best one's weight, and weaker ones are dropped.
func favour(weights, scores []float64, power, floor float64) {
	best := floats.Max(scores)
	total := 0.0
	for i, s := range scores {
		weights[i] = 1
		if best > 0 {
			weights[i] = math.Pow(s/best, power)
		}
		if weights[i] < max(floor, negligible) {
			weights[i] = floor
		}
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
}
