package lanewise

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// compilePairs builds the kernel of a table, whose lanes are different pairs.
// Its outputs are the energy and (dU/dr)/r.
func compilePairs(s *system.System, t *system.Table, backend simd.Backend) *simd.Program {
	g := expr.New()
	inputs := g.Loads(1, 0, 1+2*len(t.Properties))
	u := t.Energy(g, inputs, g.Uniforms(0, 0, len(s.Space)))
	return simd.Compile(simd.Outputs(2, 0, u, g.Gradient(u, 2, inputs[:1])[0]), backend)
}

// batchRows is the number of rows of pairs that go through the kernel at once:
// enough to hide the cost of a call, and few enough to stay in the first cache.
const batchRows = 16

type point struct{ x, y, z float64 }

// box is periodic along each axis whose edge is not zero.
type box struct{ edge, inverse point }

// nearest rounds by adding and taking away a number that leaves no fraction bits.
func nearest(v float64) float64 { return (float64(v) + 0x1.8p52) - 0x1.8p52 }

func (b *box) image(x, y, z float64) (float64, float64, float64) {
	return x - b.edge.x*nearest(x*b.inverse.x),
		y - b.edge.y*nearest(y*b.inverse.y),
		z - b.edge.z*nearest(z*b.inverse.z)
}

// pairs evaluates one table.
type pairs struct {
	*system.Table
	box
	dim             int
	runner          *simd.Runner
	design, in, out []simd.Row
	points, grad    []point
	lists           [simd.Lanes]neighbours
	grid            grid

	batch [batchRows * simd.Lanes]struct {
		pair
		gap point
	}
}

type pair struct{ first, second int16 }

func toPoint(v []float64) point {
	var p [3]float64
	copy(p[:], v)
	return point{p[0], p[1], p[2]}
}

func newPairs(s *system.System, t *system.Table, program *simd.Program) *pairs {
	inverse := make([]float64, len(s.Box))
	for k, edge := range s.Box {
		inverse[k] = 1 / edge
	}
	return &pairs{
		Table: t, box: box{toPoint(s.Box), toPoint(inverse)}, dim: s.Dim, runner: program.NewRunner(),
		design: make([]simd.Row, len(s.Space)),
		in:     make([]simd.Row, batchRows*(1+2*len(t.Properties))), out: make([]simd.Row, batchRows*2),
		points: make([]point, len(s.Particles)), grad: make([]point, len(s.Particles)),
	}
}

// evaluate adds to grad and returns the energy. Pairs are always summed in the
// same order, so the result does not depend on when the list was built.
func (t *pairs) evaluate(lane int, x, p, grad []float64) (energy float64) {
	simd.Broadcast(t.design, p)
	for _, i := range t.Members {
		v := x[i*t.dim:]
		t.points[i], t.grad[i] = point{x: v[0]}, point{}
		if t.dim > 1 {
			t.points[i].y = v[1]
		}
		if t.dim > 2 {
			t.points[i].z = v[2]
		}
	}
	reach, stride := t.Cutoff*t.Cutoff, 1+2*len(t.Properties)
	if t.Cutoff == 0 {
		reach, lane = math.Inf(1), 0 // one list serves all lanes
	}
	n := uint(0)
	for _, pr := range t.neighbours(&t.lists[lane]) {
		a, b := &t.points[pr.first], &t.points[pr.second]
		dx, dy, dz := t.image(a.x-b.x, a.y-b.y, a.z-b.z)
		r2 := dx*dx + dy*dy + dz*dz
		t.batch[n].pair, t.batch[n].gap = pr, point{dx, dy, dz}
		t.in[int(n/simd.Lanes)*stride][n%simd.Lanes] = r2
		inside := uint(0) // counted without a branch, which would be unpredictable
		if r2 < reach {
			inside = 1
		}
		n += inside
		if n == uint(len(t.batch)) {
			energy += t.flush(n)
			n = 0
		}
	}
	energy += t.flush(n)
	for _, i := range t.Members {
		v := grad[i*t.dim:]
		v[0] += t.grad[i].x
		if t.dim > 1 {
			v[1] += t.grad[i].y
		}
		if t.dim > 2 {
			v[2] += t.grad[i].z
		}
	}
	return energy
}

// flush runs the first n pairs of the batch through the kernel.
func (t *pairs) flush(n uint) (energy float64) {
	stride := 1 + 2*len(t.Properties)
	for k, values := range t.Properties {
		for i := range n {
			rows := t.in[int(i/simd.Lanes)*stride+1+2*k:]
			rows[0][i%simd.Lanes], rows[1][i%simd.Lanes] = values[t.batch[i].first], values[t.batch[i].second]
		}
	}
	t.runner.Run(int(n+simd.Lanes-1)/simd.Lanes, nil,
		simd.Stream{Rows: t.design}, simd.Stream{Rows: t.in, Step: stride}, simd.Stream{Rows: t.out, Step: 2})
	for i := range n {
		entry, row := &t.batch[i], i/simd.Lanes*2
		energy += t.out[row][i%simd.Lanes]
		slope := t.out[row+1][i%simd.Lanes]
		x, y, z := slope*entry.gap.x, slope*entry.gap.y, slope*entry.gap.z
		a, b := &t.grad[entry.first], &t.grad[entry.second]
		a.x, a.y, a.z = a.x+x, a.y+y, a.z+z
		b.x, b.y, b.z = b.x-x, b.y-y, b.z-z
	}
	return energy
}
