package simd

import (
	"math"
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
)

// Each record adds its number times one row to another, and the same rows come up again.
func TestWalkFollowsItsTable(t *testing.T) {
	g := expr.New()
	sum := g.Add(g.Fetch(1, 1, 1), g.Product(g.Word(2), g.Fetch(0, 0, 0)))
	const rows, records = 300, 500
	in := randomRows(rows)
	want := make([]Row, rows+1)
	var words []uint64
	for r := range records {
		from, to, factor := r*7%rows, r*r%rows, float64(r%5-2)
		words = append(words, uint64(from)*RowBytes, uint64(to)*RowBytes, math.Float64bits(factor))
		for lane, v := range in[from] {
			want[to+1][lane] += factor * v // the product is exact
		}
	}
	table := NewTable(words, 3)
	for _, backend := range Available() {
		got := make([]Row, rows+1)
		runner := Compile([]Output{{Stream: 1, Slot: 2, Row: 1, Value: sum}}, backend).NewRunner()
		runner.Walk(table, 0, 100, nil, Stream{Rows: in}, Stream{Rows: got})
		runner.Walk(table, 100, records-100, nil, Stream{Rows: in}, Stream{Rows: got})
		if !slices.Equal(got, want) {
			t.Errorf("%s gives other sums", backend)
		}
	}
}

func TestWalkRefusesToLeaveItsStream(t *testing.T) {
	g := expr.New()
	for _, backend := range Available() {
		runner := Compile(Outputs(1, 0, g.Fetch(0, 0, 0)), backend).NewRunner()
		for word, fits := range map[uint64]bool{RowBytes: true, 8: true, RowBytes + 8: false, 4: false, 1 << 63: false} {
			func() {
				defer func() {
					if refused := recover() != nil; refused == fits {
						t.Errorf("%s, displaced by %d: refused is %v", backend, word, refused)
					}
				}()
				runner.Walk(NewTable([]uint64{word}, 1), 0, 1, nil, Stream{Rows: make([]Row, 2)}, Stream{Rows: make([]Row, 1)})
			}()
		}
	}
}

func TestLookupStaysInItsData(t *testing.T) {
	g := expr.New()
	tables := []*expr.Data{{Values: []float64{10, 11, 12}}, {Values: []float64{20, 21, 22, 23, 24}}}
	index := Row{0, 1, 2, 3, 4, 5, -1, 1e300, math.Inf(1), math.Inf(-1), math.NaN(), 2, 1, 0, 3, 1}
	var nodes []*expr.Node
	const repeats = 20 // enough live values to reach every register
	for k := range repeats {
		nodes = append(nodes, g.Lookup(tables[k%2], g.Sub(g.Load(0, 0), g.Const(float64(k/2))), 0))
	}
	nodes = append(nodes, g.Lookup(tables[1], g.Load(0, 0), 1))
	for _, backend := range Available() {
		out := make([]Row, len(nodes))
		Compile(Outputs(1, 0, nodes...), backend).NewRunner().Run(1, nil, Stream{Rows: []Row{index}}, Stream{Rows: out})
		for lane, i := range index {
			if math.IsNaN(i) {
				i = 0
			}
			for k := range repeats {
				values := tables[k%2].Values
				want := values[int(min(max(i-float64(k/2), 0), float64(len(values)-1)))]
				if out[k][lane] != want {
					t.Errorf("%s, look-up %d at %g: got %g, want %g", backend, k, i, out[k][lane], want)
				}
			}
			if 0 <= i && i < 4 && out[repeats][lane] != 21+i {
				t.Errorf("%s: got %g after entry %g", backend, out[repeats][lane], i)
			}
		}
	}
}
