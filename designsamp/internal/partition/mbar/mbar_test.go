package mbar

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// well is the state u = (x − centre)²/2σ² + offset, with n samples.
type well struct {
	centre, sigma, offset float64
	n                     int
}

func (w well) free() float64 { return w.offset - math.Log(w.sigma) }

// sample adds tilt·x to every state's energies, which changes no weight.
func sample(seed uint64, tilt float64, wells ...well) (u [][]float64, n []int) {
	rng := rand.New(rand.NewPCG(seed, 1))
	u = make([][]float64, len(wells))
	for _, from := range wells {
		n = append(n, from.n)
		for range from.n {
			x := from.centre + from.sigma*rng.NormFloat64()
			for k, w := range wells {
				z := (x - w.centre) / w.sigma
				u[k] = append(u[k], z*z/2+w.offset+tilt*x)
			}
		}
	}
	return u, n
}

func ladder(states, n int, spacing float64) (wells []well) {
	for k := range states {
		wells = append(wells, well{spacing * float64(k), 1 + 0.2*float64(k%3), 3000 * math.Sin(float64(k)), n})
	}
	return wells
}

func TestHarmonicWells(t *testing.T) {
	wells := []well{{0.5, 0.8, 10, 0}, {0, 1, -4000, 900}, {1.5, 0.5, 2500, 300}, {3, 2, 7, 2000}, {2, 1, 90, 0}}
	const runs = 30
	got := make([][]float64, len(wells))
	for seed := range uint64(runs) {
		f, _, err := Solve(sample(seed, 0, wells...))
		if err != nil {
			t.Fatal(err)
		}
		for k := range f {
			got[k] = append(got[k], f[k])
		}
	}
	for k, w := range wells {
		mean, sd := stat.MeanStdDev(got[k], nil)
		if want := w.free() - wells[0].free(); math.Abs(mean-want) > 4*sd/math.Sqrt(runs) || sd > 0.1 {
			t.Errorf("f[%d] = %v with scatter %v, want %v", k, mean, sd, want)
		}
	}
}

func TestEveryStartReachesTheSelfConsistentAnswer(t *testing.T) {
	wells := ladder(24, 30, 2)
	u, n := sample(1, 0, wells...)
	want, logDen, err := Solve(u, n)
	if err != nil {
		t.Fatal(err)
	}
	for k := range u {
		z := 0.0
		for i, e := range u[k] {
			z += math.Exp(want[k] - e - logDen[i])
		}
		if math.Abs(z-1) > 1e-8 {
			t.Errorf("the weights of state %d sum to %v", k, z)
		}
	}
	for _, tilt := range []float64{0, 300} {
		u, n = sample(1, tilt, wells...)
		if f, _, err := Solve(u, n); err != nil || floats.Distance(f, want, 1) > 1e-5 {
			t.Errorf("tilt %v: %v, %v", tilt, f, err)
		}
		p := problem{states: make([]int, len(n)), u: u}
		for _, count := range n {
			p.n = append(p.n, float64(count))
		}
		for _, start := range [][]float64{make([]float64, len(n)), want} {
			// The first state stays where it starts, at zero.
			if best, err := p.minimise(start); err != nil || floats.Distance(best.f, want, 1) > 1e-5 {
				t.Errorf("tilt %v, from %.0f: missed the answer, with the error %v", tilt, start, err)
			}
		}
	}
}

// State 1 is state 0 behind a wall, so Z₁/Z₀ is the share of state 0's samples there.
func TestInfiniteEnergies(t *testing.T) {
	inf := math.Inf(1)
	f, _, err := Solve([][]float64{{0, 0, 0, 0, 0, 0}, {inf, inf, inf, 0, 0, 0}}, []int{4, 2})
	if err != nil || math.Abs(f[1]-math.Log(4)) > 1e-8 {
		t.Errorf("f = %v, %v; want ln 4", f, err)
	}
}

func TestOneState(t *testing.T) {
	f, logDen, err := Solve([][]float64{{5, 7}}, []int{2})
	if err != nil || f[0] != 0 || !floats.EqualApprox(logDen, []float64{math.Ln2 - 5, math.Ln2 - 7}, 1e-12) {
		t.Errorf("got %v, %v, %v", f, logDen, err)
	}
}

func TestNoOverlap(t *testing.T) {
	for _, gap := range []float64{12, 1000} {
		_, _, err := Solve(sample(1, 0,
			well{0, 1, 0, 1000}, well{1, 1, 0, 1000}, well{gap, 1, 0, 1000}, well{gap + 1, 1, 50, 1000}))
		if !errors.Is(err, ErrNoOverlap) || !strings.Contains(err.Error(), "state 2") {
			t.Errorf("gap %v: %v", gap, err)
		}
	}
	inf := math.Inf(1)
	for _, u := range [][][]float64{{{0, inf}, {inf, 0}}, {{0, 0}, {inf, 0}}, {{0, 0}, {inf, inf}}} {
		if _, _, err := Solve(u, []int{1, 1}); !errors.Is(err, ErrNoOverlap) {
			t.Errorf("%v: %v", u, err)
		}
	}
}

func TestBadInput(t *testing.T) {
	for want, u := range map[string][][]float64{
		"for 0 states":        nil,
		"1 energies for 2":    {{0, 0}, {0}},
		"energy NaN":          {{0, 0}, {0, math.NaN()}},
		"energy -Inf":         {{0, 0}, {0, math.Inf(-1)}},
		"every sampled state": {{0, math.Inf(1)}, {0, math.Inf(1)}},
	} {
		if _, _, err := Solve(u, []int{1, 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][2]int{{4, 10000}, {64, 15625}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			u, n := sample(1, 0, ladder(size[0], size[1], 0.5)...)
			for b.Loop() {
				if _, _, err := Solve(u, n); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
