package designsamp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// scattered has n particles near a lattice in 3D, of two types, masses and sizes.
func scattered(n int, terms ...ds.Term) (m ds.Model, x []float64) {
	m = ds.Model{
		Dim: 3, Design: []ds.Param{{Name: "k", Min: 1, Max: 3}}, Groups: map[string][]int{"core": {0, 1, 2}}, Energy: terms,
		A: "x(0) < 9", B: "x(0) > 10", Dynamics: ds.Langevin{KT: 1, Friction: 1, Dt: 0.01}, TObs: 1,
	}
	rng := rand.New(rand.NewPCG(4, 4))
	for i := range n {
		at := []float64{float64(i%6) + 0.4*rng.Float64(), float64(i/6%6) + 0.4*rng.Float64(), float64(i/36) + 0.4*rng.Float64()}
		m.Particles = append(m.Particles, ds.Particle{Type: "ab"[i%2 : i%2+1], Mass: float64(1 + i%3), Position: at, Properties: map[string]float64{"s": size(i)}})
		x = append(x, at...)
	}
	return m, x
}

func size(i int) float64           { return 0.5 + float64(i%5)/10 }
func at(x []float64, i int) r3.Vec { return r3.Vec{X: x[3*i], Y: x[3*i+1], Z: x[3*i+2]} }

// checkTerm compares the energy with plain Go, and the forces with its central differences.
func checkTerm(t *testing.T, m ds.Model, x []float64, want func(x []float64) float64) {
	t.Helper()
	energy, forces, err := ds.Forces(m, ds.Design{"k": 2}, x)
	if err != nil || !(math.Abs(energy-want(x)) <= 1e-11*(1+math.Abs(energy))) {
		t.Fatalf("%v: energy %v, want %v (%v)", m.Energy, energy, want(x), err)
	}
	for i := 0; i < len(x); i += 1 + len(x)/30 {
		up, down := slices.Clone(x), slices.Clone(x)
		up[i] += 1e-6
		down[i] -= 1e-6
		if f := (want(down) - want(up)) / 2e-6; !(math.Abs(forces[i]-f) <= 1e-6*(1+math.Abs(f))+1e-8*math.Abs(energy)) {
			t.Errorf("%v: force %d is %v, want %v", m.Energy, i, forces[i], f)
		}
	}
}

func TestTerms(t *testing.T) {
	angle := func(x []float64) float64 {
		return math.Acos(r3.Cos(r3.Sub(at(x, 0), at(x, 1)), r3.Sub(at(x, 7), at(x, 1))))
	}
	// The torsion is the turn about the middle bond from the first bond's shadow to the last's.
	torsion := func(x []float64) float64 {
		axis := r3.Unit(r3.Sub(at(x, 1), at(x, 0)))
		a, b := r3.Cross(axis, r3.Sub(at(x, 6), at(x, 0))), r3.Cross(axis, r3.Sub(at(x, 2), at(x, 1)))
		return math.Copysign(math.Acos(r3.Cos(a, b)), r3.Dot(axis, r3.Cross(a, b)))
	}
	for _, c := range []struct {
		term ds.Term
		want func(x []float64) float64
	}{
		{ds.External("k*s*x*y + z/r").On(2), func(x []float64) float64 { p := at(x, 2); return 2*size(2)*p.X*p.Y + p.Z/r3.Norm(p) }},
		{ds.Bond("k*s1*(r - s2)^2", [2]int{3, 1}), func(x []float64) float64 {
			return 2 * size(3) * math.Pow(r3.Norm(r3.Sub(at(x, 3), at(x, 1)))-size(1), 2)
		}},
		{ds.Angle("k*theta^2", [3]int{0, 1, 7}), func(x []float64) float64 { return 2 * angle(x) * angle(x) }},
		{ds.Dihedral("sin(theta + 1)", [4]int{6, 0, 1, 2}), func(x []float64) float64 { return math.Sin(torsion(x) + 1) }},
		{ds.Global("dist(core, 5)*y(core) + radius(3) + angle(0, 1, 7) - dihedral(6, 0, 1, 2)"), func(x []float64) float64 {
			centre := r3.Scale(1.0/6, r3.Add(at(x, 0), r3.Add(r3.Scale(2, at(x, 1)), r3.Scale(3, at(x, 2)))))
			return r3.Norm(r3.Sub(centre, at(x, 5)))*centre.Y + r3.Norm(at(x, 3)) + angle(x) - torsion(x)
		}},
	} {
		m, x := scattered(8, c.term)
		checkTerm(t, m, x, c.want)
	}
}

// 12 particles are written out in the kernel, and 200 go through neighbour lists.
func TestPairTerms(t *testing.T) {
	const formula = "k*s1*(s2/r)^6 - exp(-r)"
	u := func(i, j int, r float64) float64 { return 2*size(i)*math.Pow(size(j)/r, 6) - math.Exp(-r) }
	for _, n := range []int{12, 200} {
		for _, c := range []struct {
			cutoff, edge float64
			typed        bool
		}{{0, 0, false}, {1.4, 0, true}, {1.4, 6, false}, {2.9, 6, true}} {
			term := ds.Pair(formula).Exclude([2]int{1, 0}, [2]int{2, 3})
			if c.cutoff > 0 {
				term = term.Cutoff(c.cutoff)
			}
			if c.typed {
				term = term.Between("b", "a")
			}
			m, x := scattered(n, term)
			if c.edge > 0 {
				m.Box = []float64{c.edge, c.edge, c.edge}
				x[15] -= 3 * c.edge // positions are not wrapped
			}
			checkTerm(t, m, x, func(x []float64) (sum float64) {
				for j := range n {
					for i := range j {
						d := r3.Sub(at(x, i), at(x, j))
						if c.edge > 0 {
							d = r3.Vec{X: math.Remainder(d.X, c.edge), Y: math.Remainder(d.Y, c.edge), Z: math.Remainder(d.Z, c.edge)}
						}
						first, second, r := i, j, r3.Norm(d)
						if c.typed && i%2 == 0 {
							first, second = j, i
						}
						switch {
						case j == i+1 && (i == 0 || i == 2) || c.typed && i%2 == j%2:
						case c.cutoff == 0:
							sum += u(first, second, r)
						case r < c.cutoff:
							sum += u(first, second, r) - u(first, second, c.cutoff)
						}
					}
				}
				return sum
			})
		}
	}
}

// A list that has aged gives the same forces, to the bit, as one built afresh.
func TestNeighbourListsFollowATrajectory(t *testing.T) {
	e, err := ds.EngineOf(models.Dimer(100), "")
	if err != nil {
		t.Fatal(err)
	}
	m, design, p := e.NewMachine(t.Context(), random.Key{}), dynamics.Rows(e.Space.Centre()), e.NewPath(300)
	simd.Broadcast(p.X(0), e.Start)
	m.Launch(p, design)
	for j := 1; j < 290; j += 10 {
		m.Grow(p, j, 1, 10, design)
		if !slices.Equal(m.Force(p.X(j+10), design), e.NewMachine(t.Context(), random.Key{}).Force(p.X(j+10), design)) {
			t.Fatalf("the forces differ at step %d", j+10)
		}
	}
}

func TestStraightAngleHasFiniteForces(t *testing.T) {
	m, _ := scattered(3, ds.Angle("k*(theta - pi)^2", [3]int{0, 1, 2}))
	if energy, forces, err := ds.Forces(m, nil, []float64{0, 0, 0, 1, 0, 0, 2, 0, 0}); err != nil || energy != 0 || slices.Max(forces) != 0 {
		t.Errorf("energy %v, forces %v (%v)", energy, forces, err)
	}
}

func TestLargestModelRuns(t *testing.T) {
	tier.Slow(t)
	m := models.Dimer(1000)
	for i := len(m.Design); i < 100; i++ {
		m.Design = append(m.Design, ds.Param{Name: fmt.Sprint("c", i), Min: 0, Max: 1})
		m.Energy = append(m.Energy, ds.Global(fmt.Sprintf("c%d*sin(%d*dist(0, 1))/1000", i, i)))
	}
	path, err := ds.Simulate(t.Context(), m, nil, 0.4, ds.Options{Thin: 10})
	if err != nil {
		t.Fatal(err)
	}
	if energy, err := ds.Evaluate(m, path, "energy"); err != nil || len(energy) != 11 || !(slices.Max(energy) < 1000) {
		t.Errorf("energies %v (%v)", energy, err)
	}
}
