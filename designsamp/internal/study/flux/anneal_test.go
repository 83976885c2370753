package flux

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

func TestResamplingKeepsWeightsAndFreeEnergy(t *testing.T) {
	p := &population{banked: 3}
	for row := range p.x {
		p.x[row] = make([]simd.Row, 1)
	}
	for i := range p.work {
		p.work[i], p.x[i/lanes][0][i%lanes] = 700+3*math.Sin(float64(i)), float64(i)
	}
	weights, free := p.weights(), p.freeEnergy()
	const draws = 100
	copies := make([]float64, len(weights))
	for draw := range draws {
		next := p.clone()
		next.resample((float64(draw) + 0.5) / draws)
		if math.Abs(next.freeEnergy()-free) > 1e-10 {
			t.Fatalf("the free energy went from %v to %v", free, next.freeEnergy())
		}
		for _, x := range next.x {
			for _, parent := range x[0] {
				copies[int(parent)] += 1.0 / draws
			}
		}
	}
	for i, w := range weights {
		if math.Abs(copies[i]-w) > 1.0/draws {
			t.Errorf("walker %d has the weight %v, and %v copies", i, w, copies[i])
		}
	}
}
