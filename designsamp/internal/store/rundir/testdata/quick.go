// A model with very short paths, which makes draws quickly.
package main

import ds "github.com/designsamp/designsamp/designsamp"

var Model = ds.Model{
	Dim:       1,
	Particles: []ds.Particle{{Position: []float64{-1}}},
	Design:    []ds.Param{{Name: "h", Min: 1, Max: 3}},
	Energy:    []ds.Term{ds.External("h*(x^2 - 1)^2")},
	A:         "x(0) < -0.4",
	B:         "x(0) > 0.4",
	Dynamics:  ds.Brownian{KT: 1, Friction: 1, Dt: 0.01},
	TObs:      0.25,
}
