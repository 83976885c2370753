package chain

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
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
	steps              = 14
	mass, kT, friction = 1.7, 0.8, 2.0
	power              = 2
)

func energy(x, h float64) float64 { return h*(x*x-1)*(x*x-1) + 0.5*h*x }
func force(x, h float64) float64  { return -4*h*x*(x*x-1) - 0.5*h }
func edgeOfA(h float64) float64   { return -0.3 - 0.2*h }

type fixture struct {
	inertial bool
	dt       float64
	samples  []exactSample
}

type exactSample struct {
	h     float64
	paths [power][steps + 1]float64
}

func (f *fixture) natural(h float64, rng *rand.Rand) (path [steps + 1]float64) {
	x := 0.0
	for ok := false; !ok; { // the energy is above −0.6·h everywhere
		x = -3 + (edgeOfA(h)+3)*rng.Float64()
		ok = rng.ExpFloat64() > (energy(x, h)+0.6*h)/kT
	}
	damp := math.Exp(-friction * f.dt / (2 * mass))
	p, kick := math.Sqrt(mass*kT)*rng.NormFloat64(), math.Sqrt(mass*kT*(1-damp*damp))
	for j := range path {
		if path[j] = x; f.inertial {
			p = p*damp + force(x, h)*f.dt/2 + kick*rng.NormFloat64()
			x += p * f.dt / mass
			p = (p+force(x, h)*f.dt/2)*damp + kick*rng.NormFloat64()
		} else {
			x += force(x, h)*f.dt/friction + math.Sqrt(2*kT*f.dt/friction)*rng.NormFloat64()
		}
	}
	return path
}

func newFixture(inertial bool) *fixture {
	f, rng := &fixture{inertial: inertial, dt: 0.12}, rand.New(rand.NewPCG(1, 2))
	if inertial {
		f.dt = 0.3
	}
	for len(f.samples) < 400*Lanes {
		s, reactive := exactSample{h: 0.2 + 0.8*rng.Float64()}, true
		for l := 0; l < power && reactive; l++ {
			s.paths[l] = f.natural(s.h, rng)
			reactive = s.paths[l][steps] > 0.2 && s.paths[l][steps] < 50
		}
		if reactive {
			f.samples = append(f.samples, s)
		}
	}
	return f
}

func (f *fixture) block(t testing.TB, proposal Proposal) *Block {
	s, err := system.New(system.Spec{
		Dim: 1, Particles: []system.Particle{{Mass: mass, Position: []float64{-1}}},
		Space: design.Space{{Name: "h", Min: 0.2, Max: 1}},
		Terms: []system.Term{{Kind: system.External, Formula: "h*(x^2 - 1)^2 + 0.5*h*x"}},
		A:     "x(0) < -0.3 - 0.2*h", B: "x(0) > 0.2 && x(0) < 50",
		KT: kT, Friction: friction, Dt: f.dt, TObs: steps * f.dt, Inertial: f.inertial,
	})
	if err != nil {
		t.Fatal(err)
	}
	var nodes, weights [24]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	m := dynamics.New(s, simd.Available()[0]).NewMachine(t.Context(), random.Root(1, 0))
	return NewBlock(m, Target{Space: s.Space, L: power, Proposal: proposal}, func(p []float64) (float64, error) {
		z, width := 0.0, edgeOfA(p[0])+3
		for i, u := range &nodes {
			z += weights[i] * width * math.Exp(-energy(-3+u*width, p[0])/kT)
		}
		return -power * math.Log(z), nil
	})
}

func load(t testing.TB, b *Block, samples []exactSample) {
	for lane, s := range samples[:Lanes] {
		b.Design[0][lane] = s.h
		for l, p := range b.Paths {
			for j, x := range s.paths[l] {
				p.X(j)[0][lane] = x
			}
		}
	}
	for l, p := range b.Paths {
		b.Machine.Reweigh(p, p, b.Design)
		b.Heads[l] = b.Machine.Head(p, 0, b.Design)
	}
	if err := b.Refresh(); err != nil {
		t.Fatal(err)
	}
}

var observables = []string{
	"h", "h²", "first x", "first energy", "first step²", "middle x", "last x", "last step²", "transit",
}

func observe(b *Block) (values [Lanes][9]float64) {
	for _, p := range b.Paths {
		c := b.Machine.Crossing(p, b.Design)
		for lane, h := range b.Design[0] {
			x := func(j int) float64 { return p.X(j)[0][lane] }
			first, last := x(1)-x(0), x(steps)-x(steps-1)
			for k, v := range []float64{
				h, h * h, x(0), energy(x(0), h), first * first, x(steps / 2), x(steps), last * last,
				float64(c.Arrive[lane] - c.Leave[lane]),
			} {
				values[lane][k] += v
			}
		}
	}
	return values
}

// drift applies a move many times, and returns the observable that moved by
// most standard errors, with the share of trials that were accepted.
func (f *fixture) drift(t *testing.T, b *Block, move func() *Outcome) (worst string, z, accepted float64) {
	const repeats = 12
	changes := make([][]float64, len(observables))
	for first := 0; first < len(f.samples); first += Lanes {
		load(t, b, f.samples[first:])
		before := observe(b)
		for range repeats {
			accepted += float64(move().Count(Accepted)) / float64(repeats*len(f.samples))
		}
		for lane, after := range observe(b) {
			for k, v := range after {
				changes[k] = append(changes[k], v-before[lane][k])
			}
		}
		checkCaches(t, b)
	}
	for k, c := range changes {
		if mean, sd := stat.MeanStdDev(c, nil); sd > 0 && math.Abs(mean)/stat.StdErr(sd, float64(len(c))) > z {
			worst, z = observables[k], math.Abs(mean)/stat.StdErr(sd, float64(len(c)))
		}
	}
	return worst, z, accepted
}

// checkCaches recomputes the stored forces and heads.
func checkCaches(t *testing.T, b *Block) {
	for l, p := range b.Paths {
		change, head := b.Machine.Reweigh(b.trial.Paths[l], p, b.Design), b.Machine.Head(p, 0, b.Design)
		for lane := range Lanes {
			if !(math.Abs(change[lane]) < 1e-9 && math.Abs(head[lane]-b.Heads[l][lane]) < 1e-9) {
				t.Fatalf("path %d has stale forces or a stale head in lane %d", l, lane)
			}
		}
	}
}

// lopsided is an independence proposal that favours large h.
func lopsided(rng *rand.Rand, from, to []float64) float64 {
	to[0] = 1.1 * math.Sqrt(rng.Float64())
	return math.Log(from[0] / to[0])
}

func TestEveryMoveKeepsTheDistribution(t *testing.T) {
	// There are about 250 comparisons, so 4 standard errors is a 2% test.
	const limit = 4
	for _, inertial := range []bool{true, false} {
		f := newFixture(inertial)
		base := Move{To: 1, Alpha: simd.Fill(0.6), Size: simd.Fill(0.7)}
		base.Shape = design.Shape{Mean: []float64{0.5}, Factor: [][]float64{{0.7}}, Need: []float64{1}}
		moves := map[string]Move{}
		for base.Kind = range Kinds {
			moves[base.Kind.String()] = base
		}
		variant := func(name string, kind Kind, change func(*Move)) {
			base.Kind = kind
			mv := base
			change(&mv)
			moves[name] = mv
		}
		variant("the paper's", Joint, func(mv *Move) { mv.Gaussian = []float64{0.3} })
		variant("late frames, same noise", Joint, func(mv *Move) { mv.From, mv.Alpha = 0.5, simd.Fill(1) })
		variant("user's proposal", Joint, func(*Move) {})
		for _, kind := range []Kind{JointCrossing, TwoWayCrossing} {
			if inertial || kind == TwoWayCrossing { // two overdamped paths seldom both survive fresh noise
				variant(kind.String()+", leaping", kind, func(mv *Move) { mv.Alpha, mv.Size, mv.Leap = Row{}, simd.Fill(0.2), toBarrier })
			}
			variant(kind.String()+", in windows", kind, func(mv *Move) {
				for lane := range mv.Window {
					mv.Window[lane] = [...]Window{{Late: 0.75}, {Early: 0.35, Late: 0.35}, {Early: 0.5}}[lane%3]
				}
			})
		}
		for name, mv := range moves {
			t.Run(fmt.Sprintf("%s/inertial=%v", name, inertial), func(t *testing.T) {
				b := f.block(t, nil)
				if name == "user's proposal" {
					b.Proposal = lopsided
				}
				worst, z, accepted := f.drift(t, b, func() *Outcome {
					o, err := b.Do(&mv)
					if err != nil {
						t.Fatal(err)
					}
					return o
				})
				if z > limit || accepted < 0.03 {
					t.Errorf("%s drifted by %.1f standard errors, with %.0f%% accepted", worst, z, 100*accepted)
				}
			})
		}
		t.Run(fmt.Sprintf("control without the heat/inertial=%v", inertial), func(t *testing.T) {
			b := f.block(t, nil)
			if _, z, _ := f.drift(t, b, func() *Outcome { return backwardWithoutHeat(b) }); z <= limit {
				t.Errorf("the harness missed a wrong move: %.1f standard errors", z)
			}
		})
	}
}

func backwardWithoutHeat(b *Block) *Outcome {
	const k = steps - 2
	b.outcome = Outcome{}
	trial, old := b.seed(0, k, k)
	b.regrowStart(0, new(everyLane(k)), b.Design, &Row{})
	b.outcome.weigh(b.Machine.Heat(old, k), b.Machine.Heat(trial, k))
	b.decide(false, Row{})
	if b.outcome.open() {
		b.keepFrames(0, 0, k+1)
		b.keepHead(0)
	}
	return &b.outcome
}

func TestRejectionKeepsTheOldEstimate(t *testing.T) {
	f := newFixture(false)
	b := f.block(t, nil)
	b.reciprocal = func([]float64) (float64, error) { return b.Machine.Rand.NormFloat64(), nil }
	load(t, b, f.samples)
	rejected := 0
	mv := Move{Kind: Joint, To: 1, Size: simd.Fill(1), Gaussian: []float64{0.1}, Alpha: simd.Fill(0.9)}
	for range 50 {
		before := b.Reciprocal
		o, _ := b.Do(&mv)
		rejected += o.Count(Metropolis)
		for lane, v := range o.Verdict {
			if (v == Accepted) == (b.Reciprocal[lane] == before[lane]) {
				t.Fatalf("verdict %q took the estimate from %g to %g", v, before[lane], b.Reciprocal[lane])
			}
		}
	}
	if rejected == 0 {
		t.Error("no trial was rejected after drawing an estimate")
	}
}

// A lane whose trial reaches NaN is rejected as such, and the other lanes' trials are unchanged.
func TestNaNStaysInItsLane(t *testing.T) {
	f := newFixture(true)
	clean, poisoned := f.block(t, nil), f.block(t, nil)
	mv := Move{Kind: TwoWay, From: 0.5, To: 0.5, Alpha: simd.Fill(0.99)}
	var trials [2][]Row
	for i, b := range []*Block{clean, poisoned} {
		load(t, b, f.samples)
		if b == poisoned {
			mv.Alpha[5] = math.NaN()
		}
		o, err := b.Do(&mv)
		if err != nil || (o.Verdict[5] == NotFinite) != (b == poisoned) || o.Count(NotFinite) > 1 {
			t.Fatalf("verdicts %v, error %v", o.Verdict, err)
		}
		trials[i] = b.trial.Paths[0].Rows
		checkCaches(t, b)
	}
	for i, row := range trials[1] {
		if row[5] = trials[0][i][5]; i%2 == 0 && row != trials[0][i] {
			t.Fatalf("row %d differs outside the poisoned lane", i)
		}
	}
}

func TestMovesAllocateNothing(t *testing.T) {
	f := newFixture(true)
	b := f.block(t, nil)
	load(t, b, f.samples)
	mv := Move{To: 1, Alpha: simd.Fill(0.9), Size: simd.Fill(0.5), Shape: b.Space.FlatShape()}
	for mv.Kind = range Kinds {
		batch := func() {
			for range 50 {
				_, _ = b.Do(&mv)
			}
		}
		if n := testing.AllocsPerRun(2, batch); n > 0 {
			t.Errorf("%s: %v allocations", mv.Kind, n)
		}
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
