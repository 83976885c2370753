package system

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/compile/tabulated"
)

// term is a checked Term.
type term struct {
	Term
	parsed *formula.Formula
	// index is the term's place in Model.Energy.
	index int
	// pairs is the rule of a Pair term, which has no Tuples. count is the number of tuples or pairs.
	pairs *Pairs
	count int
	// edge is where a term with a cutoff ends: there, or just inside.
	edge float64

	columns   []*column
	functions map[string]*tabulated.Function
	// visible numbers the computed values that the formula may read, and value is the one that it makes, if any.
	visible map[string]int
	value   int
	// What the formula reads: any computed value, the design by name, and columns.
	readsValues, readsDesign bool
	reads                    []reading

	layout layout
	// family, if set, is the term that loops in the place of this one and its kin.
	family *term
}

// reading is a column that a formula reads, for the particle at some place in the tuple.
type reading struct {
	column *column
	place  int
}

// derived reports whether the term makes or reads a computed value.
func (t *term) derived() bool { return t.Computes != "" || t.readsValues }

// tuples yields each tuple, with the index of its values in a column.
func (t *term) tuples() iter.Seq2[int, []int] {
	if t.pairs == nil {
		return slices.All(t.Tuples)
	}
	return func(yield func(int, []int) bool) {
		for i, j := range t.pairs.all() {
			if !yield(0, []int{i, j}) {
				return
			}
		}
	}
}

// first is some tuple, of a term that has any.
func (t *term) first() []int {
	for _, tuple := range t.tuples() {
		return tuple
	}
	return nil
}

func (s *System) checkTerms() error {
	if len(s.Terms) == 0 {
		return errors.New(`Model.Energy is empty; add a term, such as External("k*x^2")`)
	}
	s.gatherProperties()
	trial, visible := s.trial(), map[string]int{}
	for i, spec := range s.Terms {
		if spec.Kind == "" {
			return fmt.Errorf("Model.Energy[%d] is an empty Term; "+
				"make one with External, Pair, Bond, Angle, Dihedral, Compound, Global or Func", i)
		}
		t := &term{Term: spec, index: i, visible: visible, value: NoValue}
		if err := s.addTerm(t, trial); err != nil {
			return fmt.Errorf("%s: %w", spec.Label(i), err)
		}
		if t.Computes != "" {
			t.value, visible = s.Values, maps.Clone(visible)
			visible[t.Computes] = t.value
			s.Values++
		}
	}
	s.chooseLayouts(trial)
	return nil
}

func (s *System) checkModifiers(t Term) error {
	eachParticle := t.Kind == Pair || t.Kind == External
	switch {
	case t.Kind != Pair && (t.HasCutoff || t.Types != nil || t.Excluded != nil):
		return errors.New("only a Pair term takes Cutoff, Between and Exclude, or Truncate")
	case t.Kind != Pair && t.Sides != nil:
		return errors.New("only a Pair term takes Across")
	case !eachParticle && t.Only != nil:
		return errors.New("only External and Pair terms take On")
	case !eachParticle && t.Computes != "":
		return errors.New("only External and Pair terms take As")
	case t.Computes != "" && !formula.IsName(t.Computes):
		return fmt.Errorf("As(%q): a formula cannot refer to that name; %s", t.Computes, nameRule)
	case t.Kind != Func && t.Gradient != nil:
		return errors.New("only a Func term takes WithGradient; formulas are differentiated for you")
	case t.Kind == Func && (len(t.Columns)+len(t.Tables) > 0 || t.Unwrapped):
		return errors.New("only a formula takes With, Vary, Using and Unwrapped")
	case t.Kind == Func && t.Energy == nil:
		return errors.New("the function is nil")
	case t.HasCutoff && !positive(t.Cutoff):
		return fmt.Errorf("the cutoff is %g; make it positive and finite", t.Cutoff)
	case s.Box != nil && !t.Unwrapped && t.Cutoff > slices.Min(s.Box)/2:
		return fmt.Errorf("the cutoff %g is more than half the shortest edge of Box; "+
			"shorten it or enlarge the box", t.Cutoff)
	}
	return s.checkLists(t)
}

func (s *System) checkLists(t Term) error {
	lists := slices.Clone(t.Sides)
	for _, tuple := range t.Tuples {
		if len(tuple) != len(t.Tuples[0]) {
			return fmt.Errorf("the tuples %v and %v differ in length; give each length its own term", t.Tuples[0], tuple)
		}
		if t.Kind == Compound {
			tuple = distinct(tuple)
		}
		lists = append(lists, tuple)
	}
	for _, pair := range t.Excluded {
		lists = append(lists, pair[:])
	}
	if t.Only != nil {
		lists = append(lists, t.Only)
	}
	for _, list := range lists {
		if err := s.checkIndices(list); err != nil {
			return err
		}
	}
	return nil
}

// distinct is a tuple with each particle only at its first place.
func distinct(tuple []int) (particles []int) {
	for _, i := range tuple {
		if !slices.Contains(particles, i) {
			particles = append(particles, i)
		}
	}
	return particles
}

func (s *System) addTerm(t *term, trial Frame) error {
	if err := s.checkModifiers(t.Term); err != nil {
		return err
	}
	if t.Kind == Func {
		s.Funcs = append(s.Funcs, t.Term)
		return nil
	}
	s.terms = append(s.terms, t)
	return s.checkFormula(t, trial)
}

func (s *System) checkFormula(t *term, trial Frame) (err error) {
	t.parsed, err = formula.Parse(t.Formula)
	if err != nil {
		return err
	}
	s.listTuples(t)
	if t.count == 0 {
		return errors.New("it acts on no particles; check its lists and particle types")
	}
	if err := cmp.Or(s.checkColumns(t, trial), t.checkFunctions()); err != nil {
		return err
	}
	t.edge = t.Cutoff
	if err := trial.try(t); err != nil {
		return err
	}
	if t.HasCutoff && !t.derived() {
		return s.findEdge(t)
	}
	return nil
}

// listTuples finds what a term acts on, where the user does not list that.
func (s *System) listTuples(t *term) {
	switch t.Kind {
	case Global:
		t.Tuples = [][]int{nil}
	case External:
		for _, i := range s.members(t.Term) {
			t.Tuples = append(t.Tuples, []int{i})
		}
	case Pair:
		t.pairs = s.NewPairs(t.Term)
		for range t.pairs.all() {
			t.count++
		}
		return
	}
	t.count = len(t.Tuples)
}

// members lists, in order, the particles that an External or Pair term may act on.
func (s *System) members(t Term) []int {
	var members []int
	for i, p := range s.Particles {
		listed := t.Only == nil || slices.Contains(t.Only, i)
		typed := t.Types == nil || slices.Contains(t.Types, p.Type)
		sided := t.Sides == nil || slices.Contains(t.Sides[0], i) || slices.Contains(t.Sides[1], i)
		if listed && typed && sided {
			members = append(members, i)
		}
	}
	return members
}

// try builds a term on one tuple, to find its mistakes and what it reads.
func (f Frame) try(t *term) error {
	tuple := t.first()
	f.number = func(c *column, _, place int) *expr.Node {
		if r := (reading{c, place}); !slices.Contains(t.reads, r) {
			t.reads = append(t.reads, r)
		}
		return f.g.Word(slices.Index(t.reads, reading{c, place}))
	}
	f.computed = func(value, particle int) *expr.Node {
		t.readsValues = true
		return f.g.Load(spareStream, value*len(f.Particles)+particle)
	}
	u, err := f.instance(t, 0, tuple)
	if err != nil {
		return err
	}
	t.readsDesign = u.Tunable
	return t.checkProperties()
}
