package dynamics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

const kT, friction, dt = 0.7, 1.3, 0.02

// machine has two particles of unequal mass on a line, and a path with its first frame set.
func machine(t *testing.T, formula string, inertial bool, steps int) (*Machine, Path) {
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{
			{Mass: 0.5, Position: []float64{-0.2}}, {Mass: 4, Position: []float64{0.3}},
		},
		Terms: []system.Term{{Kind: system.Global, Formula: formula}}, A: "x(0) < 0", B: "x(0) > 9",
		KT: kT, Friction: friction, Dt: dt, TObs: float64(steps) * dt, Inertial: inertial,
	})
	if err != nil {
		t.Fatal(err)
	}
	m := New(s, simd.Available()[0]).NewMachine(t.Context(), random.Root(3, 0))
	p := m.NewPath(steps)
	simd.Broadcast(p.X(0), m.Start)
	return m, p
}

const coupled = "x(0)^4 + 2*(x(0) - x(1))^2"

func coupledForce(x [2]float64) [2]float64 {
	return [2]float64{-4*x[0]*x[0]*x[0] - 4*(x[0]-x[1]), 4 * (x[0] - x[1])}
}

// The paper's integrator has momenta and two noises a step. Given noises that
// merge into ours, it visits the same positions.
func TestLangevinIsThePapersIntegrator(t *testing.T) {
	const steps, lane = 60, 7
	m, path := machine(t, coupled, true, steps)
	state := m.Noise.State
	m.Launch(path, nil)
	m.Grow(path, 1, 1, steps-1, nil)
	m.Noise.State = state
	merged := slices.Clone(m.Noise.Rows(2))
	merged = append(merged, m.Noise.Rows(2*(steps-1))...)

	rng, x := rand.New(rand.NewPCG(1, 1)), [2]float64(m.Start)
	var p, late [2]float64
	for j := range steps {
		f := coupledForce(x)
		for i, mass := range m.Mass {
			damp, eta := math.Exp(-friction*dt/(2*mass)), float64(merged[2*j+i][lane])
			early := math.Sqrt(mass*kT*(1-math.Pow(damp, 4)))*eta - damp*late[i]
			if j == 0 { // the first noise merges with the thermal momentum
				p[i] = rng.NormFloat64()
				early = math.Sqrt(mass*kT)*eta - damp*p[i]
			}
			p[i] = p[i]*damp + f[i]*dt/2 + early
			x[i] += p[i] * dt / mass
		}
		f = coupledForce(x)
		for i, mass := range m.Mass {
			late[i] = 0.1 * rng.NormFloat64()
			p[i] = (p[i]+f[i]*dt/2)*math.Exp(-friction*dt/(2*mass)) + late[i]
			if got := path.X(j + 1)[i][lane]; math.Abs(got-x[i]) > 1e-12 {
				t.Fatalf("frame %d, particle %d: %v, want %v", j+1, i, got, x[i])
			}
		}
	}
}

// In a harmonic well both integrators have closed-form stationary variances.
func TestEquipartition(t *testing.T) {
	const steps, k = 60000, 9.0
	for _, inertial := range []bool{true, false} {
		m, p := machine(t, "4.5*(x(0)^2 + x(1)^2)", inertial, steps)
		m.Launch(p, nil)
		m.Grow(p, 1, 1, steps-1, nil)
		for i, mass := range m.Mass {
			const skip, batches = 4000, 8
			var kinetic, potential []float64
			for lane := range simd.Lanes {
				for batch := range batches {
					var pp, xx float64
					const n = (steps - skip) / batches
					for j := skip + batch*n; j < skip+(batch+1)*n; j++ {
						x := p.X(j)[i][lane]
						momentum := mass*(p.X(j + 1)[i][lane]-x)/dt + k*x*dt/2
						pp, xx = pp+momentum*momentum/mass/n, xx+k*x*x/n
					}
					kinetic, potential = append(kinetic, pp), append(potential, xx)
				}
			}
			check := func(name string, values []float64, want float64) {
				mean, sd := stat.MeanStdDev(values, nil)
				if e := stat.StdErr(sd, float64(len(values))); math.Abs(mean-want) > 4*e {
					t.Errorf("inertial=%v, mass %g: %s is %.5f ± %.5f, want %.5f", inertial, mass, name, mean, e, want)
				}
			}
			if inertial {
				check("p²/m", kinetic, kT)
				check("kx²", potential, kT/(1-k*dt*dt/(4*mass)))
			} else {
				check("kx²", potential, kT/(1-k*dt/(2*friction)))
			}
		}
	}
}

func TestReversedNoisesRetraceAPath(t *testing.T) {
	const steps = 100
	for _, inertial := range []bool{true, false} {
		m, p := machine(t, coupled, inertial, steps)
		m.Launch(p, nil)
		m.Grow(p, 1, 1, steps-1, nil)
		// The copy starts a hair away, so it can only follow by integrating.
		back, same := m.NewPath(steps), simd.Fill(1)
		var kept Frames
		for lane := range kept {
			kept[lane] = steps - 1
			for i := range 2 {
				back.X(steps)[i][lane] = p.X(steps)[i][lane] + 1e-9
				back.X(steps - 1)[i][lane] = p.X(steps - 1)[i][lane] + 1e-9
			}
		}
		heat := m.Regrow(back, p, &kept, -1, nil, &same)
		for lane := range kept {
			gap := math.Abs(back.X(0)[0][lane] - m.Start[0])
			if !(gap < 1e-7) || gap == 0 || math.Abs(heat[lane]) > 1e-6 {
				t.Errorf("inertial=%v, lane %d: ended %g from the start, with a heat difference of %g",
					inertial, lane, gap, heat[lane])
			}
		}
	}
}
