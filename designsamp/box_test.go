package designsamp_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	ds "github.com/designsamp/designsamp/designsamp"
)

const boxEdge = 8.6

// beads is a group g in a 1D box, whose centre has two wells.
func beads(bonded bool, positions ...float64) ds.Model {
	m := ds.Model{
		Dim: 1, Box: []float64{boxEdge}, Groups: map[string][]int{},
		Design: []ds.Param{{Name: "h", Min: 4, Max: 8}}, Energy: []ds.Term{ds.Global("h*(x(g)^2-1)^2")},
		A: "x(g) < -0.5", B: "x(g) > 0.5", Dynamics: ds.Langevin{KT: 1, Friction: 1, Dt: 0.02}, TObs: 4,
	}
	for i, x := range positions {
		m.Particles = append(m.Particles, ds.Particle{Position: []float64{x}})
		m.Groups["g"] = append(m.Groups["g"], i)
		if bonded && i > 0 {
			m.Energy = append(m.Energy, ds.Bond("50*(r-1)^2", [2]int{i - 1, i}))
		}
	}
	return m
}

func TestCentreIsContinuousAndIgnoresOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		bonded bool
		start  []float64
		want   float64
	}{
		"over half the box":       {false, []float64{-3, -2, -1, 0, 1, 2}, -0.5},
		"split":                   {false, []float64{8.3, 8.5, 0.1}, 8.5},
		"split evenly":            {false, []float64{8.4, 0.4}, 0.1},
		"long and split":          {false, []float64{6.6, 7.6, 0, 1, 2, 3}, 0.5},
		"in far images":           {false, []float64{1, 2 + 3*boxEdge, 3}, 2},
		"unwrapped":               {false, []float64{0, 3, 6, 9, 12}, 6},
		"evenly around the box":   {false, []float64{0, 2.15, 4.3, 6.45}, 3.225},
		"chain that fills a box":  {true, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8}, 4},
		"chain wrapped on itself": {true, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 0.4, 1.4}, 5},
	} {
		m, n := beads(c.bonded, c.start...), len(c.start)
		var path ds.Path
		for j := range 40 { // the last bead goes twice around the box
			path.Frames = append(path.Frames, slices.Clone(c.start))
			path.Frames[j][n-1] += float64(j) / 2
		}
		for range 6 {
			centres, err := ds.Evaluate(m, path, "x(g)")
			if err != nil {
				t.Fatal(err)
			}
			for j, got := range centres {
				if want := c.want + float64(j)/float64(2*n); !(math.Abs(got-want) < 1e-12) {
					t.Fatalf("%s, order %v, frame %d: centre %v, want %v", name, m.Groups["g"], j, got, want)
				}
			}
			g := m.Groups["g"]
			rng.Shuffle(n, func(i, j int) { g[i], g[j] = g[j], g[i] })
		}
	}
}

// The reference is the same model with the mean written out.
func TestRateOfALongGroup(t *testing.T) {
	for _, last := range []float64{1, 1 - boxEdge} {
		r, err := ds.Rate(t.Context(), beads(true, -3, -2, -1, 0, last), ds.Design{"h": 5},
			ds.Options{Seed: 1, Chains: 32, Precision: 0.1, Method: ds.BruteForce})
		if err != nil {
			t.Fatal(err)
		}
		if !(math.Abs(r.Rate-2.1e-3) < sigmas*math.Hypot(r.Error, 1e-4)) || r.Error > 3e-4 {
			t.Errorf("last bead at %g: k = %g ± %g, want 0.0021", last, r.Rate, r.Error)
		}
	}
}

func TestFirstPathMayBeWrappedOtherwise(t *testing.T) {
	m := beads(true, -2, -1, 0)
	wrapped := ds.Path{Frames: [][]float64{{boxEdge - 2, boxEdge - 1, 0}, {boxEdge, boxEdge + 1, 2}}}
	run := mustSample(t, m, ds.Options{Seed: 1, Chains: 16, Moves: 4000, FirstPath: wrapped})
	for _, p := range run.Paths {
		if x := p.Frames[0]; math.Abs(x[2]-x[0]-2) > 1 {
			t.Errorf("a path starts from the broken chain %v", x)
		}
	}
	if len(run.Paths) == 0 {
		t.Error("no paths")
	}
}

func TestPointFunctions(t *testing.T) {
	for _, edge := range []float64{0, 3} {
		distance := func(a, b r3.Vec) float64 {
			d := r3.Sub(a, b)
			if edge > 0 {
				d = r3.Vec{X: math.Remainder(d.X, edge), Y: math.Remainder(d.Y, edge), Z: math.Remainder(d.Z, edge)}
			}
			return r3.Norm(d)
		}
		m, x := scattered(8, ds.External("k*periodicdistance(x, y, z, 7, s, -4)^2").On(2),
			ds.Global("pointdistance(x(0), y(0), z(0), x(5), y(5), z(5))"),
			ds.Global("pointangle(x(0),y(0),z(0), x(1),y(1),z(1), x(7),y(7),z(7)) - angle(0, 1, 7)"),
			ds.Global("pointdihedral(x(6),y(6),z(6), x(0),y(0),z(0), x(1),y(1),z(1), x(2),y(2),z(2))"+
				" - dihedral(6, 0, 1, 2)"))
		if edge > 0 {
			m.Box = []float64{edge, edge, edge}
		}
		checkTerm(t, m, x, func(x []float64) float64 {
			d := distance(at(x, 2), r3.Vec{X: 7, Y: size(2), Z: -4})
			return 2*d*d + distance(at(x, 0), at(x, 5))
		})
	}
	m, _ := scattered(1, ds.External("k*periodicdistance(x, y, z, 1, 2, 3)^2"))
	m.Groups = nil
	energy, forces, err := ds.Forces(m, nil, []float64{1, 2, 3})
	if err != nil || energy != 0 || !slices.Equal(forces, []float64{0, 0, 0}) {
		t.Errorf("at the point itself: energy %v, forces %v (%v)", energy, forces, err)
	}
}
