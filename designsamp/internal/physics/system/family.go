package system

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// A molecule may be typed as a term for each bond, with the numbers in its formula. Those that differ only in
// their numbers are a family, and loop as one term with a column for each number.

// kin is what the terms of a family have in common.
type kin struct {
	kind            Kind
	pattern         string
	kept, unwrapped bool
}

// gatherFamilies moves the written terms that have enough kin into loops.
func (s *System) gatherFamilies(trial Frame) {
	families := map[kin][]*term{}
	var order []kin
	for _, t := range s.terms {
		listsTuples := t.Kind == Bond || t.Kind == Angle || t.Kind == Dihedral
		plain := len(t.Columns)+len(t.Tables) == 0
		pattern, _, ok := formula.Pattern(t.Formula)
		if t.layout != written || !listsTuples || !plain || !ok {
			continue
		}
		key := kin{t.Kind, pattern, t.Kept, t.Unwrapped}
		if families[key] == nil {
			order = append(order, key)
		}
		families[key] = append(families[key], t)
	}
	for _, key := range order {
		if members := families[key]; len(members) > fewTuples {
			s.merge(key, members, trial)
		}
	}
}

func (s *System) merge(key kin, members []*term, trial Frame) {
	spec := Term{Kind: key.kind, Formula: key.pattern, Kept: key.kept, Unwrapped: key.unwrapped}
	for _, t := range members {
		_, numbers, _ := formula.Pattern(t.Formula)
		for k, v := range numbers {
			if k == len(spec.Columns) {
				spec.Columns = append(spec.Columns, Column{Name: formula.Placeholder(k)})
			}
			spec.Columns[k].Values = append(spec.Columns[k].Values, slices.Repeat([]float64{v}, t.count)...)
		}
		spec.Tuples = append(spec.Tuples, t.Tuples...)
	}
	family := &term{Term: spec, index: members[0].index, value: NoValue, layout: looped}
	if err := s.checkFormula(family, trial); err != nil {
		return // the members are right as they are, only slower
	}
	for _, t := range members {
		t.layout, t.family = looped, family
	}
}
