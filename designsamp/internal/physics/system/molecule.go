package system

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// A molecule may be longer than half its box, so states measure within one as it is, and only between two to the
// nearest image. Positions are never wrapped, so the moves that make it whole at the start do so for good.

// link is a bond that heat cannot break.
type link struct {
	from, to int
	periodic bool
}

// molecules is how bonds join the particles of a Molecular model in a Box.
type molecules struct {
	// of labels each particle with its molecule. Each link of tree joins two parts that those before it leave apart.
	of   []int
	tree []link
	// moves make the starting configuration whole.
	moves []float64
	// open is set if the forces between all pairs ignore the box, so that an image is not like the original.
	open bool
}

func (s *System) findMolecules() (m molecules) {
	m.of = separate(len(s.Particles))
	var periodicPairs bool
	for _, t := range s.terms {
		m.open = m.open || t.Kind == Pair && t.Unwrapped
		periodicPairs = periodicPairs || t.Kind == Pair && !t.Unwrapped
		if t.Kind != Bond {
			continue
		}
		for index, pair := range t.tuples() {
			if m.of[pair[0]] != m.of[pair[1]] && s.holds(t, index, pair) {
				m.tree = append(m.tree, link{pair[0], pair[1], !t.Unwrapped})
				merge(m.of, pair[0], pair[1], func(int) {})
			}
		}
	}
	m.open = m.open && !periodicPairs
	m.moves = s.moves(m.tree, s.Start)
	return m
}

// separate gives each of n particles a label of its own.
func separate(n int) []int {
	labels := make([]int, n)
	for i := range labels {
		labels[i] = i
	}
	return labels
}

// merge gives a's label to each particle that has b's, and visits those.
func merge(labels []int, a, b int, visit func(particle int)) {
	kept, dropped := labels[a], labels[b]
	for i, label := range labels {
		if label == dropped {
			labels[i] = kept
			visit(i)
		}
	}
}

// holds reports whether a Bond term keeps a pair from parting, at the middle design. One that
// is periodic must do so within half the box, beyond which it acts on another image.
func (s *System) holds(t *term, index int, pair []int) bool {
	const (
		unbreakable = 30 // kT
		steps       = 16
		farBoxes    = 10
	)
	apart := floats.SubTo(make([]float64, s.Dim), s.Start[pair[0]*s.Dim:][:s.Dim], s.Start[pair[1]*s.Dim:][:s.Dim])
	far := farBoxes * slices.Max(s.Box)
	if !t.Unwrapped {
		far = slices.Min(s.Box) / 2
		for axis, edge := range s.Box {
			apart[axis] = math.Remainder(apart[axis], edge)
		}
	}
	near := floats.Norm(apart, 2)
	g := expr.New()
	var design []*expr.Node
	for _, v := range s.Space.Centre() {
		design = append(design, g.Const(v))
	}
	f := s.Frame(g, nil, design)
	f.computed = func(int, int) *expr.Node { return g.Uniform(spareStream, 0) }
	scope := f.scope(t, index, pair)
	lowest := math.Inf(1)
	for k := 0; k <= steps && near < far; k++ {
		r := near + (far-near)*math.Pow(float64(k)/steps, 3) // closely at first, where a barrier would be
		u, err := f.pair(t, g.Const(r*r), scope)
		if err != nil || u.Op != expr.Const {
			return false
		}
		if k == 0 && !Finite(u.Val()) {
			continue
		}
		lowest = min(lowest, u.Val())
		if !(u.Val()-lowest < unbreakable*s.KT) {
			return true
		}
	}
	return false
}

// moves returns the whole box edges to add to each coordinate of x for no link to be cut.
func (s *System) moves(tree []link, x []float64) []float64 {
	moves, parts := make([]float64, len(x)), separate(len(s.Particles))
	for _, l := range tree {
		move := make([]float64, s.Dim)
		for axis, edge := range s.Box {
			from, to := l.from*s.Dim+axis, l.to*s.Dim+axis
			move[axis] = moves[from] - moves[to]
			if l.periodic {
				move[axis] += float64(edge * math.Round((x[from]-x[to])/edge))
			}
		}
		merge(parts, l.from, l.to, func(i int) { floats.Add(moves[i*s.Dim:][:s.Dim], move) })
	}
	return moves
}

// CutAsAtStart returns a path from elsewhere with atoms moved by whole box edges, so that the box cuts its molecules
// where it cuts them at the start.
func (s *System) CutAsAtStart(frames [][]float64) [][]float64 {
	moved := make([][]float64, len(frames))
	for j, x := range frames {
		moved[j] = slices.Clone(x)
		if s.Molecular && s.Box != nil {
			shift := s.moves(s.bonded().tree, x)
			floats.Sub(shift, s.bonded().moves)
			floats.Add(moved[j], shift)
		}
	}
	return moved
}

// WholeMoves returns what to add to the start to make its molecules whole, if states measure between all of some
// particles with no search for the nearest image. Otherwise, and in open space, it returns nil.
func (s *System) WholeMoves(particles []int) []float64 {
	if !s.Molecular || s.Box == nil {
		return nil
	}
	m := s.bonded()
	if !m.open && slices.ContainsFunc(particles, func(i int) bool { return m.of[i] != m.of[particles[0]] }) {
		return nil
	}
	return m.moves
}

// wholeOffset returns the molecule that holds all of a site, or -1, and what making that whole adds to its centre.
func (s *System) wholeOffset(site formula.Site) (molecule int, offset []float64) {
	g := group{members: []int{site.Particle}, weights: []float64{1}, offset: make([]float64, s.Dim)}
	if site.Name != "" {
		g = s.groups[site.Name]
	}
	m := s.bonded()
	molecule = m.of[g.members[0]]
	offset = floats.ScaleTo(make([]float64, s.Dim), -1, g.offset)
	for k, i := range g.members {
		if m.of[i] != molecule {
			return -1, nil
		}
		for axis := range offset {
			offset[axis] += float64(g.weights[k] * m.moves[i*s.Dim+axis]) // unfused, to round alike on every processor
		}
	}
	return molecule, offset
}

// Direct reports whether states measure from one site to another with no search for the nearest image,
// and if so, what they add to the first centre less the second.
func (s *System) Direct(a, b formula.Site) (offset []float64, direct bool) {
	if !s.Molecular || s.Box == nil {
		return nil, s.Box == nil
	}
	ofA, toA := s.wholeOffset(a)
	ofB, toB := s.wholeOffset(b)
	if ofA < 0 || ofA != ofB {
		return nil, s.bonded().open
	}
	floats.Sub(toA, toB)
	return toA, true
}

// stateArm is the vector to one site from another, as states measure it, given where they are.
func (f Frame) stateArm(to, from formula.Site, a, b vector) vector {
	offset, direct := f.Direct(to, from)
	if direct {
		f.box = nil
	}
	d := f.separation(a, b)
	for axis, v := range offset {
		d[axis] = f.g.Add(d[axis], f.g.Const(v))
	}
	return d
}
