// Package goal says what is wanted of a design: a high value of a formula of
// its rates and parameters, or rates that take given values. Rates enter by their logarithms.
package goal

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Point is a design, and the log of each rate that a goal names there.
type Point struct{ Logs, Design []float64 }

// Like returns a point of the same sizes, all zero. Derivatives are held in one.
func (p Point) Like() Point {
	return Point{make([]float64, len(p.Logs)), make([]float64, len(p.Design))}
}

// Formula is a formula of the rates and parameters, for one goroutine.
type Formula struct {
	Source string
	// Power is set if it is a product of powers of the rates, times a positive factor that has none.
	Power bool

	products []string
	space    design.Space
	// scaleFree is set if multiplying the rates by constants would not change which of two designs is better.
	scaleFree bool
	// steady is set if Slopes does not depend on the rates.
	steady  bool
	runner  *simd.Runner
	in, out []simd.Row
}

// Parse checks a formula that sees the products' rates by name, the parameters and the constants.
func Parse(source string, spec *system.Spec, backend simd.Backend) (*Formula, error) {
	f := &Formula{Source: source, space: spec.Space}
	if err := f.compile(spec, backend); err != nil {
		return nil, fmt.Errorf("the formula %q: %w", source, err)
	}
	points := f.probes()
	if len(points) == 0 {
		return nil, fmt.Errorf("the formula %q is not finite for any rates that were tried; "+
			"look for a division by zero, or the root or logarithm of a negative number", source)
	}
	if !slices.ContainsFunc(points, f.dependsOnRates) {
		return nil, fmt.Errorf("the formula %q names no rate, or does not change smoothly with any; use %s in it",
			source, strings.Join(spec.Products(), " or "))
	}
	f.classify(points)
	return f, nil
}

func (f *Formula) compile(spec *system.Spec, backend simd.Backend) error {
	parsed, err := formula.Parse(f.Source)
	if err != nil {
		return err
	}
	g := expr.New()
	leaves := g.Loads(0, 0, len(f.space))
	rates, others := map[string]formula.Value{}, map[string]formula.Value{}
	for k, param := range f.space {
		others[param.Name] = func() (*expr.Node, error) { return leaves[k], nil }
	}
	for name, value := range spec.Constants {
		others[name] = func() (*expr.Node, error) { return g.Const(value), nil }
	}
	for _, name := range spec.Products() {
		rates[name] = sync.OnceValues(func() (*expr.Node, error) {
			f.products, leaves = append(f.products, name), append(leaves, g.Load(0, len(leaves)))
			return g.Apply(expr.Exp, leaves[len(leaves)-1]), nil
		})
	}
	value, err := parsed.Build(g, formula.Scope{Names: []map[string]formula.Value{rates, others}})
	if err != nil {
		return err
	}
	results := append(g.Gradient(value, 1, leaves), value)
	f.runner = simd.Compile(simd.Outputs(1, 0, results...), backend).NewRunner()
	f.in, f.out = make([]simd.Row, len(leaves)), make([]simd.Row, len(results))
	return nil
}

// Products names the rates that the formula uses, in the order of Point.Logs.
func (f *Formula) Products() []string { return f.products }

// Value is the formula's at a point. It puts the derivatives in slopes.
func (f *Formula) Value(at, slopes Point) float64 {
	n := len(f.space)
	simd.Scatter(f.in[:n], 0, at.Design)
	simd.Scatter(f.in[n:], 0, at.Logs)
	f.runner.Run(1, nil, simd.Stream{Rows: f.in}, simd.Stream{Rows: f.out})
	simd.Gather(slopes.Design, f.out[:n], 0)
	simd.Gather(slopes.Logs, f.out[n:len(f.in)], 0)
	return f.out[len(f.in)][0]
}

// Measured is the formula's value at a design, for rates whose errors are independent.
func (f *Formula) Measured(rates []estimate.Number, p []float64) estimate.Number {
	at := Point{Design: p}
	for _, k := range rates {
		at.Logs = append(at.Logs, math.Log(k.Value))
	}
	slopes := at.Like()
	found := estimate.Number{Value: f.Value(at, slopes)}
	for i, k := range rates {
		found.Error = math.Hypot(found.Error, slopes.Logs[i]*k.Relative())
	}
	return found
}

// Height is the value or, of a Power, its logarithm, which is as high at the same places and far less steep.
func (f *Formula) Height(at, slopes Point, _ float64) float64 {
	value := f.Value(at, slopes)
	if !f.Power {
		return value
	}
	floats.Scale(1/value, slopes.Logs)
	floats.Scale(1/value, slopes.Design)
	return math.Log(value)
}

// Stiffnesses implements climb.Goal. A formula has no use for any.
func (f *Formula) Stiffnesses() []float64 { return []float64{0} }

// NeedsRates reports whether the best design depends on the rates themselves, and not only on their slopes.
func (f *Formula) NeedsRates() bool { return !f.scaleFree }

// SlopesNeedRates reports whether the derivatives of Height do.
func (f *Formula) SlopesNeedRates() bool { return !f.steady }

// Shortfall is the change in the log of one rate that would make up for the lower height.
func (f *Formula) Shortfall(at, best Point) float64 {
	const step = 0.05 // a derivative would vanish where a rate has just its best value
	slopes, moved := best.Like(), Point{slices.Clone(best.Logs), best.Design}
	top, unit := f.Height(best, slopes, 0), math.SmallestNonzeroFloat64
	for i, log := range best.Logs {
		for _, change := range [2]float64{-step, step} {
			moved.Logs[i] = log + change
			if slope := math.Abs(f.Height(moved, slopes, 0)-top) / step; slope > unit { // false for NaN
				unit = slope
			}
		}
		moved.Logs[i] = log
	}
	return max(top-f.Height(at, slopes, 0), 0) / unit
}

// Ceiling implements climb.Goal. Nothing is known of a design until its rates are.
func (f *Formula) Ceiling([]float64) float64 { return math.Inf(1) }

// NotFinite is the error for a point at which the formula has no value.
func (f *Formula) NotFinite(at Point) error {
	return fmt.Errorf("the formula %q is %g at %s; change it, or keep such designs out with Model.Constraint",
		f.Source, f.Value(at, at.Like()), f.space.Format(at.Design))
}
