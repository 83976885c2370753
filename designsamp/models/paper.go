package models

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	ds "github.com/designsamp/designsamp/designsamp"
)

// Well is the paper's first system: a particle escapes from a Lennard-Jones
// well of depth eps.
func Well() ds.Model {
	bottom := math.Pow(2, 1.0/6)
	return ds.Model{
		Name:      "well",
		Dim:       3,
		Particles: []ds.Particle{{Position: []float64{bottom, 0, 0}}},
		Design:    []ds.Param{{Name: "eps", Min: 7, Max: 12}},
		Constants: map[string]float64{"rmin": bottom},
		Energy:    []ds.Term{ds.External("4*eps*(r^-12 - r^-6)")},
		A:         "0.85*rmin <= radius(0) && radius(0) <= 1.4*rmin",
		B:         "radius(0) > 4",
		Dynamics:  ds.Langevin{KT: 1, Friction: 0.5, Dt: 0.005},
		TObs:      5,
		LogZ:      wellLogZ(0.85*bottom, 1.4*bottom),
		Paper: ds.PaperSettings{
			Step: ds.Design{"eps": 0.01}, Displacement: 0.01, Alpha: 0.99,
			Reference: ds.Design{"eps": 12}, LibrarySize: 10000,
			End: []float64{4.01, 0, 0},
		},
	}
}

// wellLogZ integrates over the shell A by Gauss-Legendre quadrature.
func wellLogZ(inner, outer float64) func(p []float64) float64 {
	const nodes = 40 // ample, as the integrand is smooth
	var r, weight, shape [nodes]float64
	quad.Legendre{}.FixedLocations(r[:], weight[:], inner, outer)
	for i, r := range r {
		weight[i] *= 4 * math.Pi * r * r
		shape[i] = 4 * (math.Pow(r, -12) - math.Pow(r, -6))
	}
	return func(p []float64) float64 {
		z := 0.0
		for i, w := range &weight {
			z += w * math.Exp(-p[0]*shape[i])
		}
		return math.Log(z)
	}
}

// Cage is the paper's second system: particle 4 escapes from a tetrahedron of
// four particles. The design sets its attraction epsA and repulsion epsR to
// them, and the spring constant k between them.
func Cage() ds.Model {
	const corner = 0.41 // the edges are 2√2 times as long
	var particles []ds.Particle
	var end []float64
	for _, at := range [][]float64{
		{corner, corner, corner}, {corner, -corner, -corner}, {-corner, corner, -corner}, {-corner, -corner, corner},
	} {
		size := map[string]float64{"sigma": 1}
		particles = append(particles, ds.Particle{Type: "cage", Position: at, Properties: size})
		end = append(end, at...)
	}
	guest := ds.Particle{Type: "guest", Position: []float64{0, 0, 0}, Properties: map[string]float64{"sigma": 0.45}}
	return ds.Model{
		Name:      "cage",
		Dim:       3,
		Particles: append(particles, guest),
		Design: []ds.Param{
			{Name: "epsA", Min: 0, Max: 0.15}, {Name: "epsR", Min: 1, Max: 1.15}, {Name: "k", Min: 119, Max: 120},
		},
		Groups: map[string][]int{"cage": {0, 1, 2, 3}},
		Energy: []ds.Term{
			ds.Pair("k*r^2/2 + 40*(s/r)^12; s = (sigma1 + sigma2)/2").Between("cage", "cage"),
			ds.Pair("4*epsR*(s/r)^12 - 4*epsA*(s/r)^6; s = (sigma1 + sigma2)/2").Between("cage", "guest"),
		},
		A:        "dist(cage, 4) < 0.25",
		B:        "dist(cage, 4) > 1.1",
		Dynamics: ds.Langevin{KT: 1, Friction: 0.5, Dt: 0.005},
		TObs:     5,
		Paper: ds.PaperSettings{
			Step: ds.Design{"epsA": 0.01, "epsR": 0.01, "k": 0.1}, Alpha: 0.9,
			Reference: ds.Design{"epsA": 0.15, "epsR": 1, "k": 119}, LibrarySize: 1000000,
			End: append(end, -0.64, -0.64, -0.64), // out through the face opposite particle 0
		},
	}
}
