package system

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// CheckPossible fails if interval arithmetic shows that no position meets the formula of A, B or a rival,
// or that one of its bounds is in another unit.
func (s *System) CheckPossible() error {
	f := s.trial()
	bonds := f.lazyBonds()
	fields := []string{"Model.A"}
	sources := []string{s.A, s.B}
	for i, product := range s.Products() {
		fields = append(fields, FieldOf(product))
		if i > 0 {
			sources = append(sources, s.Rivals[product])
		}
	}
	for i, state := range append([]*formula.Formula{s.a, s.b}, s.rivals...) {
		b := f.bounded(state, bonds)
		if err := cmp.Or(b.checkMayHold(), b.checkUnits()); err != nil {
			return fmt.Errorf("%s %q: %w", fields[i], excerpt(sources[i]), err)
		}
	}
	return nil
}

// designRanges holds the range of each parameter.
func (f Frame) designRanges() expr.Ranges {
	known := expr.Ranges{}
	for _, p := range f.Space {
		ends := p.Values
		if ends == nil {
			ends = []float64{p.Min, p.Max}
		}
		known[must(f.shared[p.Name]())] = expr.Interval{Low: slices.Min(ends), High: slices.Max(ends)}
	}
	return known
}

// boundedState is a state, with the ranges of the design and of the distances in it.
type boundedState struct {
	mask  *expr.Node
	known expr.Ranges
	// limits says what bounds each distance, or is empty for one that nothing does.
	limits    map[*expr.Node]string
	molecular bool
}

func (f Frame) bounded(state *formula.Formula, bonds func() bondGraph) boundedState {
	b := boundedState{known: f.designRanges(), limits: map[*expr.Node]string{}, molecular: f.Molecular}
	scope := f.stateScope(f.g.Load(spareStream, 0))
	dist := scope.Geometry["dist"]
	scope.Geometry["dist"] = formula.Geometry{Arity: dist.Arity, Build: func(sites []formula.Site) (*expr.Node, error) {
		n := must(dist.Build(sites))
		most, cause := f.farthest(sites[0], sites[1], bonds())
		b.known[n] = expr.Interval{High: most}
		if n.Op == expr.Pow { // a square of the distance takes no root
			b.known[n.A] = expr.Interval{High: most * most}
		}
		b.limits[n] = ""
		if cause != "" {
			b.limits[n] = fmt.Sprintf("%s dist(%s, %s) below %.3g", cause, siteName(sites[0]), siteName(sites[1]), most)
		}
		return n, nil
	}}
	b.mask = f.mask(state, scope)
	return b
}

const (
	inRadians    = "Angles are in radians, not degrees: a dihedral runs from -pi to pi, and an angle from 0 to pi"
	inNanometres = "Lengths are in nm, not ångströms"
)

func isAngle(n *expr.Node) bool {
	return n.Op == expr.Atan2 || n.Op == expr.Abs && n.A.Op == expr.Atan2
}

func (b boundedState) checkMayHold() error {
	if b.known.MayHold(b.mask) {
		return nil
	}
	sentences := []string{"no position can meet this condition"}
	if slices.ContainsFunc(expr.Reachable(b.mask), isAngle) {
		sentences = append(sentences, inRadians)
	}
	if len(b.limits) > 0 && b.molecular {
		sentences = append(sentences, inNanometres)
	}
	if limit := cmp.Or(slices.Sorted(maps.Values(b.limits))...); limit != "" {
		sentences = append(sentences, limit)
	}
	sentences = append(sentences, "Check that its bounds do not contradict each other")
	return errors.New(strings.Join(sentences, ". "))
}

// checkUnits finds a bound that bounds nothing, as in "0 < phi && phi < 120", which would pass for "0 < phi".
func (b boundedState) checkUnits() error {
	const leastDegrees = 10 // a smaller number, such as 4 or 2π, may be meant to leave a window open
	all := comparisons(b.mask)
	for _, c := range all {
		quantity, bound := c.A, c.B
		if quantity.Op == expr.Const {
			quantity, bound = bound, quantity
		}
		if bound.Op != expr.Const || !Finite(bound.Val()) {
			continue
		}
		if isAngle(quantity) && math.Abs(bound.Val()) >= leastDegrees {
			return fmt.Errorf("it compares an angle with %g, which none reaches. %s", bound.Val(), inRadians)
		}
		limit := b.limits[quantity]
		// The far end of a window may be meant to leave it open.
		window := slices.ContainsFunc(all, func(d *expr.Node) bool { return d != c && slices.Contains(d.Operands(), quantity) })
		if b.molecular && limit != "" && !window && bound.Val() > b.known[quantity].High {
			return fmt.Errorf("it compares a distance with %g, which it never reaches. %s. %s", bound.Val(), inNanometres, limit)
		}
	}
	return nil
}

func siteName(site formula.Site) string {
	if site.Name == "" {
		return fmt.Sprint(site.Particle)
	}
	return site.Name
}

// farthest bounds the distance between two sites, and names what bounds it, if anything does.
func (f Frame) farthest(a, b formula.Site, bonds bondGraph) (most float64, cause string) {
	members := func(site formula.Site) []int {
		if site.Name == "" {
			return []int{site.Particle}
		}
		return f.groups[site.Name].members
	}
	// A centre lies among its members, so it is no farther from a particle than the farthest of them.
	from := members(a)[0]
	most = bonds.farthest(from, members(a)) + bonds.farthest(from, members(b))
	switch {
	case Finite(most):
		return most, "The bonds keep"
	case f.Box != nil && !bonds.joined(from, members(b)[0]):
		return floats.Norm(f.Box, 2) / 2, "The box keeps"
	}
	return most, ""
}

// bondGraph joins the particles of each Bond term, with the weight of the longest that the bond can be.
type bondGraph struct {
	*simple.WeightedUndirectedGraph
	// from holds the shortest paths from the particles that have been asked about.
	from map[int]path.Shortest
}

func (b bondGraph) farthest(from int, others []int) (most float64) {
	if _, ok := b.from[from]; !ok {
		b.from[from] = path.DijkstraFrom(simple.Node(from), b)
	}
	for _, i := range others {
		most = max(most, b.from[from].WeightTo(int64(i)))
	}
	return most
}

func (b bondGraph) joined(i, j int) bool { return topo.PathExistsIn(b, simple.Node(i), simple.Node(j)) }

// lazyBonds measures the bonds when they are first needed, as most states of large models need none.
func (f Frame) lazyBonds() func() bondGraph {
	return sync.OnceValue(func() bondGraph {
		b := bondGraph{simple.NewWeightedUndirectedGraph(0, math.Inf(1)), map[int]path.Shortest{}}
		for i := range f.Particles {
			b.AddNode(simple.Node(i))
		}
		design := f.designRanges()
		for _, t := range f.terms {
			if t.Kind != Bond || t.derived() {
				continue
			}
			for index, pair := range t.tuples() {
				i, j := simple.Node(pair[0]), simple.Node(pair[1])
				other, _ := b.Weight(i.ID(), j.ID())
				if i != j {
					b.SetWeightedEdge(b.NewWeightedEdge(i, j, min(other, f.longest(t, index, pair, design))))
				}
			}
		}
		return b
	})
}

// longest is a length that a bond never reaches, or +Inf if the bond can break.
func (f Frame) longest(t *term, index int, pair []int, design expr.Ranges) float64 {
	// No other term pays for a stretch that costs this many kT. A chemical bond is then about twice its length.
	const unaffordable = 1000
	// Lengths grow by this factor, up to so many times the first.
	const growth, mostStretch = 1.1, 1000
	r := f.g.Load(spareStream, 1)
	u := must(f.radial(t, r, f.scope(t, index, pair)))
	between := func(low, high float64) expr.Interval {
		design[r] = expr.Interval{Low: low, High: high}
		return design.Of(u)
	}
	start := floats.Distance(f.Start[pair[0]*f.Dim:][:f.Dim], f.Start[pair[1]*f.Dim:][:f.Dim], 2)
	ceiling := between(start, start).High + unaffordable*f.KT
	beyond := func(length float64) bool { return between(length, math.Inf(1)).Low > ceiling }
	if start == 0 || !beyond(mostStretch*start) {
		return math.Inf(1)
	}
	length := start
	for !beyond(length) {
		length *= growth
	}
	return length
}
