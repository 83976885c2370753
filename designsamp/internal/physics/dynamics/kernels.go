package dynamics

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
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
	lanewiseRow = 6 // the energy of the Go functions, then its gradient; any field has the rows after those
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
	kicks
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
	kicks:    sketch.kicks,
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

// oldNoise is σ·η of the old path's step.
func (s sketch) oldNoise(i int) *expr.Node {
	step := s.gap(oldAfter, oldHere, i)
	drift := s.Add(s.scale(i, persistence, s.gap(oldHere, oldBefore, i)), s.Load(oldHere, s.e.Coordinates+i))
	return s.Sub(step, drift)
}

// work is (β/2) f·d, for the scaled force g and a displacement d.
func (s sketch) work(g []*expr.Node, d func(i int) *expr.Node) *expr.Node {
	return s.weighted(
		func(k Coefficients) float64 { return 1 / (2 * s.e.KT * k.Gain) },
		func(i int) *expr.Node { return s.Product(g[i], d(i)) })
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
		out = s.accumulate(1, s.once(s.Const(-1)))
	}
	if variant.backward { // the forward pass has already set those frames
		held = after
	}
	next := s.each(func(i int) *expr.Node {
		d := s.scale(i, persistence, s.gap(here, before, i))
		fresh := s.scale(i, sigma, s.Noise(i))
		if variant.mixed {
			d = s.Add(d, s.Mul(s.arg(0), s.oldNoise(i)))
			fresh = s.Mul(s.arg(1), fresh)
		}
		// The force is ready last, so it is added last.
		return s.Select(moving, s.Add(s.Add(s.Add(s.x[i], d), fresh), g[i]), s.Load(held, i))
	})
	out = slices.Concat(simd.Outputs(after, 0, next...), s.store(here, g), s.screen(g), out)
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
	next := s.each(func(i int) *expr.Node {
		old := s.Select(fresh, s.Const(0), s.Mul(s.arg(0), s.oldNoise(i)))
		kick := s.Add(old, s.Mul(weight, s.scale(i, sigma, s.Noise(i))))
		d := s.Add(kick, s.scale(i, persistence, s.gap(here, before, i)))
		return s.Add(s.Add(s.x[i], d), g[i])
	})
	heat := s.work(g, func(i int) *expr.Node { return s.Sub(next[i], s.Load(before, i)) })
	return slices.Concat(
		simd.Outputs(after, 0, next...), s.store(here, g), s.screen(g),
		s.accumulate(0, heat), s.accumulate(1, s.once(s.Const(-1))))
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
	return simd.Outputs(after, 0, s.each(func(i int) *expr.Node {
		drift := s.scale(i, func(k Coefficients) float64 { return 1 / (1 + k.C) }, g[i])
		return s.Sum(s.x[i], drift, s.scale(i, Coefficients.Reach, s.Noise(i)))
	})...)
}

// reweigh recomputes the forces at the old path's positions, which the stream
// here must also hold. It stores them in the stream after, and accumulates the
// change in the log probability of the noises.
func (s sketch) reweigh() []simd.Output {
	g, old := s.scaledForce(), s.stored(oldHere)
	change := s.weighted(
		func(k Coefficients) float64 { return 1 / k.Variance() },
		func(i int) *expr.Node {
			delta := s.Sub(g[i], old[i])
			return s.Product(delta, s.Add(s.oldNoise(i), s.Scale(-0.5, delta)))
		})
	return append(s.store(after, g), s.accumulate(0, change)...)
}

// head is the log weight of a path's start: its Boltzmann factor, and the
// part of the first step's probability that is not kinetic.
func (s sketch) head() []simd.Output {
	g := s.scaledForce()
	kick := s.weighted(
		func(k Coefficients) float64 { return -(1 - k.C) / (1 + k.C) / (2 * k.Variance()) },
		func(i int) *expr.Node { return s.Product(g[i], g[i]) })
	weight := s.Sum(s.once(s.Scale(-1/s.e.KT, s.energy())), s.heat(g, here, after), kick)
	if s.walks() {
		return s.accumulate(0, weight)
	}
	return s.results(weight)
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
	return simd.Outputs(here, 0, s.each(func(i int) *expr.Node {
		return s.Select(s.arg(0), s.Load(oldHere, i), s.x[i])
	})...)
}

// leapfrog kicks the velocities in the stream after by arg 0, then drifts by
// arg 1, in place, with unit masses and temperature.
func (s sketch) leapfrog() []simd.Output {
	f := s.force(func(Coefficients) float64 { return 1 / s.e.KT })
	v := s.each(func(i int) *expr.Node { return s.Add(s.Load(after, i), s.Mul(s.arg(0), f[i])) })
	x := s.each(func(i int) *expr.Node { return s.Add(s.x[i], s.Mul(s.arg(1), v[i])) })
	return append(simd.Outputs(after, 0, v...), simd.Outputs(here, 0, x...)...)
}
