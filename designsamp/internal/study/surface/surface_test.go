package surface

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// The draws are normal around 1 and L = 2, so ln P = −(p − 1)²/4: it is within ¼ of its maximum from 0 to 2.
func TestNormalDraws(t *testing.T) {
	const chains, each, n, drop = 16, 250, 16 * 250, 0.25
	rng := rand.New(rand.NewPCG(1, 2))
	draws := make([][]float64, chains)
	for i := range chains * each {
		draws[i%chains] = append(draws[i%chains], 1+rng.NormFloat64())
	}
	s, err := Fit(Data{
		Space: design.Space{{Name: "p", Min: -9, Max: 9}}, L: 2, Draws: [][][]float64{draws}, ESS: n,
		LogPrior:  func([]float64) float64 { return 0 },
		Influence: func([]float64) simd.Row { return simd.Row{} },
	}, rng)
	if err != nil {
		t.Fatal(err)
	}
	// No fit beats the mean's error of 1/√n, and a quartic's is √2.5 times that.
	if peak := s.Peak(); math.Abs(peak[0]-1) > 4*math.Sqrt(2.5/n) {
		t.Errorf("got %+v, want a peak at 1", peak)
	}
	want := math.Erf(1 / math.Sqrt2)
	if got := s.Inside(drop); math.Abs(got-want) > 4*math.Sqrt(want*(1-want)*(1.0/1024+2.5/n)) {
		t.Errorf("%g of the draws are inside, want %g", got, want)
	}
	width := 18 * s.share * math.Exp(s.logVolume(s.height(s.chosen.basis, s.chosen.theta), drop, n))
	if math.Abs(width/2-1) > 4*math.Sqrt((3+2.5)/n) { // a quarter of the box is counted, and the fit adds its error
		t.Errorf("the region is %g wide, want 2", width)
	}
}
