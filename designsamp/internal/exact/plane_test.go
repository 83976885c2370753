package exact

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/internal/tier"
)

func square(x float64) float64 { return x * x }

func disc(x0, y0, radiusSquared float64) region {
	return func(x, y float64) bool { return square(x-x0)+square(y-y0) < radiusSquared }
}

// A potential that is a sum of one in x and one in y has the answers of the line.
func TestSeparablePlane(t *testing.T) {
	b := doubleWell
	b.AMax, b.BMin, b.Lo, b.Hi, b.Dt, b.Steps = -0.87, 0.71, -1.7, 1.7, 0.00025, 2000
	p := Plane{
		U:   func(x, y float64) float64 { return b.U(x) + y*y - 500 },
		InA: func(x, _ float64) bool { return x < b.AMax }, InB: func(x, _ float64) bool { return x > b.BMin },
		KT: b.KT, Friction: b.Friction, XMin: b.Lo, XMax: b.Hi, YMin: -1, YMax: 2, Points: 80,
	}
	const gridError = 0.01 // (h U′/KT)²/24 is 0.3% on the steepest part of the barrier
	weight := func(x float64) float64 { return math.Exp(-b.U(x) / b.KT) }
	resistance := func(x float64) float64 { return 1 / weight(x) }
	q := func(x float64) float64 { return integral(resistance, b.AMax, x) / integral(resistance, b.AMax, b.BMin) }
	committor := p.Committor()
	for _, x := range []float64{-0.2, 0.03, 0.5} {
		expectNear(t, "committor", committor(x, 0.3), q(x), gridError)
	}
	outside := integral(func(x float64) float64 { return weight(x) * (1 - q(x)) }, b.AMax, b.BMin)
	expectNear(t, "share outside A", p.ShareOutsideA(), outside/(outside+integral(weight, b.Lo, b.AMax)), gridError)
	expectNear(t, "k", p.Rate(), continuousRate(b), gridError)
	expectNear(t, "P", p.Probability(0.5), b.Probability(), gridError)
}

// Between concentric circles on a flat potential, the committor is linear in ln r.
func TestCommittorBetweenCircles(t *testing.T) {
	committor := Plane{
		U:   func(_, _ float64) float64 { return 0 },
		InA: disc(0, 0, 0.04), InB: func(x, y float64) bool { return x*x+y*y > 1 },
		KT: 1, Friction: 1, XMin: -1.1, XMax: 1.2, YMin: -1.4, YMax: 1.1, Points: 60,
	}.Committor()
	for _, at := range [][2]float64{{0.4, 0}, {-0.3, 0.5}, {0.1, -0.8}} {
		want := math.Log(math.Hypot(at[0], at[1])/0.2) / math.Log(5)
		expectNear(t, "committor", committor(at[0], at[1]), want, 0.005)
	}
}

func detour(p float64, points int) Plane {
	return Plane{
		U: func(x, y float64) float64 {
			wells := math.Exp(-4*(square(x-1)+y*y)) + math.Exp(-4*(x*x+square(y-1)))
			near := math.Exp(-10 * (square(x-0.7071) + square(y-0.7071)))
			far := math.Exp(-(square(x+0.7071) + square(y+0.7071)) / 2)
			return 30*square(x*x+y*y-1) - 12*wells + (7+p)*near - p*far
		},
		InA: disc(1, 0, 0.16), InB: disc(0, 1, 0.16),
		KT: 1, Friction: 1, XMin: -1.45, XMax: 1.45, YMin: -1.45, YMax: 1.45, Points: points,
	}
}

func threeHole(kT float64, points int) Plane {
	u := func(x, y float64) float64 {
		wells := math.Exp(-square(x-1)-y*y) + math.Exp(-square(x+1)-y*y)
		middle := math.Exp(-x*x-square(y-1.0/3)) - math.Exp(-x*x-square(y-5.0/3))
		return 3*middle - 5*wells + 0.2*square(x*x) + 0.2*square(square(y-1.0/3))
	}
	return Plane{
		U:   u,
		InA: func(x, y float64) bool { return x < 0 && u(x, y) < -3 },
		InB: func(x, y float64) bool { return x > 0 && u(x, y) < -3 },
		KT:  kT, Friction: 1, XMin: -2.5, XMax: 2.5, YMin: -2, YMax: 3, Points: points,
	}
}

func muellerBrown(points int) Plane {
	return Plane{
		U: func(x, y float64) float64 {
			return -200*math.Exp(-square(x-1)-10*y*y) - 100*math.Exp(-x*x-10*square(y-0.5)) -
				170*math.Exp(-6.5*square(x+0.5)+11*(x+0.5)*(y-1.5)-6.5*square(y-1.5)) +
				15*math.Exp(0.7*square(x+1)+0.6*(x+1)*(y-1)+0.7*square(y-1))
		},
		InA: disc(-0.558, 1.441, 0.01), InB: disc(0.623, 0.028, 0.01),
		KT: 10, Friction: 1, XMin: -1.6, XMax: 1.2, YMin: -0.5, YMax: 2.2, Points: points,
	}
}

// The references come from another program's grids of 240 to 400 points a side, and are good to 1%.
// That of Müller and Brown's potential is from finite elements (mar1akc/transition_path_theory_FEM_distmesh).
func TestHardPlanes(t *testing.T) {
	const points, tolerance = 100, 0.02 // 1% for each grid
	expectNear(t, "detour's k", detour(1.5, points).Rate(), 2.29e-5, tolerance)
	expectNear(t, "cold three holes' k", threeHole(1/6.67, points).Rate(), 1.83e-7, tolerance)
	expectNear(t, "hot three holes' k", threeHole(1/1.67, points).Rate(), 3.83e-2, tolerance)
	expectNear(t, "Müller-Brown k", muellerBrown(points).Rate(), 5.054e-3, tolerance)
	if tier.RunsSlow() {
		expectNear(t, "detour's P", detour(1.5, points).Probability(3), 2.95e-5, tolerance)
	}
}

func BenchmarkPlaneRate(b *testing.B) {
	for b.Loop() {
		detour(1.5, 100).Rate()
	}
}
