package exact

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
)

func expectNear(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	t.Logf("%s = %.6g, off by %.2g", what, got, got/want-1)
	if !(math.Abs(got/want-1) <= relative) {
		t.Errorf("%s = %.8g, want %.8g within a share of %.2g", what, got, want, relative)
	}
}

func integral(f func(float64) float64, lo, hi float64) float64 {
	return quad.Fixed(f, lo, hi, 60, nil, 0)
}

// continuousRate is Rate as Dt goes to 0, by quadrature, for an A that reaches down to Lo.
func continuousRate(b Brownian) float64 {
	weight := func(x float64) float64 { return math.Exp(-b.U(x) / b.KT) }
	zA := integral(weight, b.Lo, b.AMax)
	slope := func(x float64) float64 {
		z := integral(weight, b.Lo, x)
		return z * min(1, z/zA) / weight(x)
	}
	return b.KT / b.Friction / (integral(slope, b.Lo, b.AMax) + integral(slope, b.AMax, b.BMin))
}

// When Force Dt/Friction = −x, the frames are independent, and both times are geometric.
func TestPassageOfIndependentFrames(t *testing.T) {
	for _, edge := range []float64{1, 4, 7.5} { // the last rate is 6e-14
		b := Brownian{
			U: func(x float64) float64 { return x * x }, Force: func(x float64) float64 { return -2 * x },
			KT: 1, Friction: 1, Dt: 0.5, AMin: -1.3, AMax: -0.2, BMin: edge, BMax: edge + 0.7, Lo: -11, Hi: 11,
		}
		toA, toB := normalMass(b.AMin, b.AMax), normalMass(b.BMin, b.BMax)
		expectNear(t, "k", b.Rate(), toB/b.Dt, 1e-9)
		expectNear(t, "transition time", b.TransitionTime(), b.Dt/(toA+toB), 1e-9)
	}
}

// The time step's error is of first order, so two steps extrapolate to the continuum.
func TestRateOverAHighBarrier(t *testing.T) {
	b := doubleWell
	b.KT, b.Friction, b.Dt, b.BMin, b.Lo, b.Hi = 1.0/30, 1, 0.004, 0.7, -1.6, 1.6
	coarse := b.Rate()
	b.Dt /= 2
	fine := b.Rate()
	expectNear(t, "k", fine*fine/coarse, continuousRate(b), 2e-3)
}

func TestPassageAgainstSimulation(t *testing.T) {
	b := doubleWell
	b.KT, b.Friction, b.Dt, b.Lo, b.Hi = 0.6, 1, 0.02, -2.4, 2.4
	random := rand.New(rand.NewPCG(1, 2))
	start := func() float64 {
		for {
			x := b.Lo + (b.AMax-b.Lo)*random.Float64()
			if random.Float64() < math.Exp(-b.U(x)/b.KT) {
				return x
			}
		}
	}
	// walk returns the time at which a new trajectory first leaves (lo, BMin), and whether for B.
	walk := func(lo float64) (float64, bool) {
		x := start()
		for time := b.Dt; ; time += b.Dt {
			x += b.Force(x)*b.Dt/b.Friction + b.sigma()*random.NormFloat64()
			if x < lo || x > b.BMin {
				return time, x > b.BMin
			}
		}
	}
	for _, c := range []struct {
		what    string
		lo, got float64
	}{{"1/k", math.Inf(-1), 1 / b.Rate()}, {"transition time", b.AMax, b.TransitionTime()}} {
		var times []float64
		for len(times) < 4000 {
			if time, arrived := walk(c.lo); arrived {
				times = append(times, time)
			}
		}
		mean, sd := stat.MeanStdDev(times, nil)
		expectNear(t, c.what, c.got, mean, 4*stat.StdErr(sd, float64(len(times)))/mean)
	}
}

func BenchmarkRate(b *testing.B) {
	for b.Loop() {
		doubleWell.Rate()
	}
}
