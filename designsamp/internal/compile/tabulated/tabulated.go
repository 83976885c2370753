// Package tabulated turns values on a grid into a function that formulas can call.
//
// A continuous function is the cubic spline through the values along each axis, natural or periodic. It is
// held as the coefficients of uniform B-splines, so it takes as much memory as the values do.
package tabulated

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Grid is a function as the user stated it; designsamp.Tabulated describes the fields.
type Grid struct {
	Values   []float64
	Size     []int
	Min, Max []float64
	Periodic bool
}

// Function is a checked Grid. It is immutable.
type Function struct {
	Grid
	// data holds the values or, for a spline, its coefficients, and shape its size along each axis.
	data  *expr.Data
	shape []int
}

const (
	mostArguments = 3
	// seam is the share of the largest value by which the two ends of a period may differ.
	seam = 1e-12
)

// New checks a grid and fits its spline.
func New(grid Grid) (*Function, error) {
	if grid.Size == nil {
		grid.Size = []int{len(grid.Values)}
	}
	if err := grid.check(); err != nil {
		return nil, err
	}
	f := &Function{Grid: grid, data: &expr.Data{Values: grid.Values}, shape: slices.Clone(grid.Size)}
	for axis := range grid.Min {
		if err := f.fit(axis); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (g Grid) discrete() bool { return len(g.Min)+len(g.Max) == 0 }

func (g Grid) check() error {
	points, least := 1.0, 2
	for _, n := range g.Size {
		points *= float64(n)
	}
	if g.discrete() {
		least = 1
	}
	infinite := func(v float64) bool { return math.IsNaN(v - v) }
	switch {
	case len(g.Size) < 1 || len(g.Size) > mostArguments:
		return fmt.Errorf("its Size is %v; give the number of points along each of 1 to 3 arguments", g.Size)
	case slices.Min(g.Size) < least:
		return fmt.Errorf("it has %d points along an argument; give at least %d", slices.Min(g.Size), least)
	case points != float64(len(g.Values)):
		return fmt.Errorf("it has %d values, but Size %v takes %g", len(g.Values), g.Size, points)
	case slices.ContainsFunc(g.Values, infinite):
		return fmt.Errorf("its Values[%d] is not finite", slices.IndexFunc(g.Values, infinite))
	case g.discrete() && g.Periodic:
		return errors.New("it is Periodic but has no Min and Max; give the ends of the period")
	case !g.discrete() && (len(g.Min) != len(g.Size) || len(g.Max) != len(g.Size)):
		return fmt.Errorf("its Min is %v and Max is %v; give each a number for each of the %d arguments",
			g.Min, g.Max, len(g.Size))
	}
	for axis, low := range g.Min {
		if width := g.Max[axis] - low; !(width > 0) || infinite(width) {
			return fmt.Errorf("its Min is %v and Max is %v; make them finite, with Min the lower", g.Min, g.Max)
		}
	}
	return nil
}

// stride is the distance in the data between neighbours along an axis.
func (f *Function) stride(axis int) int {
	stride := 1
	for _, n := range f.shape[:axis] {
		stride *= n
	}
	return stride
}

// fit replaces each line of n values along an axis by its n + 2 coefficients.
func (f *Function) fit(axis int) error {
	values, n, stride := f.data.Values, f.shape[axis], f.stride(axis)
	scale := max(slices.Max(values), -slices.Min(values))
	fitted := make([]float64, len(values)/n*(n+2))
	line, coefficients := make([]float64, n), make([]float64, n+2)
	for l := range len(values) / n {
		inner, outer := l%stride, l/stride
		for i := range line {
			line[i] = values[inner+stride*(i+n*outer)]
		}
		if f.Periodic && math.Abs(line[0]-line[n-1]) > seam*scale {
			return fmt.Errorf("it is Periodic, but its values at Min and Max of argument %d differ; "+
				"repeat the first point as the last", axis+1)
		}
		solve(coefficients, line, f.Periodic)
		for i, c := range coefficients {
			fitted[inner+stride*(i+(n+2)*outer)] = c
		}
	}
	f.data.Values, f.shape[axis] = fitted, n+2
	return nil
}

// sweeps is enough for solve to converge to rounding, as each at least halves the error.
const sweeps = 60

// solve finds the c for which cᵢ + 4cᵢ₊₁ + cᵢ₊₂ = 6yᵢ, by Gauss and Seidel's iteration. A natural spline has no
// curvature at its ends, so there the coefficient is the value.
func solve(c, y []float64, periodic bool) {
	n := len(y)
	copy(c[1:], y)
	for range sweeps {
		if periodic {
			c[1] = (float64(6*y[0]) - c[n-1] - c[2]) / 4
			c[n] = c[1]
		}
		for i := 1; i < n-1; i++ {
			c[i+1] = (float64(6*y[i]) - c[i] - c[i+2]) / 4 // unfused, to round alike on every processor
		}
	}
	c[0], c[n+1] = 2*c[1]-c[2], 2*c[n]-c[n-1]
	if periodic {
		c[0], c[n+1] = c[n-1], c[2]
	}
}

// Arity is the number of arguments.
func (f *Function) Arity() int { return len(f.Size) }

// Build is the function at args.
func (f *Function) Build(g *expr.Graph, args []*expr.Node) *expr.Node {
	index, outside := g.Const(0), g.Bool(false)
	weights := make([][4]*expr.Node, len(args))
	for axis, x := range args {
		var cell *expr.Node
		if f.discrete() {
			nearest := g.Apply(expr.Floor, g.Add(x, g.Const(0.5)))
			cell = g.Max(g.Min(nearest, g.Const(float64(f.Size[axis]-1))), g.Const(0))
		} else {
			var t *expr.Node
			cell, t = f.locate(g, axis, x)
			weights[axis] = basis(g, t)
		}
		if !f.discrete() && !f.Periodic {
			below, above := g.Compare(expr.Less, x, g.Const(f.Min[axis])), g.Compare(expr.Less, g.Const(f.Max[axis]), x)
			outside = g.Or(outside, g.Or(below, above))
		}
		index = g.Add(index, g.Scale(float64(f.stride(axis)), cell))
	}
	if f.discrete() {
		return g.Lookup(f.data, index, 0)
	}
	return g.Select(outside, g.Const(0), f.blend(g, weights, index, 0))
}

// locate returns the cell of x along an axis, and the share t of the way through it.
func (f *Function) locate(g *expr.Graph, axis int, x *expr.Node) (cell, t *expr.Node) {
	cells := float64(f.Size[axis] - 1)
	u := g.Scale(cells/(f.Max[axis]-f.Min[axis]), g.Sub(x, g.Const(f.Min[axis])))
	cell = g.Apply(expr.Floor, u)
	if !f.Periodic {
		cell = g.Select(g.Compare(expr.Less, cell, g.Const(cells)), cell, g.Const(cells-1))
		return cell, g.Sub(u, cell)
	}
	periods := g.Apply(expr.Floor, g.Scale(1/cells, g.Add(cell, g.Const(0.5))))
	return g.Sub(cell, g.Scale(cells, periods)), g.Sub(u, cell)
}

// basis is the four cubic B-splines that reach into a cell.
func basis(g *expr.Graph, t *expr.Node) [4]*expr.Node {
	outer := func(t *expr.Node) *expr.Node { return g.Scale(1.0/6, g.Pow(t, 3)) }
	inner := func(t *expr.Node) *expr.Node {
		return g.Add(g.Sub(g.Const(2.0/3), g.Pow(t, 2)), g.Scale(0.5, g.Pow(t, 3)))
	}
	rest := g.Sub(g.Const(1), t)
	return [4]*expr.Node{outer(rest), inner(t), inner(rest), outer(t)}
}

// blend sums the coefficients from index + offset on, over the axes that have weights.
func (f *Function) blend(g *expr.Graph, weights [][4]*expr.Node, index *expr.Node, offset int) *expr.Node {
	axis := len(weights) - 1
	if axis < 0 {
		return g.Lookup(f.data, index, offset)
	}
	sum := g.Const(0)
	for k, w := range weights[axis] {
		sum = g.Add(sum, g.Mul(w, f.blend(g, weights[:axis], index, offset+k*f.stride(axis))))
	}
	return sum
}
