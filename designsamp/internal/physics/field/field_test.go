package field

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// molecule is a chain on a lattice, in dim dimensions, with every kind of term and two computed values.
func molecule(n, dim int, box []float64) system.Spec {
	rng := rand.New(rand.NewPCG(1, 1))
	numbers := func(count int, draw func() float64) (values []float64) {
		for range count {
			values = append(values, draw())
		}
		return values
	}
	runs := func(length int) (tuples [][]int) {
		for i := 0; i+length <= n; i++ {
			tuples = append(tuples, []int{i, i + 1, i + 2, i + 3}[:length])
		}
		return tuples
	}
	spec := system.Spec{
		Dim: dim, Box: box, A: "x(0) < 99", B: "x(0) > 100", KT: 1, Friction: 1, Dt: 0.1, TObs: 1,
		Space: design.Space{{Name: "a", Min: 1, Max: 2}},
	}
	side := int(math.Ceil(math.Pow(float64(n), 1/float64(dim))))
	for i := range n {
		at := []float64{float64(i % side), float64(i / side % side), float64(i / side / side)}[:dim]
		floats.Add(at, numbers(dim, func() float64 { return 0.3 * rng.Float64() }))
		spec.Particles = append(spec.Particles, system.Particle{Position: at})
	}
	q := []system.Column{{Name: "q", Values: numbers(n, rng.Float64), Changes: []system.Change{{Formula: "a*q", At: []int{2, 5}}}}}
	spec.Terms = []system.Term{
		{Kind: system.Pair, Formula: "q1*q2^2*exp(-r^2)", Columns: q, Cutoff: 1.1, HasCutoff: true, Excluded: [][2]int{{3, 2}}},
		{Kind: system.Pair, Formula: "q2/r^2", Columns: q, Computes: "crowd"},
		{Kind: system.External, Formula: "tanh(crowd/9) + x/50", Computes: "size"},
		{Kind: system.Pair, Formula: "size1*size2/sqrt(r^2 + size2^2)"},
		{Kind: system.Bond, Formula: "a*(r - 1)^2", Tuples: runs(2), Kept: true},
		{Kind: system.Global, Formula: "a*dist(0, 3)"},
	}
	if dim == 3 {
		whole := numbers(n-3, func() float64 { return float64(rng.IntN(4)) })
		spec.Terms = append(spec.Terms,
			system.Term{Kind: system.Angle, Formula: "size2*(theta - 2)^2", Tuples: runs(3)},
			system.Term{Kind: system.Dihedral, Formula: "cos(n*theta - 1)", Tuples: runs(4), Columns: []system.Column{{Name: "n", Values: whole}}},
			system.Term{Kind: system.Compound, Formula: "y(0)*dist(1, 2)", Tuples: runs(3)})
	}
	return spec
}

// bench evaluates a system at positions and designs that differ between the lanes.
type bench struct {
	*Evaluator
	x, design []simd.Row
}

func newBench(t *testing.T, spec system.Spec, backend simd.Backend) bench {
	s, err := system.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	f := New(s, backend)
	b := bench{f.NewEvaluator(make([]simd.Row, f.Rows)), make([]simd.Row, s.Coordinates), make([]simd.Row, len(s.Space))}
	simd.Broadcast(b.x, s.Start)
	rng := rand.New(rand.NewPCG(2, 2))
	b.shake(rng, 0.03)
	for lane := range simd.Lanes {
		simd.Scatter(b.design, lane, s.Space.Uniform(rng))
	}
	return b
}

func (b bench) shake(rng *rand.Rand, size float64) {
	x := simd.Flat(b.x)
	for i := range x {
		x[i] += size * rng.NormFloat64()
	}
}

// results is the two energies, then the gradient.
func (b bench) results() []simd.Row {
	b.Evaluate(Energy|Gradient, b.x, b.design)
	return slices.Clone(b.room[:b.values])
}

func specimens() map[string]system.Spec {
	return map[string]system.Spec{
		"1D": molecule(61, 1, nil), "2D": molecule(140, 2, []float64{12, 12}), "3D": molecule(125, 3, nil),
		"softened": molecule(125, 3, []float64{5, 5, 5}).Softened(0.1),
	}
}

func TestGradientIsThatOfTheEnergy(t *testing.T) {
	const h = 1e-6
	for name, spec := range specimens() {
		b := newBench(t, spec, simd.Available()[0])
		exact, direction := b.results(), make([]simd.Row, len(b.x))
		bench{x: direction}.shake(rand.New(rand.NewPCG(3, 3)), 1)
		floats.AddScaled(simd.Flat(b.x), h, simd.Flat(direction))
		up := b.results()[SoftenedRow]
		floats.AddScaled(simd.Flat(b.x), -2*h, simd.Flat(direction))
		down := b.results()[SoftenedRow]
		for lane := range simd.Lanes {
			slope := 0.0
			for i := range direction {
				slope += exact[GradientRow+i][lane] * direction[i][lane]
			}
			if want := (up[lane] - down[lane]) / (2 * h); !scalar.EqualWithinAbsOrRel(slope, want, 1e-5, 1e-5) {
				t.Errorf("%s, lane %d: the slope is %g, and the difference %g", name, lane, slope, want)
			}
		}
		if !b.listed {
			t.Errorf("%s has no neighbour lists to test", name)
		}
	}
}

func TestBackendsAgreeToTheBitAndLayoutsToRounding(t *testing.T) {
	for name, spec := range specimens() {
		var together, solo []simd.Row
		for _, backend := range simd.Available() {
			b := newBench(t, spec, backend)
			all := b.results()
			b.Solo = true
			one := b.results()
			if !slices.ContainsFunc(b.passes, func(p *pass) bool { return p.diagonal[slopes]() != nil }) {
				t.Errorf("%s has no diagonals to test", name)
			}
			if together == nil {
				together, solo = all, one
			}
			first := func(rows []simd.Row) []float64 { return simd.Gather(make([]float64, len(rows)), rows, 0) }
			if !slices.Equal(all, together) || !slices.Equal(first(one), first(solo)) {
				t.Errorf("%s: %s differs from %s", name, backend, simd.Available()[0])
			}
			if !floats.EqualApprox(first(one), first(all), 1e-11) {
				t.Errorf("%s: a lane alone is off by %g", name, floats.Distance(first(one), first(all), math.Inf(1)))
			}
		}
	}
}

func TestSoftnessSparesKeptTerms(t *testing.T) {
	spec := molecule(30, 3, nil)
	kept := spec
	kept.Terms = spec.Terms[4:5]
	kept.Terms = append(spec.Terms[1:2:2], kept.Terms...) // a computed value, so that this too has a field
	whole, part := newBench(t, spec.Softened(0.1), simd.Portable), newBench(t, kept.Softened(0.1), simd.Portable)
	all, bonds := whole.results(), part.results()[EnergyRow]
	for lane, softness := range whole.design[1] {
		want := bonds[lane] + softness*(all[EnergyRow][lane]-bonds[lane])
		if !scalar.EqualWithinRel(all[SoftenedRow][lane], want, 1e-12) {
			t.Errorf("lane %d: the softened energy is %g, want %g", lane, all[SoftenedRow][lane], want)
		}
	}
}

// The steps are short enough for lists to be reused, and add up to enough for them to go stale.
func TestListsMissNoPairAsParticlesMove(t *testing.T) {
	for _, box := range [][]float64{nil, {9}, {9, 7}, {2.5, 12}, {6, 5, 7}, {8, 2.5, 8}, {2.5, 8, 2.5}} {
		const particles, cutoff = 80, 1
		rng, dim := rand.New(rand.NewPCG(4, 4)), cmp.Or(len(box), 3)
		spec := molecule(particles, dim, box)
		spec.Terms = []system.Term{{Kind: system.Pair, Formula: "r", Cutoff: cutoff, HasCutoff: true}}
		s, err := system.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		lists, x := newNeighbours(s.NewPairs(spec.Terms[0]), dim), slices.Clone(s.Start)
		for step := range 60 {
			for i := range x {
				x[i] += (0.02 + 30*float64(step%30/29)) * rng.NormFloat64()
			}
			var got, want [][2]int
			near := func(i, j int) bool {
				gap := floats.SubTo(make([]float64, dim), x[i*dim:][:dim], x[j*dim:][:dim])
				for axis, edge := range box {
					gap[axis] = math.Remainder(gap[axis], edge)
				}
				return floats.Norm(gap, 2) < cutoff
			}
			pairs, _ := lists.of(0, x)
			for p := range slices.Chunk(pairs, 2) {
				if near(int(p[0]), int(p[1])) {
					got = append(got, [2]int{int(p[0]), int(p[1])})
				}
			}
			for k := range particles * particles {
				if i, j := k/particles, k%particles; i < j && near(i, j) {
					want = append(want, [2]int{i, j})
				}
			}
			slices.SortStableFunc(want, func(a, b [2]int) int { return a[0] + a[1] - b[0] - b[1] })
			if !slices.Equal(got, want) {
				t.Fatalf("box %v, step %d: %d pairs, want %d in order", box, step, len(got), len(want))
			}
		}
	}
}

func TestLostLaneSparesTheOthers(t *testing.T) {
	b := newBench(t, molecule(140, 2, []float64{12, 12}), simd.Available()[0])
	want := b.results()[EnergyRow]
	for _, lost := range []float64{math.NaN(), math.Inf(1), 1e300} {
		b.x[7][0] = lost
		if got := b.results()[EnergyRow]; !slices.Equal(got[1:], want[1:]) {
			t.Errorf("with %g in lane 0, the energies are %v, want %v", lost, got, want)
		}
	}
}
