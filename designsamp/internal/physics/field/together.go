package field

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// walk is a kernel whose lanes are configurations, with its table. A site's record holds the displacement of each
// particle, then that of each variation that it reads, then its precomputed numbers.
type walk struct {
	program *simd.Program
	table   *simd.Table
}

func (f *Field) compileWalk(l *system.Loop, j job) *walk {
	g := expr.New()
	var varied []system.Input
	for _, in := range l.Inputs {
		if in.Varied {
			varied = append(varied, in)
		}
	}
	leaves := f.leaves(g, l, func(from source) *expr.Node {
		switch from.kind {
		case fromPosition:
			return g.Fetch(inStream, from.place, from.index)
		case fromRoom:
			return g.Fetch(outStream, from.place, from.index)
		}
		return g.Fetch(outStream, l.Arity+slices.Index(varied, l.Inputs[from.index]), f.variations)
	})
	additions := f.additions(l, l.Build(g, leaves), j)
	words := l.Arity + len(varied)
	parts := hoist(g, l, additions, func(*expr.Node) *expr.Node {
		words++
		return g.Word(words - 1)
	})
	var out []simd.Output
	for _, a := range additions {
		out = append(out, a.into(g, a.row, a.value))
	}
	return &walk{simd.CompileWith(options(l), out, f.backend), f.tabulate(g, l, varied, parts)}
}

func (f *Field) tabulate(g *expr.Graph, l *system.Loop, varied []system.Input, parts []*expr.Node) *simd.Table {
	width := l.Arity + len(varied) + len(parts)
	words := make([]uint64, 0, l.Sites()*width)
	for first, rows := range f.precompute(g, l, parts) {
		for lane := range min(simd.Lanes, l.Sites()-first) {
			site := first + lane
			for _, i := range l.Particles[site*l.Arity:][:l.Arity] {
				words = append(words, uint64(int(i)*f.system.Dim)*simd.RowBytes)
			}
			for _, in := range varied {
				words = append(words, uint64(l.Variation(site, in))*simd.RowBytes)
			}
			for k := range rows {
				words = append(words, math.Float64bits(rows[k][lane]))
			}
		}
	}
	return simd.NewTable(words, width)
}

// longestWalk is the most sites in one call. Generated code cannot be preempted, so a call must be brief.
const longestWalk = 4096

// walk does a job of pass i in all lanes.
func (e *Evaluator) walk(i int, j job) {
	w, runner := e.passes[i].together[j](), &e.states[i].together[j]
	if *runner == nil {
		*runner = w.program.NewRunner()
	}
	for first, sites := 0, w.table.Len(); first < sites; first += longestWalk {
		(*runner).Walk(w.table, first, min(longestWalk, sites-first), nil, e.streams[:]...)
	}
}
