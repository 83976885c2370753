package simd

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

func randomRows(n int) []Row {
	rng := rand.New(rand.NewPCG(1, 2))
	rows := make([]Row, n)
	for i := range n * Lanes {
		rows[i/Lanes][i%Lanes] = 3 * rng.NormFloat64()
	}
	return rows
}

func TestBackendsMatchPlainGo(t *testing.T) {
	g := expr.New()
	x, y := g.Load(0, 0), g.Load(0, 1)
	nodes := []*expr.Node{
		g.Sub(x, y), g.Div(x, y), g.Pow(x, 0.5), g.Pow(x, -3), g.Power(x, y), g.Atan2(x, y), g.Norm2(x, y),
		g.Min(x, y), g.Max(x, y),
	}
	for op := expr.Floor; op <= expr.Erfc; op++ {
		nodes = append(nodes, g.Apply(op, x))
	}
	plain := func(x, y float64) []float64 {
		return []float64{
			x - y, x / y, math.Sqrt(x), 1 / (x * x * x), math.Pow(x, y), math.Atan2(x, y), x*x + y*y,
			min(x, y), max(x, y), math.Floor(x), math.Abs(x), math.Exp(x), math.Log(x), math.Sin(x), math.Cos(x),
			math.Sinh(x), math.Tanh(x), math.Erf(x), math.Erfc(x),
		}
	}
	const n = 20
	const tolerance = 1e-13 // an exponential magnifies its argument's rounding, here up to 100 times
	in := randomRows(2 * n)
	var first []Row
	for _, backend := range Available() {
		p := Compile(Outputs(1, 0, nodes...), backend)
		if (p.native == nil) != (backend == Portable) {
			t.Fatalf("%s runs as another back end", backend)
		}
		out := make([]Row, n*len(nodes))
		p.NewRunner().Run(n, nil, Stream{Rows: in, Step: 2}, Stream{Rows: out, Step: len(nodes)})
		if first == nil {
			first = out
		}
		for j := range n * Lanes {
			i, lane := j/Lanes, j%Lanes
			for k, want := range plain(in[2*i][lane], in[2*i+1][lane]) {
				got, other := out[i*len(nodes)+k][lane], first[i*len(nodes)+k][lane]
				right := got == other && math.Abs(got-want) <= tolerance*math.Abs(want)
				if !right && (!math.IsNaN(got) || !math.IsNaN(want)) {
					t.Fatalf("%s, output %d: got %v, want %v; %s gave %v", backend, k, got, want, Available()[0], other)
				}
			}
		}
	}
}

// Each iteration reads the row that the one before wrote, going down through memory.
func TestRecurrenceWithNoise(t *testing.T) {
	g := expr.New()
	next := g.Add(g.Mul(g.Uniform(1, 0), g.Load(0, 1)), g.Noise(0))
	const n = 9
	factor, noise := randomRows(1), make([]NoiseRow, n)
	for i := range n * Lanes {
		noise[i/Lanes][i%Lanes] = float32(i) / 7
	}
	for _, backend := range Available() {
		path := randomRows(n + 1)
		runner := Compile(Outputs(0, 0, next), backend).NewRunner()
		runner.Run(n, noise, Stream{Rows: path, At: n - 1, Step: -1}, Stream{Rows: factor})
		for lane, want := range path[n] {
			for i := range n {
				want = math.FMA(factor[0][lane], want, float64(noise[i][lane]))
			}
			if path[0][lane] != want {
				t.Errorf("%s, lane %d: got %v, want %v", backend, lane, path[0][lane], want)
			}
		}
	}
}

func TestRunChecksBounds(t *testing.T) {
	outputs := Outputs(0, 1, expr.New().Noise(0))
	for _, backend := range Available() {
		for name, c := range map[string]struct{ rows, step, noise int }{
			"past the end": {3, 1, 3}, "before the start": {9, -1, 3}, "short of noise": {9, 1, 2},
		} {
			t.Run(string(backend)+" "+name, func(t *testing.T) {
				defer func() {
					if recover() == nil {
						t.Error("the run went ahead")
					}
				}()
				stream := Stream{Rows: make([]Row, c.rows), Step: c.step}
				Compile(outputs, backend).NewRunner().Run(3, make([]NoiseRow, c.noise), stream)
			})
		}
	}
}
