package simd

import (
	"math"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// The thrifty forms are within a few roundings of plain Go, over the whole range of a squared distance.
func TestThriftyOptionsKeepTheirAccuracy(t *testing.T) {
	g := expr.New()
	x, y := g.Load(0, 0), g.Load(0, 1)
	square := g.Norm2(x)
	nodes := []*expr.Node{g.Pow(square, -0.5), g.Pow(square, 0.5), g.Pow(square, -1), g.Apply(expr.Exp, y), g.Atan2(y, g.Const(1))}
	const n, tolerance = 500, 8e-16
	in := randomRows(2 * n)
	for i := range n * Lanes {
		in[i/Lanes*2][i%Lanes] *= math.Pow(10, float64(i%281-140))
	}
	for _, backend := range Available() {
		out := make([]Row, n*len(nodes))
		p := CompileWith(ir.Options{Thrifty: true, Newton: true}, Outputs(1, 0, nodes...), backend)
		p.NewRunner().Run(n, nil, Stream{Rows: in, Step: 2}, Stream{Rows: out, Step: len(nodes)})
		for j := range n * Lanes {
			i, lane := j/Lanes, j%Lanes
			r, y := math.Abs(in[2*i][lane]), in[2*i+1][lane]
			for k, want := range []float64{1 / r, r, 1 / (r * r), math.Exp(y), math.Atan(y)} {
				if got := out[i*len(nodes)+k][lane]; !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
					t.Fatalf("%s, output %d: got %v, want %v", backend, k, got, want)
				}
			}
		}
	}
}
