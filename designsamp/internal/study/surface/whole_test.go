package surface

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// fitTo fits 2,000 independent draws.
func fitTo(t *testing.T, space design.Space, draw func(*rand.Rand) []float64) *Surface {
	t.Helper()
	const chains, n = 16, 2000
	rng := rand.New(rand.NewPCG(1, 2))
	draws := make([][][]float64, len(space))
	for k := range draws {
		draws[k] = make([][]float64, chains)
	}
	for i := range n {
		for k, v := range draw(rng) {
			draws[k][i%chains] = append(draws[k][i%chains], v)
		}
	}
	s, err := Fit(Data{
		Space: space, L: 1, Draws: draws, ESS: n,
		LogPrior:  func([]float64) float64 { return 0 },
		Influence: func([]float64) simd.Row { return simd.Row{} },
	}, rng)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFitKnowsWhenItLacksProducts(t *testing.T) {
	for params, want := range map[int]bool{3: true, 16: false} {
		s := fitTo(t, slices.Repeat(design.Space{{Min: -9, Max: 9}}, params), func(rng *rand.Rand) (p []float64) {
			common := rng.NormFloat64()
			for range params {
				p = append(p, rng.NormFloat64()+common/2)
			}
			return p
		})
		if s.Whole != want {
			t.Errorf("with %d correlated parameters, Whole is %v", params, s.Whole)
		}
	}
}

// Pairs of unlike values are four times as fast as like ones, which no sum of a term for each parameter can show.
func TestDiscreteParametersActTogether(t *testing.T) {
	s := fitTo(t, slices.Repeat(design.Space{{Max: 1, Values: []float64{0, 1}}}, 2), func(rng *rand.Rand) []float64 {
		first := float64(rng.IntN(2))
		if rng.Float64() < 0.8 {
			return []float64{first, 1 - first}
		}
		return []float64{first, first}
	})
	const n = 4000
	share := s.share * math.Exp(s.logVolume(s.height(s.chosen.basis, s.chosen.theta), math.Ln2, n))
	if !s.Whole || math.Abs(share-0.5) > 4*0.5/math.Sqrt(n) {
		t.Errorf("Whole is %v, and the share within a factor of 2 is %g, want a half", s.Whole, share)
	}
}
