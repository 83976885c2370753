package tabulated

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// compiled returns the function of a grid, which gives its value and its slope in the first argument.
func compiled(t *testing.T, grid Grid) func(args ...float64) (value, slope float64) {
	f, err := New(grid)
	if err != nil {
		t.Fatal(err)
	}
	g := expr.New()
	x := g.Loads(0, 0, f.Arity())
	u := f.Build(g, x)
	runner := simd.Compile(simd.Outputs(1, 0, u, g.Gradient(u, 1, x)[0]), simd.Available()[0]).NewRunner()
	return func(args ...float64) (value, slope float64) {
		in, out := make([]simd.Row, len(args)), make([]simd.Row, 2)
		simd.Broadcast(in, args)
		runner.Run(1, nil, simd.Stream{Rows: in}, simd.Stream{Rows: out})
		return out[0][0], out[1][0]
	}
}

// reference fits gonum's natural spline along the last axis, and recurs on the others. For a periodic one it lays
// so many periods end to end that the middle one cannot feel the ends.
func reference(g Grid, values, at []float64) (value, slope float64) {
	axis := len(at) - 1
	n, period, periods := g.Size[axis], g.Max[axis]-g.Min[axis], 0
	if g.Periodic {
		periods = 12
	}
	var line, xs, ys []float64
	for i := range n {
		line = append(line, values[i])
		if size := len(values) / n; axis > 0 {
			line[i], _ = reference(g, values[i*size:][:size], at[:axis])
		}
	}
	for i := -periods * (n - 1); i < n+periods*(n-1); i++ {
		xs = append(xs, g.Min[axis]+period*float64(i)/float64(n-1))
		if g.Periodic {
			ys = append(ys, line[(i+periods*(n-1))%(n-1)])
		} else {
			ys = line
		}
	}
	var spline interp.NaturalCubic
	if err := spline.Fit(xs, ys); err != nil {
		panic(err)
	}
	return spline.Predict(at[axis]), spline.PredictDerivative(at[axis])
}

func TestSplinesMatchGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range 6 {
		dim := 1 + k/2
		g := Grid{Size: []int{5, 4, 6}[:dim], Min: []float64{-1, 0, 2}[:dim], Max: []float64{1, 3, 3}[:dim], Periodic: k%2 == 1}
		for i := range []int{5, 20, 120}[dim-1] {
			x, y, z := i%5, i/5%4, i/20
			if g.Periodic {
				x, y, z = x%4, y%3, z%5
			}
			g.Values = append(g.Values, math.Sin(float64(x*x+7*y*x+3*z+y)))
		}
		f := compiled(t, g)
		for range 10 {
			at := make([]float64, dim)
			for axis := range at {
				share := rng.Float64()
				if g.Periodic {
					share = 3*share - 1
				}
				at[axis] = g.Min[axis] + share*(g.Max[axis]-g.Min[axis])
			}
			got, slope := f(at...)
			want, wantSlope := reference(g, g.Values, at)
			if !(math.Abs(got-want) < 1e-12) || dim == 1 && !(math.Abs(slope-wantSlope) < 1e-11) {
				t.Errorf("%+v at %v: got %g and slope %g, want %g", g.Size, at, got, slope, want)
			}
		}
	}
}

func TestEnds(t *testing.T) {
	values := []float64{3, 5, 4}
	spline, steps := compiled(t, Grid{Values: values, Min: []float64{1}, Max: []float64{2}}), compiled(t, Grid{Values: values})
	var got []float64
	for _, x := range []float64{0.999, 1, 2, 2.001, math.Inf(1)} {
		v, _ := spline(x)
		got = append(got, v)
	}
	for _, x := range []float64{-7, 0.49, 0.5, 9} {
		v, slope := steps(x)
		got = append(got, v+slope)
	}
	if want := []float64{0, 3, 4, 0, 0, 3, 3, 5, 4}; !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}
