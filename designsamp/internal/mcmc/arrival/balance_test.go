package arrival

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// The harness draws exact samples of a design and its paths by rejection, with
// scalar integrators written from the paper. A move that obeys detailed balance
// leaves the mean of every observable as it was.
//
// The design h changes the barrier, the well's position and the edge of A, and
// the time step is coarse, so that every term of the acceptance ratio matters.
const (
	mass, kT, friction = 1.7, 0.8, 2.0
	power, settle      = 2, 2
	edgeOfB            = 0.2
)

func energy(x, h float64) float64 { return h*(x*x-1)*(x*x-1) + 0.2*h*x }
func force(x, h float64) float64  { return -4*h*x*(x*x-1) - 0.2*h }
func edgeOfA(h float64) float64   { return -0.5 - 0.2*h }

type fixture struct {
	inertial bool
	dt       float64
	samples  []exactSample
}

type exactSample struct {
	h     float64
	paths [power][]float64
}

// natural returns a trajectory from equilibrium in A, if it has just settle more frames there before B.
func (f *fixture) natural(h float64, rng *rand.Rand, path []float64) []float64 {
	x := 0.0
	for ok := false; !ok; { // the energy is above −0.3·h everywhere
		x = -2.5 + (edgeOfA(h)+2.5)*rng.Float64()
		ok = rng.ExpFloat64() > (energy(x, h)+0.3*h)/kT
	}
	damp := math.Exp(-friction * f.dt / (2 * mass))
	p, kick := math.Sqrt(mass*kT)*rng.NormFloat64(), math.Sqrt(mass*kT*(1-damp*damp))
	for inA := 0; ; {
		path = append(path, x)
		if x < edgeOfA(h) {
			inA++
		}
		switch {
		case x > edgeOfB && inA == settle+1:
			return slices.Clone(path)
		case x > edgeOfB || inA > settle+1:
			return nil
		case f.inertial:
			p = p*damp + force(x, h)*f.dt/2 + kick*rng.NormFloat64()
			x += p * f.dt / mass
			p = (p+force(x, h)*f.dt/2)*damp + kick*rng.NormFloat64()
		default:
			x += force(x, h)*f.dt/friction + math.Sqrt(2*kT*f.dt/friction)*rng.NormFloat64()
		}
	}
}

func newFixture(inertial bool) *fixture {
	f, rng := &fixture{inertial: inertial, dt: 0.12}, rand.New(rand.NewPCG(1, 2))
	if inertial {
		f.dt = 0.3
	}
	buffer := make([]float64, 0, 256)
	for len(f.samples) < 200*lanes {
		s, reactive := exactSample{h: 0.2 + 0.8*rng.Float64()}, true
		for l := 0; l < power && reactive; l++ {
			s.paths[l] = f.natural(s.h, rng, buffer)
			reactive = s.paths[l] != nil
		}
		if reactive {
			f.samples = append(f.samples, s)
		}
	}
	return f
}

func (f *fixture) block(t *testing.T, proposal chain.Proposal) *Block {
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Mass: mass, Position: []float64{-1}}},
		Space: design.Space{{Name: "h", Min: 0.2, Max: 1}},
		Terms: []system.Term{{Kind: system.External, Formula: "h*(x^2 - 1)^2 + 0.2*h*x"}},
		A:     "x(0) < -0.5 - 0.2*h", B: "x(0) > 0.2", KT: kT, Friction: friction, Dt: f.dt, Inertial: f.inertial,
	})
	if err != nil {
		t.Fatal(err)
	}
	var nodes, weights [16]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	m := dynamics.New(s, simd.Available()[0]).NewMachine(t.Context(), random.Root(1, 0))
	b := NewBlock(m, chain.Target{Space: s.Space, L: power, Proposal: proposal}, func(p []float64) (float64, error) {
		z, width := 0.0, edgeOfA(p[0])+2.5
		for i, u := range &nodes {
			z += weights[i] * width * math.Exp(-energy(-2.5+u*width, p[0])/kT)
		}
		return -power * math.Log(z), nil
	}, 1e6)
	b.Settle = settle
	return b
}

func load(t *testing.T, b *Block, samples []exactSample) {
	for lane, s := range samples[:lanes] {
		b.Chains[lane].Design[0] = s.h
		for l, positions := range s.paths {
			b.Adopt(lane, l, slices.Collect(slices.Chunk(positions, 1)))
			p := &b.Chains[lane].Paths[l]
			p.Stale, p.Energy = false, energy(positions[0], s.h)
			for j, x := range positions {
				if x < edgeOfA(s.h) {
					p.Leave = j
				}
			}
			p.Heat = b.heat(p.Frames, 1, p.Leave)
		}
	}
	if err := b.Refresh(); err != nil {
		t.Fatal(err)
	}
}

var observables = []string{"h", "h²", "first x", "first energy", "first step²", "past", "transit", "middle x", "last x"}

// observe also checks that every path is of the ensemble, and that what it stores is true.
func observe(t *testing.T, b *Block) (values [lanes][9]float64) {
	for lane, c := range b.Chains {
		h := c.Design[0]
		for _, p := range c.Paths {
			x := func(j int) float64 { return p.Frames[2*j] }
			last, inA := b.Last(&p), 0
			valid := x(0) < edgeOfA(h) && x(p.Leave) < edgeOfA(h) && math.Abs(p.Energy-energy(x(0), h)) < 1e-9
			for j := range last + 1 {
				if x(j) < edgeOfA(h) {
					inA++
					valid = valid && j <= p.Leave
				}
				valid = valid && (x(j) > edgeOfB) == (j == last)
				valid = valid && math.Abs(p.Frames[2*j+1]-b.m.Coefficients[0].Gain*force(x(j), h)) < 1e-9
			}
			valid = valid && math.Abs(p.Heat-b.heat(p.Frames, 1, p.Leave)) < 1e-9
			if !valid || inA != settle+1 {
				t.Fatalf("at h = %g, not a path: %+v", h, p)
			}
			step := x(1) - x(0)
			floats.Add(values[lane][:], []float64{
				h, h * h, x(0), p.Energy, step * step, float64(p.Leave), float64(last - p.Leave), x((p.Leave + last) / 2), x(last),
			})
		}
	}
	return values
}

// repeater makes one trial over and over.
type repeater struct {
	trial    Trial
	verdicts [chain.Verdicts]float64
}

func (r *repeater) Next(int) Trial                 { return r.trial }
func (r *repeater) Done(_ int, _ int64, o Outcome) { r.verdicts[o.Verdict]++ }

var shape = design.Shape{Mean: []float64{0.5}, Factor: [][]float64{{0.7}}, Need: []float64{1}}

// drift applies a move many times, and returns the observable that moved by
// most standard errors, with the share of trials that were accepted.
func (f *fixture) drift(t *testing.T, b *Block, trial Trial) (worst string, z, accepted float64) {
	const repeats = 12
	r, changes := &repeater{trial: trial}, make([][]float64, len(observables))
	for first := 0; first < len(f.samples); first += lanes {
		load(t, b, f.samples[first:])
		before := observe(t, b)
		if err := b.Run(repeats, &shape, r); err != nil {
			t.Fatal(err)
		}
		for lane, after := range observe(t, b) {
			for k, v := range after {
				changes[k] = append(changes[k], v-before[lane][k])
			}
		}
	}
	for k, c := range changes {
		mean, sd := stat.MeanStdDev(c, nil)
		if own := math.Abs(mean) / stat.StdErr(sd, float64(len(c))); sd > 1e-9 && own > z {
			worst, z = observables[k], own
		}
	}
	return worst, z, r.verdicts[chain.Accepted] / floats.Sum(r.verdicts[:])
}

// lopsided is an independence proposal that favours large h.
func lopsided(rng *rand.Rand, from, to []float64) float64 {
	to[0] = 1.1 * math.Sqrt(rng.Float64())
	return math.Log(from[0] / to[0])
}

func TestEveryMoveKeepsTheDistribution(t *testing.T) {
	// There are about 200 comparisons, so 4 standard errors is a 1% test.
	const limit = 4
	trials := map[string]Trial{
		"design":                 {Kind: chain.JointCrossing, Size: 0.7, Alpha: 0.6},
		"design, the same noise": {Kind: chain.JointCrossing, Size: 1, Alpha: 1},
		"design, early":          {Kind: chain.JointCrossing, Size: 0.7, Alpha: 0.9, Window: chain.Window{Late: 0.75}},
		"user's proposal":        {Kind: chain.JointCrossing, Alpha: 0.9},
		"design, paths fixed":    {Kind: chain.Fixed, Size: 0.7},
		"two-way":                {Kind: chain.TwoWayCrossing, Alpha: 0.6},
		"two-way, fresh":         {Kind: chain.TwoWayCrossing},
		"two-way, middle":        {Kind: chain.TwoWayCrossing, Alpha: 0.6, Window: chain.Window{Early: 0.35, Late: 0.35}},
		"two-way, late":          {Kind: chain.TwoWayCrossing, Alpha: 0.9, Window: chain.Window{Early: 0.5}},
		"leap":                   {Kind: chain.TwoWayCrossing, Leap: toBarrier},
		"leap with a design":     {Kind: chain.JointCrossing, Size: 0.3, Leap: toBarrier},
		"forward":                {Kind: chain.Forward},
		"backward":               {Kind: chain.Backward},
	}
	for _, inertial := range []bool{true, false} {
		f := newFixture(inertial)
		for name, trial := range trials {
			t.Run(fmt.Sprintf("%s/inertial=%v", name, inertial), func(t *testing.T) {
				b := f.block(t, map[string]chain.Proposal{"user's proposal": lopsided}[name])
				if worst, z, accepted := f.drift(t, b, trial); z > limit || accepted < 0.03 {
					t.Errorf("%s drifted by %.1f standard errors, with %.0f%% accepted", worst, z, 100*accepted)
				}
			})
		}
		t.Run(fmt.Sprintf("control without the length factor/inertial=%v", inertial), func(t *testing.T) {
			lengthPower = 0
			defer func() { lengthPower = 1 }()
			if _, z, _ := f.drift(t, f.block(t, nil), trials["two-way"]); z <= limit {
				t.Errorf("the harness missed a wrong move: %.1f standard errors", z)
			}
		})
		t.Run(fmt.Sprintf("a trial with no room is counted/inertial=%v", inertial), func(t *testing.T) {
			b, r := f.block(t, nil), &repeater{trial: trials["two-way, fresh"]}
			load(t, b, f.samples)
			b.Longest = 3
			if err := b.Run(50, &shape, r); err != nil || r.verdicts[chain.TooLong] == 0 {
				t.Errorf("got %v, %v", r.verdicts, err)
			}
		})
	}
}

// toBarrier leaps part of the way to a Gaussian point beside the barrier's top, so its ratio matters.
func toBarrier(rng *rand.Rand, from []float64) (offset []float64, logRatio float64) {
	const centre, width = 0.1, 0.3
	for _, x := range from {
		back := (x - centre) / width
		z := 0.8*back + 0.6*rng.NormFloat64()
		offset = append(offset, centre+width*z-x)
		logRatio += (z*z - back*back) / 2
	}
	return offset, logRatio
}
