package noise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

func source(b simd.Backend) *Source { return New(rand.New(rand.NewPCG(1, 2)), b) }

func TestBackendsAgree(t *testing.T) {
	for _, b := range simd.Available() {
		got, want := source(b), source(simd.Portable)
		if (len(got.vectors) == 0) != (b == simd.Portable) {
			t.Fatalf("%s runs as another back end", b)
		}
		for _, n := range []int{1, 7, LongBatch, 2*LongBatch - 1, LongBatch + 5, 20000} {
			if !slices.Equal(got.Rows(n), want.Rows(n)) || got.State != want.State {
				t.Errorf("%s differs from portable Go in %d rows", b, n)
			}
		}
	}
}

func TestMomentsAndTails(t *testing.T) {
	s := source(simd.Available()[0])
	const rounds, rows = 2000, 1000
	const n = rounds * rows * simd.Lanes
	var moments [4]float64
	var bins [22]float64 // half a standard deviation wide, the outermost open-ended
	for range rounds {
		for _, row := range s.Rows(rows) {
			for _, v := range row {
				x := float64(v)
				moments[0] += x
				moments[1] += x * x
				moments[2] += x * x * x
				moments[3] += x * x * x * x
				bins[min(max(int(2*x+11), 0), 21)]++
			}
		}
	}
	want, variance := [4]float64{0, 1, 0, 3}, [4]float64{1, 2, 15, 96}
	for k, m := range moments {
		if z := (m/n - want[k]) / math.Sqrt(variance[k]/n); math.Abs(z) > 4 {
			t.Errorf("moment %d is %g, %.1f standard errors off", k+1, m/n, z)
		}
	}
	for i, count := range bins {
		lo, hi := distuv.UnitNormal.CDF(float64(i-11)/2), distuv.UnitNormal.CDF(float64(i-10)/2)
		switch i {
		case 0:
			lo = 0
		case 21:
			hi = 1
		}
		if expected := n * (hi - lo); math.Abs(count-expected) > 4*math.Sqrt(expected) {
			t.Errorf("bin %d holds %g, want %.0f", i, count, expected)
		}
	}
}

// Neither the values nor their squares are correlated, between lanes or along one.
func TestNoCorrelation(t *testing.T) {
	const n = 50000
	rows := source(simd.Available()[0]).Rows(n + 4)
	for lag := range 5 {
		for a := range simd.Lanes {
			for b := range simd.Lanes {
				if lag == 0 && b <= a {
					continue
				}
				var linear, squares float64
				for i := range n {
					x, y := float64(rows[i][a]), float64(rows[i+lag][b])
					linear += x * y
					squares += (x*x - 1) * (y*y - 1) / 2
				}
				// 2,300 comparisons, so 4.75 standard errors is a 0.5% test.
				if z := max(math.Abs(linear), math.Abs(squares)) / math.Sqrt(n); z > 4.75 {
					t.Errorf("lanes %d and %d at lag %d: %.1f standard errors", a, b, lag, z)
				}
			}
		}
	}
}

func BenchmarkRows(b *testing.B) {
	for _, backend := range simd.Available() {
		b.Run(string(backend), func(b *testing.B) {
			s := source(backend)
			for b.Loop() {
				s.Rows(96)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*96*simd.Lanes), "ns/number")
		})
	}
}
