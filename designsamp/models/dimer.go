package models

import (
	"math"

	ds "github.com/designsamp/designsamp/designsamp"
)

// Dimer is a two-state dimer in a periodic 2D solvent of purely repulsive (WCA)
// discs at density 0.6, with n particles in all, at least 9. Its bond, between
// particles 0 and 1, extends over a barrier of height h and half-width w.
func Dimer(n int) ds.Model {
	const density = 0.6
	n = max(n, 9)
	contact, edge := math.Pow(2, 1.0/6), math.Sqrt(float64(n)/density)
	side := int(math.Ceil(math.Sqrt(float64(n))))
	spacing := edge / float64(side)
	particles := make([]ds.Particle, n)
	for i := range particles {
		at := []float64{float64(i%side) * spacing, float64(i/side) * spacing}
		particles[i] = ds.Particle{Type: "solvent", Position: at}
	}
	particles[0].Type, particles[1].Type = "dimer", "dimer"
	particles[1].Position[0] = min(contact, spacing)
	return ds.Model{
		Name:      "dimer",
		Dim:       2,
		Particles: particles,
		Box:       []float64{edge, edge},
		Design:    []ds.Param{{Name: "h", Min: 5, Max: 8}, {Name: "w", Min: 0.25, Max: 0.35}},
		Constants: map[string]float64{"r0": contact},
		Energy: []ds.Term{
			ds.Pair("4*(r^-12 - r^-6)").Cutoff(contact).Exclude([2]int{0, 1}),
			ds.Bond("h*(1 - ((r - r0 - w)/w)^2)^2", [2]int{0, 1}),
		},
		A:        "dist(0, 1) < r0 + 0.15",
		B:        "dist(0, 1) > r0 + 0.45",
		Dynamics: ds.Langevin{KT: 1, Friction: 1, Dt: 0.004},
		TObs:     1,
	}
}
