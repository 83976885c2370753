package system

import (
	"fmt"
	"slices"
	"strings"
)

// Loop is a set of sites that one kernel serves. A site is a tuple of distinct particles, with all the terms that
// act on it, so that they share its geometry. The sites of a loop differ only in their particles and Inputs.
type Loop struct {
	// Value is the computed value that the loop makes, or NoValue for an energy.
	Value int
	// Arity is the number of particles in a site, and Particles holds those of every site.
	Arity     int
	Particles []int32
	// Neighbours, if set, gives the sites by a rule. Particles then holds one example.
	Neighbours *Pairs
	// Inputs are the numbers that differ between sites.
	Inputs []Input
	// Relative is set if only differences of positions matter.
	Relative bool
	// Derived is set if the loop makes or reads a computed value.
	Derived bool

	system *System
	parts  []part
	// indices holds, for each site, each part's index in its term. Loops of pairs have none.
	indices []int32
}

// part is one term on a site. places holds the place in the site of each particle of its tuple.
type part struct {
	term   *term
	places []int
}

// Input is a column that a loop reads, for one place in the site or for one of its parts.
type Input struct {
	// Varied is set if it is a variation at every site, and otherwise it is a number at every one.
	Varied bool

	column *column
	of     int
}

// String names the kind of the loop's terms, and any value that it makes.
func (l *Loop) String() string {
	t := l.parts[0].term
	if t.Computes != "" {
		return fmt.Sprintf("%s as %s", t.Kind, t.Computes)
	}
	return string(t.Kind)
}

// Sites is the number of sites.
func (l *Loop) Sites() int { return len(l.Particles) / l.Arity }

func (l *Loop) at(site int, in Input) int {
	if in.column.byParticle {
		return int(l.Particles[site*l.Arity+in.of])
	}
	return int(l.indices[site*len(l.parts)+in.of])
}

// Numbers fills numbers with an input at the sites from first on.
func (l *Loop) Numbers(numbers []float64, first int, in Input) {
	for k := range numbers {
		numbers[k] = in.column.values[l.at(first+k, in)]
	}
}

// Variation is the index among Frame.Variations of a Varied input at a site.
func (l *Loop) Variation(site int, in Input) int { return in.column.varied[l.at(site, in)] }

// Place is that in the site of the particle whose input it is, unless it is a tuple's.
func (in Input) Place() (place int, ok bool) { return in.of, in.column.byParticle }

// Column returns all the input's numbers. varied is nil, or holds the variation that replaces each number, or NoValue.
func (in Input) Column() (numbers []float64, varied []int) { return in.column.values, in.column.varied }

// Loops returns the loops of the terms that are not written out: those of each computed value in turn, then those
// of the energy. It takes time and memory in proportion to the number of tuples.
func (s *System) Loops() (loops []*Loop) {
	var energies []*term
	for _, t := range s.terms {
		switch {
		case t.Computes != "":
			loops = append(loops, s.loopsOf([]*term{t})...)
		case t.family != nil && t.family.index == t.index:
			energies = append(energies, t.family)
		case t.family == nil && t.layout == looped:
			energies = append(energies, t)
		}
	}
	loops = append(loops, s.loopsOf(energies)...)
	for _, t := range s.terms {
		if t.layout == listed {
			l := s.newLoop([]part{{t, []int{0, 1}}}, 2)
			l.Neighbours = t.pairs
			l.add(t.first()...)
			loops = append(loops, l)
		}
	}
	for _, l := range loops {
		l.findInputs()
	}
	return loops
}

// mostParts bounds the terms that share a site, and so the size and variety of kernels.
const mostParts = 8

func (s *System) loopsOf(terms []*term) (loops []*Loop) {
	var pairs, others []*term
	for _, t := range terms {
		if t.pairs != nil {
			pairs = append(pairs, t)
		} else {
			others = append(others, t)
		}
	}
	loops = s.tupleLoops(others)
	for some := range slices.Chunk(pairs, mostParts) {
		loops = append(loops, s.pairLoops(some)...)
	}
	return loops
}

func (s *System) newLoop(parts []part, arity int) *Loop {
	first := parts[0].term
	return &Loop{
		Value: first.value, Arity: arity, system: s, parts: parts,
		Relative: first.Kind != External && first.Kind != Compound,
		Derived:  slices.ContainsFunc(parts, func(p part) bool { return p.term.derived() }),
	}
}

func (l *Loop) add(particles ...int) {
	for _, i := range particles {
		l.Particles = append(l.Particles, int32(i))
	}
}

// member is one tuple of a term. Members with equal shapes have the same kernel.
type member struct {
	term  *term
	index int
	shape string
}

func newMember(t *term, index int) member {
	tuple := t.Tuples[index]
	shape := fmt.Sprint(t.index, placesIn(distinct(tuple), tuple))
	for _, r := range t.reads {
		at := index
		if r.column.byParticle {
			at = tuple[r.place]
		}
		switch {
		case r.column.variation(at) != NoValue:
			shape += " varied"
		case r.column.harmonic:
			shape += fmt.Sprint(" ", r.column.values[at])
		default:
			shape += " number"
		}
	}
	return member{t, index, shape + ";"}
}

func placesIn(site, tuple []int) (places []int) {
	for _, i := range tuple {
		places = append(places, slices.Index(site, i))
	}
	return places
}

// tupleLoops gathers the terms of one kind on each tuple into a site, and the sites of one shape into a loop.
func (s *System) tupleLoops(terms []*term) (loops []*Loop) {
	var sites [][]member
	open := map[string]int{}
	for _, t := range terms {
		for index, tuple := range t.Tuples {
			key := fmt.Sprint(t.Kind, t.Unwrapped, tuple)
			if at, ok := open[key]; !ok || len(sites[at]) == mostParts {
				open[key], sites = len(sites), append(sites, nil)
			}
			sites[open[key]] = append(sites[open[key]], newMember(t, index))
		}
	}
	shapes := map[string]*Loop{}
	for _, members := range sites {
		slices.SortStableFunc(members, func(a, b member) int { return strings.Compare(a.shape, b.shape) })
		tuple := members[0].term.Tuples[members[0].index]
		site, shape := distinct(tuple), ""
		var parts []part
		for _, m := range members {
			shape += m.shape
			parts = append(parts, part{m.term, placesIn(site, tuple)})
		}
		if shapes[shape] == nil {
			shapes[shape] = s.newLoop(parts, len(site))
			loops = append(loops, shapes[shape])
		}
		l := shapes[shape]
		l.add(site...)
		for _, m := range members {
			l.indices = append(l.indices, int32(m.index))
		}
	}
	return loops
}
