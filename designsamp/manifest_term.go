package designsamp

import (
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// describe is a term's record in a manifest.
func (t Term) describe() rundir.Term {
	s := t.spec
	record := rundir.Term{
		Kind: string(s.Kind), Formula: s.Formula, Tuples: s.Tuples,
		On: s.Only, Between: s.Types, Exclude: s.Excluded, Cutoff: s.Cutoff, Keep: s.Kept,
		Name: s.Name, As: s.Computes, Across: s.Sides, Truncate: s.Truncated, Unwrapped: s.Unwrapped,
		Using: map[string]rundir.Tabulated{},
	}
	for _, c := range s.Columns {
		column := rundir.Column{Name: c.Name, Values: c.Values}
		for _, change := range c.Changes {
			column.Vary = append(column.Vary, rundir.Change(change))
		}
		record.With = append(record.With, column)
	}
	for name, table := range s.Tables {
		record.Using[name] = rundir.Tabulated(table)
	}
	return record
}

// recordedTerm is the inverse of describe.
func recordedTerm(r rundir.Term) Term {
	t := Term{system.Term{
		Kind: system.Kind(r.Kind), Formula: r.Formula, Tuples: r.Tuples,
		Only: r.On, Types: r.Between, Excluded: r.Exclude, Cutoff: r.Cutoff, HasCutoff: r.Cutoff != 0, Kept: r.Keep,
		Name: r.Name, Computes: r.As, Sides: r.Across, Truncated: r.Truncate, Unwrapped: r.Unwrapped,
	}}
	for _, c := range r.With {
		t = t.With(c.Name, c.Values...)
		for _, change := range c.Vary {
			t = t.Vary(c.Name, change.Formula, change.At...)
		}
	}
	for name, table := range r.Using {
		t = t.Using(name, Tabulated(table))
	}
	return t
}
