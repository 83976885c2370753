package stats

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// ar1 returns stationary chains of unit variance with lag-one correlation phi.
func ar1(chains, n int, phi float64) [][]float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	out := make([][]float64, chains)
	for i := range out {
		x := rng.NormFloat64()
		for range n {
			x = phi*x + math.Sqrt(1-phi*phi)*rng.NormFloat64()
			out[i] = append(out[i], x)
		}
	}
	return out
}

func mapped(chains [][]float64, f func(chain int, x float64) float64) [][]float64 {
	for i, c := range chains {
		for j, x := range c {
			c[j] = f(i, x)
		}
	}
	return chains
}

var cases = map[string][][]float64{
	"correlated": ar1(8, 500, 0.8),
	"odd":        ar1(3, 101, 0.3),
	"antithetic": ar1(4, 200, -0.7),
	"slow":       ar1(4, 3000, 0.998),
	"short":      ar1(16, 12, 0.5),
	"discrete":   mapped(ar1(4, 400, 0.7), func(_ int, x float64) float64 { return math.Round(x) }),
	"skewed":     mapped(ar1(4, 400, 0.7), func(_ int, x float64) float64 { return math.Exp(3 * x) }),
	"shifted":    mapped(ar1(4, 400, 0.2), func(i int, x float64) float64 { return x + float64(i) }),
	"scaled":     mapped(ar1(4, 400, 0.2), func(i int, x float64) float64 { return x * float64(1+i*i) }),
}

func fields(s Summary) []float64 {
	return []float64{s.Mean, s.SD, s.Error, s.Q025, s.Median, s.Q975, s.RHat, s.ESS}
}

func near(got, want Summary, tol float64) bool {
	for i, w := range fields(want) {
		if !(math.Abs(fields(got)[i]-w) <= tol*math.Abs(w)) {
			return false
		}
	}
	return true
}

func TestDegenerateChains(t *testing.T) {
	same := func(values ...float64) [][]float64 {
		return mapped(ar1(len(values), 100, 0), func(i int, _ float64) float64 { return values[i] })
	}
	for name, c := range map[string]struct {
		chains [][]float64
		want   Summary
	}{
		"none":     {[][]float64{nil}, Summary{RHat: MaxRHat}},
		"one draw": {[][]float64{{3}}, Summary{3, 0, 0, 3, 3, 3, MaxRHat, 1}},
		"short":    {[][]float64{{1, 3}, nil, {2}}, Summary{2, 1, math.Sqrt(0.5), 1.05, 2, 2.95, MaxRHat, 2}},
		"constant": {same(0.1, 0.1, 0.1), Summary{0.1, 0, 0, 0.1, 0.1, 0.1, 1, 300}},
	} {
		if got := Summarize(c.chains); !near(got, c.want, 1e-12) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
	for _, n := range []int{4, 7, 10, 100} {
		stuck := same(0.1, 0.2, 0.7, 0.9)
		stuck[0] = stuck[0][:n]
		if s := Summarize(stuck); s.RHat != MaxRHat || s.ESS < 4 || s.ESS > 10 {
			t.Errorf("stuck for %d draws: %+v", n, s)
		}
	}
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		if s := Summarize(same(1, bad)); !math.IsNaN(s.Mean) || !math.IsNaN(s.ESS) {
			t.Errorf("with %v: %+v", bad, s)
		}
	}
}

func TestAnyShapeGivesFiniteFields(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		chains := make([][]float64, rng.IntN(4))
		for i := range chains {
			for range rng.IntN(20) {
				chains[i] = append(chains[i], float64(rng.IntN(3)-1))
			}
		}
		for _, v := range fields(Summarize(chains)) {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				t.Fatalf("%v gives %+v", chains, Summarize(chains))
			}
		}
	}
}

func TestMeanESSOfAR1(t *testing.T) {
	const chains, n, phi = 32, 4000, 0.8
	tau := (1 + phi) / (1 - phi)
	// A sum over W lags has relative variance 2(2W+1)/N; here W is about 3τ.
	tol := 4 * math.Sqrt(2*(6*tau+1)/(chains*n))
	if got, want := MeanESS(ar1(chains, n, phi)), chains*n/tau; math.Abs(got/want-1) > tol {
		t.Errorf("ESS = %.0f, want %.0f", got, want)
	}
}

func BenchmarkSummarize(b *testing.B) {
	for _, n := range []int{500, 31250} {
		for _, phi := range []float64{0.8, 0.999} {
			chains := ar1(32, n, phi)
			b.Run(fmt.Sprintf("32x%d/phi=%v", n, phi), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					Summarize(chains)
				}
			})
		}
	}
}
