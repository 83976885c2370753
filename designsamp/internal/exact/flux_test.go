package exact

import (
	"math"
	"testing"
)

// Where x and y are independent, y has its Boltzmann distribution along every transition.
func TestFluxShareOfSeparablePlane(t *testing.T) {
	v := func(y float64) float64 { return 3*square(y*y-1) + y }
	p := Plane{
		U:   func(x, y float64) float64 { return 8*square(x*x-1) + v(y) },
		InA: func(x, _ float64) bool { return x < -0.8 }, InB: func(x, _ float64) bool { return x > 0.8 },
		KT: 1, Friction: 1, XMin: -1.5, XMax: 1.5, YMin: -2, YMax: 2, Points: 60,
	}
	weight := func(y float64) float64 { return math.Exp(-v(y)) }
	want := integral(weight, 0, 2) / integral(weight, -2, 2)
	got := p.FluxShare(func(x, _ float64) bool { return x < 0.2 }, func(_, y float64) bool { return y > 0 })
	expectNear(t, "the upper share", got, want, 0.002)
}

// Between concentric circles on a flat potential, a sector has the share of its angle. The cells are not square.
func TestFluxShareOfSector(t *testing.T) {
	p := Plane{
		U:   func(_, _ float64) float64 { return 0 },
		InA: disc(0, 0, 0.04), InB: func(x, y float64) bool { return x*x+y*y > 1 },
		KT: 1, Friction: 1, XMin: -1.1, XMax: 1.1, YMin: -1.6, YMax: 1.6, Points: 100,
	}
	got := p.FluxShare(disc(0, 0, 0.6), func(x, y float64) bool { return x > math.Abs(y) })
	expectNear(t, "a quarter's share", got, 0.25, 0.03) // the sector's arc is some 40 cells long
}
