package library

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// features is what the library keeps of a configuration: the few numbers that
// the design-dependent part of the energy needs, then the log density. For the
// well that is one number, and for the cage three.
type features struct {
	width int
	// whole is set if configurations are kept entire, because the design changes A, may change
	// a Go function, or changes too much of a large model.
	whole bool
	// linear is set if the energy is Σ coefficient(design)·feature.
	linear bool
	// computes is set if features are made from computed values.
	computes bool

	extract, exponent, coefficients, weigh *simd.Program
}

// The streams of the library's kernels.
const (
	designStream = iota
	inStream
	outStream
	sumStream
	positionStream
	valueStream
)

// mostFeatures is as many as a large model keeps, unless its configurations are larger still.
const mostFeatures = 512

func newFeatures(e *dynamics.Engine) *features {
	g := expr.New()
	f := &features{width: e.Coordinates + 1, whole: true}
	w := g.Apply(expr.Exp, g.Sub(g.Load(outStream, 0), g.Uniform(designStream, 0)))
	f.weigh = simd.Compile(append(simd.Outputs(outStream, 0, w), simd.Outputs(sumStream, 0,
		g.Add(g.Load(sumStream, 0), w), g.Add(g.Load(sumStream, 1), g.Product(w, w)))...), e.Backend)
	if e.TunableA || len(e.Funcs) > 0 {
		return f
	}

	frame := e.Frame(g, g.Loads(positionStream, 0, e.Coordinates), g.Uniforms(designStream, 0, len(e.Space)))
	energy := frame.TunableEnergy(func(value, particle int) *expr.Node {
		f.computes = true
		return g.Load(valueStream, e.Field.ValueRow(value, particle))
	})
	if energy == nil {
		return f
	}
	parts := g.Separate(energy)
	kept, stored := parts.Features, map[*expr.Node]*expr.Node{}
	for _, n := range expr.Frontier(parts.Mixed) {
		stored[n] = g.Load(inStream, len(kept))
		kept = append(kept, n)
	}
	if e.Staged && len(kept) > max(e.Coordinates, mostFeatures) {
		return f
	}
	f.width, f.whole = len(kept)+1, false
	f.linear = parts.Mixed.Is(0)
	exponent := g.Sub(g.Scale(-1/e.KT, g.Substitute(parts.Mixed, stored)), g.Load(inStream, len(kept)))
	for k := range parts.Coefficients {
		parts.Coefficients[k] = g.Scale(-1/e.KT, parts.Coefficients[k])
		exponent = g.Add(exponent, g.Mul(parts.Coefficients[k], g.Load(inStream, k)))
	}
	// As in the paths, an energy that is not finite has no weight.
	exponent = g.Select(g.Compare(expr.Less, exponent, g.Const(math.Inf(1))), exponent, g.Const(math.Inf(-1)))
	top := g.Load(sumStream, 0)
	f.exponent = simd.Compile(append(simd.Outputs(outStream, 0, exponent),
		simd.Outputs(sumStream, 0, g.Select(g.Compare(expr.Less, top, exponent), exponent, top))...), e.Backend)
	f.extract = simd.Compile(simd.Outputs(outStream, 0, kept...), e.Backend)
	f.coefficients = simd.Compile(simd.Outputs(outStream, 0, parts.Coefficients...), e.Backend)
	return f
}

// extractor returns a function that computes the features of x.
func (f *features) extractor(m *dynamics.Machine) func(out, x []simd.Row) {
	if f.whole {
		return func(out, x []simd.Row) { copy(out, x) }
	}
	runner := f.extract.NewRunner()
	anyDesign := dynamics.Rows(m.Space.Centre()) // the computed values do not depend on it
	return func(out, x []simd.Row) {
		streams := [...]simd.Stream{outStream: {Rows: out}, positionStream: {Rows: x}, valueStream: {}}
		if f.computes {
			streams[valueStream].Rows = m.Computed(x, anyDesign)
		}
		runner.Run(1, nil, streams[:]...)
	}
}

// Work estimates the cost of one Average, in the units of Engine.StepWork.
func (l *Library) Work() float64 {
	if l.table != nil {
		return l.table.work()
	}
	each := l.Machine.StepWork()
	if !l.whole {
		each = float64(l.exponent.Instructions())
	}
	return float64(l.Size()/simd.Lanes) * (each + float64(l.weigh.Instructions()))
}

// Whole reports whether evaluating the library runs the machine's kernels, and
// so gives rubbish once its context has ended.
func (l *Library) Whole() bool { return l.whole }
