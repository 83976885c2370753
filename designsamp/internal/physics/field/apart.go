package field

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// batchRows is the number of rows of sites that go through a kernel at once:
// enough to hide the cost of a call, and few enough to stay in the first cache.
const batchRows = 12

const batch = batchRows * simd.Lanes

// spread is a kernel whose lanes are sites. Its inputs and outputs are columns of batchRows rows.
//
// Where only differences of positions matter, the first columns of the input are the positions less the last
// particle's, and those of the output are the gradient at all particles but the last, which takes the opposite.
type spread struct {
	program *simd.Program
	// arms is the number of particles that have such columns.
	arms int
	// sources and targets are those of the other columns.
	sources []source
	targets []addition
	// constants holds width rows of precomputed numbers for each row of sites.
	constants []simd.Row
	width     int
}

func (f *Field) compileSpread(l *system.Loop, j job) *spread {
	g, s, dim := expr.New(), &spread{}, f.system.Dim
	if l.Relative {
		s.arms = l.Arity - 1
	}
	column := func(k int) *expr.Node { return g.Load(inStream, k*batchRows) }
	// Until it is known which sources are read, each has a leaf in another stream.
	var sources []source
	leaves := f.leaves(g, l, func(from source) *expr.Node {
		if from.kind == fromPosition && l.Relative && from.place < s.arms {
			return column(from.place*dim + from.index)
		}
		if from.kind == fromPosition && l.Relative {
			return g.Const(0)
		}
		if !slices.Contains(sources, from) {
			sources = append(sources, from)
		}
		return g.Load(outStream, slices.Index(sources, from))
	})
	site := l.Build(g, leaves)
	var additions []addition
	if j == slopes && l.Relative {
		for _, slope := range slices.Concat(site.Gradient[:s.arms]...) {
			additions = append(additions, addition{value: slope})
		}
		site.Gradient = make([][]*expr.Node, l.Arity)
	}
	s.targets = f.additions(l, site, j)
	additions = append(additions, s.targets...)
	if l.Neighbours == nil {
		f.spreadConstants(g, l, s, additions)
	}
	with := map[*expr.Node]*expr.Node{}
	for _, n := range expr.Reachable(valuesOf(additions)...) {
		if n.Op == expr.Word {
			with[n], s.sources = column(s.arms*dim+len(s.sources)), append(s.sources, source{fromParticle, 0, n.Row})
		} else if n.Op == expr.Load && n.Stream == outStream {
			with[n], s.sources = column(s.arms*dim+len(s.sources)), append(s.sources, sources[n.Row])
		}
	}
	substitute(g, additions, with)
	var out []simd.Output
	for k, a := range additions {
		out = append(out, simd.Outputs(outStream, k*batchRows, a.value)...)
	}
	s.program = simd.CompileWith(options(l), out, f.backend)
	return s
}

func (f *Field) spreadConstants(g *expr.Graph, l *system.Loop, s *spread, additions []addition) {
	parts := hoist(g, l, additions, func(*expr.Node) *expr.Node {
		s.width++
		return g.Load(constantStream, s.width-1)
	})
	s.constants = make([]simd.Row, 0, len(parts)*simd.Blocks(l.Sites()))
	for _, rows := range f.precompute(g, l, parts) {
		s.constants = append(s.constants, rows...)
	}
}

// lone is one configuration, with a number for each row of an evaluator's room.
type lone struct{ x, room []float64 }

// numbers starts at particle 0's, for a source that is a position or in the room.
func (c lone) numbers(from source) []float64 {
	if from.kind == fromPosition {
		return c.x[from.index:]
	}
	return c.room[from.index:]
}

// spread does a job of pass i on the given sites of one configuration, whose design is in e.design. Sites are
// added up in order, so those that add nothing cannot change a result.
func (e *Evaluator) spread(i int, j job, sites []int32, c lone) {
	l, state, dim := e.passes[i].Loop, &e.states[i], e.system.Dim
	s := e.passes[i].apart[j]()
	if state.apart[j] == nil {
		state.apart[j] = s.program.NewRunner()
		e.in = grown(e.in, (s.arms*dim+len(s.sources))*batchRows)
		e.out = grown(e.out, (s.arms*dim+len(s.targets))*batchRows)
	}
	for first := 0; first*l.Arity < len(sites); first += batch {
		n := min(batch, len(sites)/l.Arity-first)
		some, in, out := tuples{sites[first*l.Arity:][:n*l.Arity], l.Arity}, simd.Flat(e.in), simd.Flat(e.out)
		for place := range s.arms {
			some.differences(in, c.x, place, dim)
			in = in[dim*batch:]
		}
		for k, from := range s.sources {
			e.gather(in[k*batch:][:n], l, from, some, first, c)
		}
		state.apart[j].Run(simd.Blocks(n), nil,
			simd.Stream{Rows: e.design}, simd.Stream{Rows: e.in, Step: 1}, simd.Stream{Rows: e.out, Step: 1},
			simd.Stream{Rows: s.constants, At: first / simd.Lanes * s.width, Step: s.width})
		for place := 0; place < s.arms && j == slopes; place++ {
			some.oppose(c.room[GradientRow:], out, place, dim)
			out = out[dim*batch:]
		}
		for k, to := range s.targets {
			some.scatter(c.room[to.row:], out[k*batch:][:n], to.place, dim)
		}
	}
}

func grown(rows []simd.Row, n int) []simd.Row {
	if len(rows) < n {
		return make([]simd.Row, n)
	}
	return rows
}

// gather fills a column of the input, for some sites from first on.
func (e *Evaluator) gather(column []float64, l *system.Loop, from source, some tuples, first int, c lone) {
	switch from.kind {
	case fromPosition, fromRoom:
		some.gather(column, c.numbers(from), from.place, e.system.Dim)
	case fromVariation:
		for k := range column {
			column[k] = c.room[e.variations+l.Variation(first+k, l.Inputs[from.index])]
		}
	case fromParticle:
		place, _ := l.Inputs[from.index].Place()
		numbers, varied := l.Inputs[from.index].Column()
		some.gather(column, numbers, place, 1)
		for k := 0; k < len(column) && varied != nil; k++ {
			if v := varied[some.particles[k*some.arity+place]]; v != system.NoValue {
				column[k] = c.room[e.variations+v]
			}
		}
	}
}
