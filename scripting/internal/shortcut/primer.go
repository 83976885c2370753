package shortcut

// Primer is the part of the help that the prompt and the kernel share.
const Primer = `The library is ds, and a last value is shown.
To start, paste this, which asks what barrier height h lets a particle cross a
double well fastest:

model := ds.Model{
    Dim:       1,
    Particles: []ds.Particle{{Position: []float64{-1}}},
    Design:    []ds.Param{{Name: "h", Min: 4, Max: 8}},
    Energy:    []ds.Term{ds.External("h*(x^2-1)^2")},
    A:         "x(0) < -0.5",
    B:         "x(0) > 0.5",
    Dynamics:  ds.Langevin{KT: 1, Friction: 2, Dt: 0.02},
}
run := ds.Must(ds.Sample(context.Background(), model, ds.Options{Seed: 1}))
run

Coming from Python:
  x := 2.5                    makes a variable; x = 3 changes it
  xs := []float64{1, 2, 3}    a list; for _, x := range xs { fmt.Println(x) }
  1e-3, math.Pow(x, 2)        powers; ^ is one only in a quoted formula
  1.0/2                       is 0.5, but 1/2 is 0
  run, err := ...             takes a call's error; an ignored one is shown
  run := ds.Must(...)         takes the value, or stops at the error
`
