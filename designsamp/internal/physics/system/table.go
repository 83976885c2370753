package system

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// maxWrittenPairs is the most pairs of one term that are written out in the
// kernel. Beyond it, compiling is slow and the code outgrows the cache.
const maxWrittenPairs = 1000

// Table is a Pair term as one formula and a rule for which pairs it acts on.
type Table struct {
	// Members lists, in order, the particles that may take part.
	Members []int
	// Cutoff is zero if there is none.
	Cutoff float64
	// Properties holds, by particle, each property that the formula reads.
	Properties [][]float64
	// Tunable is set if the formula reads the design.
	Tunable bool

	system   *System
	term     *term
	read     []string
	excluded [][]int
	second   []bool // by particle: it has the second of two different types
	mixed    bool
}

func (s *System) newTable(t *term) *Table {
	n := len(s.Particles)
	table := &Table{
		Members: s.members(t.Term), Cutoff: t.Cutoff, system: s, term: t,
		excluded: make([][]int, n), second: make([]bool, n),
	}
	for _, p := range t.Excluded {
		i, j := min(p[0], p[1]), max(p[0], p[1])
		table.excluded[i] = append(table.excluded[i], j)
	}
	table.mixed = t.Types != nil && t.Types[0] != t.Types[1]
	for i, p := range s.Particles {
		table.second[i] = table.mixed && p.Type == t.Types[1]
	}
	return table
}

// Order reports whether the term acts on the members i < j, and returns them
// as particles 1 and 2 of the formula.
func (t *Table) Order(i, j int) (first, second int, acts bool) {
	acts = (!t.mixed || t.second[i] != t.second[j]) && !slices.Contains(t.excluded[i], j)
	if t.second[i] {
		return j, i, acts
	}
	return i, j, acts
}

func (t *Table) firstPairs(most int) (pairs [][]int) {
	for k, i := range t.Members {
		for _, j := range t.Members[k+1:] {
			if a, b, acts := t.Order(i, j); acts && len(pairs) < most {
				pairs = append(pairs, []int{a, b})
			}
		}
	}
	return pairs
}

// check builds the formula once, and gathers the properties that it reads.
func (t *Table) check() error {
	f := t.system.trial()
	u, err := t.build(f, f.x[0], func(name string, side int) (*expr.Node, error) {
		if !slices.Contains(t.read, name) {
			t.read = append(t.read, name)
			t.Properties = append(t.Properties, make([]float64, len(f.Particles)))
		}
		for _, i := range t.Members {
			if !t.mixed || t.second[i] == (side == 1) {
				v, err := f.property(i, name)
				if err != nil {
					return nil, err
				}
				t.Properties[slices.Index(t.read, name)][i] = v
			}
		}
		return f.x[0], nil
	})
	t.Tunable = err == nil && u.Tunable
	return err
}

// Energy is the energy of one pair in the design p. The inputs are the squared
// distance, then each of Properties for particles 1 and 2.
func (t *Table) Energy(g *expr.Graph, inputs, p []*expr.Node) *expr.Node {
	return must(t.build(t.system.Frame(g, nil, p), inputs[0], func(name string, side int) (*expr.Node, error) {
		return inputs[1+2*slices.Index(t.read, name)+side], nil
	}))
}

// propertyOf builds a property of particle 1 or 2 of a pair, for the side 0 or 1.
type propertyOf func(name string, side int) (*expr.Node, error)

func (t *Table) build(f Frame, r2 *expr.Node, property propertyOf) (*expr.Node, error) {
	properties := map[string]formula.Value{}
	for _, name := range t.term.properties {
		for side := range 2 {
			properties[fmt.Sprint(name, side+1)] = func() (*expr.Node, error) { return property(name, side) }
		}
	}
	return f.pair(t.term, r2, properties)
}
