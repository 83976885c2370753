package dynamics

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// twins are the same model as one kernel and in stages. An unused computed value makes the second Staged.
func twins(t *testing.T, backend simd.Backend) (fused, staged *Machine) {
	spec := system.Spec{
		Dim: 1, Space: design.Space{{Name: "k", Min: 1, Max: 3}}, Frozen: []int{0},
		Terms: []system.Term{
			{Kind: system.Pair, Formula: "k*exp(-r^2)"}, {Kind: system.External, Formula: "x^4", Kept: true},
			{Kind: system.Func, Energy: func(x, _ []float64) float64 { return x[0] * x[1] }},
		},
		A: "energy < 4", B: "x(1) > 9", KT: kT, Friction: friction, Dt: dt, TObs: 8 * dt, Inertial: true, Collision: true,
	}
	for i := range 4 {
		spec.Particles = append(spec.Particles, system.Particle{Mass: float64(1 + i), Position: []float64{0.3 * float64(i)}})
	}
	build := func() *Machine {
		s, err := system.New(spec.Softened(0.5))
		if err != nil {
			t.Fatal(err)
		}
		return New(s, backend).NewMachine(t.Context(), random.Root(3, 0))
	}
	fused = build()
	spec.Terms = append(spec.Terms, system.Term{Kind: system.External, Formula: "x", Computes: "unused"})
	return fused, build()
}

// exercise runs every kernel, and returns all that they give.
func exercise(m *Machine) []float64 {
	design, other, alpha := Rows([]float64{2, 0.7}), Rows([]float64{1.5, 0.9}), simd.Fill(0.6)
	old, trial := m.NewPath(m.Steps), m.NewPath(m.Steps)
	simd.Broadcast(old.X(0), m.Start)
	m.Launch(old, design)
	m.Grow(old, 1, 1, m.Steps-1, design)
	results := append(slices.Clone(old.Rows), m.Head(old, 0, design), m.Heat(old, m.Steps-1), m.Reweigh(trial, old, other))
	for _, kept := range []Frames{{1, 5, 3, 2}, Frames(slices.Repeat([]int{3}, simd.Lanes))} {
		copy(trial.Rows, old.Rows)
		m.Regrow(trial, old, &kept, 1, design, &alpha)
		results = append(append(results, m.Regrow(trial, old, &kept, -1, design, &alpha)), trial.Rows...)
	}
	results = append(results, m.Drive(trial, old, m.Steps-1, design, &alpha, &Row{0, 1, 2, 5}))
	m.BlendFrames(trial, 2, trial, 1, 3, &Row{1: simd.Mask(true)})
	m.Leapfrog(trial.X(0), trial.G(0), design, 3, &Row{0.01, 0.02})
	states := make([]Row, m.Steps)
	m.Watch(states, trial, 0, design)
	return simd.Flat(slices.Concat(results, trial.Rows, states, []Row{m.Inspect(trial.X(4), design).Energy}))
}

func TestStagesGiveWhatOneKernelDoes(t *testing.T) {
	var first []float64
	for _, backend := range simd.Available() {
		fused, staged := twins(t, backend)
		want, got := exercise(fused), exercise(staged)
		if fused.Staged || !staged.Staged || !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("%s: off by %g", backend, floats.Distance(got, want, math.Inf(1)))
		}
		if first == nil {
			first = got
		}
		if !slices.Equal(got, first) {
			t.Errorf("%s differs from %s", backend, simd.Available()[0])
		}
	}
}

func TestCollisionRateDampsEveryMassAlike(t *testing.T) {
	m, _ := twins(t, simd.Portable)
	for i, k := range m.Coefficients[1:] {
		if want := math.Exp(-friction * dt); !scalar.EqualWithinRel(k.C, want, 1e-15) {
			t.Errorf("particle %d keeps %g of its velocity, want %g", i+1, k.C, want)
		}
	}
}

func TestStagedStepsAllocateNothing(t *testing.T) {
	_, m := twins(t, simd.Available()[0])
	p, design := m.NewPath(m.Steps), Rows([]float64{2, 1})
	if allocations := testing.AllocsPerRun(3, func() { m.Grow(p, 1, 1, 2, design) }); allocations > 0 {
		t.Errorf("two steps make %g allocations", allocations)
	}
}
