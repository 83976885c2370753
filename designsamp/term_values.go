package designsamp

import (
	"maps"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// With gives a term a parameter of its own, which hides any other meaning of the name.
//
// A term on listed tuples takes a value for each tuple, and Global takes one.
// External and Pair take a value for each particle of the model. A Pair's
// formula sees a parameter q as q1 and q2.
func (t Term) With(name string, values ...float64) Term {
	column := t.column(name)
	*column = system.Column{Name: name, Values: slices.Clone(values)}
	return t
}

// Vary makes some values of a parameter from With depend on the design. The
// indices count as those values do. The formula sees the design, the constants,
// and the value so far under the parameter's name, as in Vary("q", "q*scale", 3, 4).
func (t Term) Vary(name, formula string, indices ...int) Term {
	column := t.column(name)
	column.Changes = append(slices.Clip(column.Changes), system.Change{Formula: formula, At: slices.Clone(indices)})
	return t
}

// column gives t columns of its own, and returns the one of that name, which it adds if need be.
func (t *Term) column(name string) *system.Column {
	t.spec.Columns = slices.Clone(t.spec.Columns)
	i := slices.IndexFunc(t.spec.Columns, func(c system.Column) bool { return c.Name == name })
	if i < 0 {
		i = len(t.spec.Columns)
		t.spec.Columns = append(t.spec.Columns, system.Column{Name: name})
	}
	return &t.spec.Columns[i]
}

// As makes an External or Pair term compute a value for each particle, in place
// of an energy. A Pair sums over the particle's partners, with itself as
// particle 1. Later terms of Model.Energy see the value as they do a property,
// and their forces include its change with the positions.
func (t Term) As(name string) Term {
	t.spec.Computes = name
	return t
}

// Tabulated is a function of one to three arguments, given by its values on an even grid.
type Tabulated struct {
	// Values has the first argument running fastest.
	Values []float64
	// Size is the number of points along each argument. Nil means one argument.
	Size []int
	// Min and Max are each argument's first and last point. Between them the
	// function is the natural cubic spline, and outside it is zero. Without them
	// it is discrete: an argument is rounded to the nearest index, counted from 0.
	Min, Max []float64
	// Periodic repeats the function beyond Min and Max, where its values must be equal.
	Periodic bool
}

// Using lets a term's formula call f by the given name.
func (t Term) Using(name string, f Tabulated) Term {
	tables := map[string]system.Tabulated{}
	maps.Copy(tables, t.spec.Tables)
	tables[name] = system.Tabulated{
		Values: slices.Clone(f.Values), Size: slices.Clone(f.Size),
		Min: slices.Clone(f.Min), Max: slices.Clone(f.Max), Periodic: f.Periodic,
	}
	t.spec.Tables = tables
	return t
}
