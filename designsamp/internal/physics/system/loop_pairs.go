package system

import (
	"iter"
	"strconv"
)

// tile is the number of particles that meet all others before the next do. Their rows fit the first cache.
const tile = 8

// tiledPairs yields each pair i < j of n particles. Pairs that follow each other share no particle,
// so that no addition to a particle's sums waits for the one before.
func tiledPairs(n int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for from := 0; from < n; from += tile {
			for first := range from + 2*tile {
				for k := range min(tile, n-from) {
					if i, j := first-k, from+k; 0 <= i && i < j && !yield(i, j) {
						return
					}
				}
			}
		}
	}
}

// pairShape says what acts on a pair: two bits for each term, for its two directions, and each particle's class.
type pairShape struct{ directions, first, second int32 }

// pairLoops gathers the Pair terms on each pair into a site, and the sites of one shape into a loop.
func (s *System) pairLoops(terms []*term) (loops []*Loop) {
	classes, shapes := s.classes(terms), map[pairShape]*Loop{}
	var last pairShape
	var l *Loop
	for i, j := range tiledPairs(len(s.Particles)) {
		shape := pairShape{directions(terms, i, j), classes[i], classes[j]}
		if shape.directions == 0 {
			continue
		}
		if shape != last {
			last, l = shape, shapes[shape]
		}
		if l == nil {
			l = s.newLoop(pairParts(terms, shape.directions), 2)
			shapes[shape], loops = l, append(loops, l)
		}
		l.Particles = append(l.Particles, int32(i), int32(j))
	}
	return loops
}

// classes numbers the particles by which of their values in the terms' columns are variations.
func (s *System) classes(terms []*term) []int32 {
	classes, known := make([]int32, len(s.Particles)), map[string]int32{}
	for i := range classes {
		var varied []byte
		for _, t := range terms {
			for _, c := range t.columns {
				varied = strconv.AppendBool(varied, c.variation(i) != NoValue)
			}
		}
		if _, ok := known[string(varied)]; !ok {
			known[string(varied)] = int32(len(known))
		}
		classes[i] = known[string(varied)]
	}
	return classes
}

// directions has a bit for each term with i as particle 1, and the next with j. An energy counts only one way.
func directions(terms []*term, i, j int) (bits int32) {
	for k, t := range terms {
		forward := t.pairs.directed(i, j)
		if forward {
			bits |= 1 << (2 * k)
		}
		if (!forward || t.Computes != "") && t.pairs.directed(j, i) {
			bits |= 2 << (2 * k)
		}
	}
	return bits
}

func pairParts(terms []*term, directions int32) (parts []part) {
	for k, t := range terms {
		for way, places := range [][]int{{0, 1}, {1, 0}} {
			if directions>>(2*k+way)&1 != 0 {
				parts = append(parts, part{t, places})
			}
		}
	}
	return parts
}
