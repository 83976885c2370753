package dynamics

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// The streams of every kernel. Before and after are in the direction of travel.
const (
	designStream = iota
	workStream
	here
	before
	after
	oldHere
	oldBefore
	oldAfter
	streamCount
)

// The rows of workStream.
const (
	argRow      = 0 // two arguments
	resultRow   = 2 // four results
	lanewiseRow = 6 // the lanewise energy, then its gradient
)

type kernelID int

const (
	growFresh kernelID = iota
	growMixed
	growMixedHeat
	growStaggered
	growStaggeredHeat
	drive
	census
	launch
	heat
	reweigh
	head
	inspect
	watch
	blend
	leapfrog
	allowed
	kernelCount
)

var builders = [kernelCount]func(sketch) []simd.Output{
	growFresh:     func(s sketch) []simd.Output { return s.grow(growth{}) },
	growMixed:     func(s sketch) []simd.Output { return s.grow(growth{mixed: true}) },
	growMixedHeat: func(s sketch) []simd.Output { return s.grow(growth{mixed: true, backward: true}) },
	growStaggered: func(s sketch) []simd.Output { return s.grow(growth{mixed: true, staggered: true}) },
	growStaggeredHeat: func(s sketch) []simd.Output {
		return s.grow(growth{mixed: true, backward: true, staggered: true})
	},
	drive:    sketch.drive,
	census:   sketch.census,
	launch:   sketch.launch,
	heat:     func(s sketch) []simd.Output { return s.accumulate(0, s.heat(s.stored(here), before, after)) },
	reweigh:  sketch.reweigh,
	head:     sketch.head,
	inspect:  sketch.inspect,
	watch:    sketch.watch,
	blend:    sketch.blend,
	leapfrog: sketch.leapfrog,
	allowed:  func(s sketch) []simd.Output { return s.results(s.Number(s.frame.Allowed())) },
}

// sketch builds one kernel.
type sketch struct {
	*expr.Graph
	e     *Engine
	x     []*expr.Node // the positions of the stream here
	frame system.Frame
}

func (e *Engine) newSketch() sketch {
	g := expr.New()
	x := g.Loads(here, 0, e.Coordinates)
	return sketch{g, e, x, e.Frame(g, x, g.Uniforms(designStream, 0, len(e.Space)))}
}

func (s sketch) arg(i int) *expr.Node { return s.Uniform(workStream, argRow+i) }

func (s sketch) results(values ...*expr.Node) []simd.Output {
	return simd.Outputs(workStream, resultRow, values...)
}

func (s sketch) accumulate(i int, v *expr.Node) []simd.Output {
	return simd.Outputs(workStream, resultRow+i, s.Add(s.Load(workStream, resultRow+i), v))
}

// each builds one node for each coordinate.
func (s sketch) each(f func(i int, k Coefficients) *expr.Node) []*expr.Node {
	nodes := make([]*expr.Node, len(s.x))
	for i, k := range s.e.Coefficients {
		nodes[i] = f(i, k)
	}
	return nodes
}

// weighted is Σ weight·value. With equal masses the weights factor out.
func (s sketch) weighted(weight func(Coefficients) float64, value func(i int, k Coefficients) *expr.Node) *expr.Node {
	unit := weight(s.e.Coefficients[0])
	terms := s.each(func(i int, k Coefficients) *expr.Node { return s.Scale(weight(k)/unit, value(i, k)) })
	return s.Scale(unit, s.Sum(terms...))
}

func (s sketch) gap(to, from, i int) *expr.Node { return s.Sub(s.Load(to, i), s.Load(from, i)) }
func (s sketch) stored(stream int) []*expr.Node { return s.Loads(stream, len(s.x), len(s.x)) }

func (s sketch) energy() *expr.Node {
	if s.e.Lanewise == nil {
		return s.frame.Energy()
	}
	return s.Add(s.frame.Energy(), s.lanewise(0))
}

// trueEnergy is energy with no softness, which is what the states see.
func (s sketch) trueEnergy() *expr.Node {
	if s.e.Lanewise == nil {
		return s.frame.TrueEnergy()
	}
	return s.Add(s.frame.TrueEnergy(), s.Load(workStream, lanewiseRow))
}

// lanewise is a row of the lanewise energy and its gradient, with any softness.
func (s sketch) lanewise(row int) *expr.Node {
	value := s.Load(workStream, lanewiseRow+row)
	if s.e.SoftensLanewise() {
		return s.Mul(s.frame.Softness(), value)
	}
	return value
}

// force is f·gain(k).
func (s sketch) force(gain func(Coefficients) float64) []*expr.Node {
	unit := gain(s.e.Coefficients[0])
	f := s.Gradient(s.frame.Energy(), -unit, s.x)
	return s.each(func(i int, k Coefficients) *expr.Node {
		scaled := s.Scale(gain(k)/unit, f[i])
		if s.e.Lanewise == nil {
			return scaled
		}
		return s.Add(scaled, s.Scale(-gain(k), s.lanewise(1+i)))
	})
}

func (s sketch) scaledForce() []*expr.Node {
	return s.force(func(k Coefficients) float64 { return k.Gain })
}

// oldNoise is σ·η of the old path's step.
func (s sketch) oldNoise(i int, k Coefficients) *expr.Node {
	step := s.gap(oldAfter, oldHere, i)
	drift := s.Add(s.Scale(k.C, s.gap(oldHere, oldBefore, i)), s.Load(oldHere, len(s.x)+i))
	return s.Sub(step, drift)
}

// work is (β/2) f·d, for the scaled force g and a displacement d.
func (s sketch) work(g []*expr.Node, d func(i int) *expr.Node) *expr.Node {
	return s.weighted(
		func(k Coefficients) float64 { return 1 / (2 * s.e.KT * k.Gain) },
		func(i int, _ Coefficients) *expr.Node { return s.Product(g[i], d(i)) })
}

// heat is a frame's share of ln P(forward noises)/P(backward noises). The
// kinetic parts telescope to the shooting point, where they cancel.
func (s sketch) heat(g []*expr.Node, from, to int) *expr.Node {
	return s.work(g, func(i int) *expr.Node { return s.gap(to, from, i) })
}

// growth selects a variant of the step.
type growth struct {
	// mixed makes the noise arg 0 times the old path's plus arg 1 times fresh noise.
	mixed bool
	// backward accumulates the heat of the new frames less that of the old.
	backward bool
	// staggered holds each lane back for as many steps as result 1 says.
	staggered bool
}

func (s sketch) grow(variant growth) (out []simd.Output) {
	g := s.scaledForce()
	moving, held := s.Bool(true), oldAfter
	if variant.staggered {
		moving = s.Compare(expr.LessEq, s.Load(workStream, resultRow+1), s.Const(0))
		out = s.accumulate(1, s.Const(-1))
	}
	if variant.backward { // the forward pass has already set those frames
		held = after
	}
	next := s.each(func(i int, k Coefficients) *expr.Node {
		d := s.Scale(k.C, s.gap(here, before, i))
		fresh := s.Scale(k.Sigma, s.Noise(i))
		if variant.mixed {
			d = s.Add(d, s.Mul(s.arg(0), s.oldNoise(i, k)))
			fresh = s.Mul(s.arg(1), fresh)
		}
		// The force is ready last, so it is added last.
		return s.Select(moving, s.Add(s.Add(s.Add(s.x[i], d), fresh), g[i]), s.Load(held, i))
	})
	out = slices.Concat(simd.Outputs(after, 0, next...), simd.Outputs(here, len(g), g...), out)
	if variant.backward {
		// The kernel runs backward in time, so "before" is the later frame.
		fresh := s.work(g, func(i int) *expr.Node { return s.Sub(s.Load(before, i), next[i]) })
		change := s.Sub(fresh, s.heat(s.stored(oldHere), oldAfter, oldBefore))
		out = append(out, s.accumulate(0, s.Select(moving, change, s.Const(0)))...)
	}
	return out
}

// drive is a step whose noise is mixed with the old path's for as many steps as result 1 says, and
// then fresh. It accumulates the heat, in the direction of travel.
func (s sketch) drive() []simd.Output {
	g := s.scaledForce()
	fresh := s.Compare(expr.LessEq, s.Load(workStream, resultRow+1), s.Const(0))
	weight := s.Select(fresh, s.Const(1), s.arg(1))
	next := s.each(func(i int, k Coefficients) *expr.Node {
		old := s.Select(fresh, s.Const(0), s.Mul(s.arg(0), s.oldNoise(i, k)))
		kick := s.Add(old, s.Mul(weight, s.Scale(k.Sigma, s.Noise(i))))
		d := s.Add(kick, s.Scale(k.C, s.gap(here, before, i)))
		return s.Add(s.Add(s.x[i], d), g[i])
	})
	heat := s.work(g, func(i int) *expr.Node { return s.Sub(next[i], s.Load(before, i)) })
	return slices.Concat(
		simd.Outputs(after, 0, next...), simd.Outputs(here, len(g), g...),
		s.accumulate(0, heat), s.accumulate(1, s.Const(-1)))
}

// census counts the states in the stream oldHere: those that are InA, and those that end a trajectory.
func (s sketch) census() []simd.Output {
	state, inA := s.Load(oldHere, 0), s.Const(float64(InA))
	return slices.Concat(
		s.accumulate(0, s.Number(s.Compare(expr.Equal, state, inA))),
		s.accumulate(1, s.Number(s.Compare(expr.LessEq, s.Const(float64(InB)), state))))
}

// launch takes the first step, with thermal momenta.
func (s sketch) launch() []simd.Output {
	g := s.scaledForce()
	return simd.Outputs(after, 0, s.each(func(i int, k Coefficients) *expr.Node {
		return s.Sum(s.x[i], s.Scale(1/(1+k.C), g[i]), s.Scale(k.Reach(), s.Noise(i)))
	})...)
}

// reweigh recomputes the forces at the old path's positions, which the stream
// here must also hold. It stores them in the stream after, and accumulates the
// change in the log probability of the noises.
func (s sketch) reweigh() []simd.Output {
	g, old := s.scaledForce(), s.stored(oldHere)
	change := s.weighted(
		func(k Coefficients) float64 { return 1 / (k.Sigma * k.Sigma) },
		func(i int, k Coefficients) *expr.Node {
			delta := s.Sub(g[i], old[i])
			return s.Product(delta, s.Add(s.oldNoise(i, k), s.Scale(-0.5, delta)))
		})
	return append(simd.Outputs(after, len(g), g...), s.accumulate(0, change)...)
}

// head is the log weight of a path's start: its Boltzmann factor, and the
// part of the first step's probability that is not kinetic.
func (s sketch) head() []simd.Output {
	g := s.scaledForce()
	kick := s.weighted(
		func(k Coefficients) float64 { return -(1 - k.C) / (1 + k.C) / (2 * k.Sigma * k.Sigma) },
		func(i int, _ Coefficients) *expr.Node { return s.Product(g[i], g[i]) })
	return s.results(s.Sum(s.Scale(-1/s.e.KT, s.energy()), s.heat(g, here, after), kick))
}

// finite is the mask of lanes whose positions are all finite.
func (s sketch) finite() *expr.Node {
	sum := s.Sum(s.x...)
	return s.Compare(expr.Equal, s.Sub(sum, sum), s.Const(0))
}

func (s sketch) inspect() []simd.Output {
	u := s.trueEnergy()
	inA, inB := s.frame.States(u)
	// x − x turns a position that is not finite into an energy that is not.
	sum := s.Sum(s.x...)
	return s.results(s.Add(s.energy(), s.Sub(sum, sum)), s.Number(inA), s.products(inB, u), s.frame.Score(u))
}

// products is the sum of the states of the products that hold, in units of InB.
func (s sketch) products(inB, energy *expr.Node) *expr.Node {
	return s.Add(s.Number(inB), s.Scale(float64(InRival/InB), s.frame.CountRivals(energy)))
}

// watch writes each frame's State to the stream after.
func (s sketch) watch() []simd.Output {
	u := s.trueEnergy()
	inA, inB := s.frame.States(u)
	code := s.Add(s.Select(inA, s.Const(float64(InA)), s.Const(0)), s.Select(inB, s.Const(float64(InB)), s.Const(0)))
	if s.e.HasRivals() {
		code = s.Add(code, s.Scale(float64(InRival), s.frame.CountRivals(u)))
	}
	if s.e.HasRivals() && !s.e.statesInGo() { // otherwise refine does this
		code = s.Select(s.Compare(expr.Less, s.Const(float64(InRival)), code), s.Const(float64(Both)), code)
	}
	return simd.Outputs(after, 0, s.Select(s.finite(), code, s.Const(float64(Lost))))
}

// blend copies one configuration's worth of rows, in the lanes of the mask in arg 0.
func (s sketch) blend() []simd.Output {
	return simd.Outputs(here, 0, s.each(func(i int, _ Coefficients) *expr.Node {
		return s.Select(s.arg(0), s.Load(oldHere, i), s.x[i])
	})...)
}

// leapfrog kicks the velocities in the stream after by arg 0, then drifts by
// arg 1, in place, with unit masses and temperature.
func (s sketch) leapfrog() []simd.Output {
	f := s.force(func(Coefficients) float64 { return 1 / s.e.KT })
	v := s.each(func(i int, _ Coefficients) *expr.Node { return s.Add(s.Load(after, i), s.Mul(s.arg(0), f[i])) })
	x := s.each(func(i int, _ Coefficients) *expr.Node { return s.Add(s.x[i], s.Mul(s.arg(1), v[i])) })
	return append(simd.Outputs(after, 0, v...), simd.Outputs(here, 0, x...)...)
}
