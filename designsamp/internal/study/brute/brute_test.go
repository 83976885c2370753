package brute

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

const dt, steps = 0.001, 200

// spring is a Brownian particle in a harmonic well, with A and B on either side of a gap.
func spring(t *testing.T) *dynamics.Engine {
	t.Helper()
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Position: []float64{-1}}},
		Space: design.Space{{Name: "k", Min: 0, Max: 4}},
		Terms: []system.Term{{Kind: system.External, Formula: "k*x^2/2"}},
		A:     "x(0) < -0.5", B: "x(0) > 0.5", KT: 1, Friction: 1, Dt: dt, TObs: steps * dt,
	})
	if err != nil {
		t.Fatal(err)
	}
	return dynamics.New(s, simd.Available()[0])
}

// With no force the committor is linear between the edges. Discrete steps overshoot, which moves each edge out by
// −ζ(½)/√(2π) standard deviations of a step (Siegmund's correction).
func TestShotsFindTheFreeCommittor(t *testing.T) {
	const x, rows = -0.25, 500
	m := spring(t).NewMachine(t.Context(), random.Root(1, 0))
	var shots Shots
	if err := shots.Shoot(m, []float64{0}, []float64{x}, rows, 100*steps); err != nil {
		t.Fatal(err)
	}
	const n = rows * lanes
	if shots.ToA+shots.ToB != n || shots.Undecided != 0 {
		t.Fatalf("%d shots ended as %+v", n, shots)
	}
	edge := 0.5 + 0.5826*math.Sqrt(2*dt)
	want := (x + edge) / (2 * edge)
	got := float64(shots.ToB) / n
	if !(math.Abs(got-want) < 4*math.Sqrt(want*(1-want)/n)) {
		t.Errorf("the committor is %g, want %g", got, want)
	}
}

// At k = 4 the first and last positions are jointly Gaussian, so P is an integral over the first.
func TestProbabilityMatchesGaussianIntegral(t *testing.T) {
	const k, rows, dx = 4, 1000, 1e-3
	r, err := New(t.Context(), spring(t), random.Root(1, 0), mcmc.Team{Chains: 32, Threads: 1}, []float64{k})
	if err != nil {
		t.Fatal(err)
	}
	if err := r.Run(rows, func(float64) {}); err != nil {
		t.Fatal(err)
	}
	decay := math.Pow(1-k*dt, steps)
	variance := (1 - decay*decay) / (k * (1 - k*dt/2))
	var reactive, z float64
	for x := -0.5 - dx/2; x > -4; x -= dx {
		weight := math.Exp(-k * x * x / 2)
		z += weight
		reactive += weight * math.Erfc((0.5-decay*x)/math.Sqrt(2*variance)) / 2
	}
	want := reactive / z
	got := r.Estimate()
	if r.Trajectories() != 32*rows || !(math.Abs(got.Value-want) < 4*got.Error) || got.Error > want/10 {
		t.Errorf("%d trajectories give %v, want %g", r.Trajectories(), got, want)
	}
}
