package translate

import (
	"go/types"
	"math"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/erase"
)

// A value during translation is one of:
//
//	*node          a float64, an int or a bool
//	string
//	slice, record  the cells of a slice, or of an array or a struct
//	*cell          a pointer
//	*literal       a closure made during translation
//	reflect.Value  a function or a map from outside
//	nil            anything else, which can be copied but not used
type (
	slice  []*cell
	record []*cell
)

// A cell is a variable, an element or a field.
type cell struct {
	value any
	// born is the condition under which the function made the cell. It is nil
	// for a cell from outside, which the function may not change.
	born  *node
	depth int // of the call that made it
	// outside is the value of a cell from outside, until it is first read.
	outside reflect.Value
	typ     types.Type
}

const maxCells = 1 << 20

func (t *translator) cells(n int, fill func(i int) *cell) []*cell {
	if t.steps += n; n < 0 || t.steps > maxCells {
		t.stop("this much work")
	}
	cells := make([]*cell, n)
	for i := range cells {
		cells[i] = fill(i)
	}
	return cells
}

// newCell makes a variable that holds a copy of v.
func (t *translator) newCell(v any) *cell {
	return &cell{value: t.clone(v), born: t.active, depth: t.depth}
}

func (t *translator) clone(v any) any {
	if r, ok := v.(record); ok {
		return record(t.cells(len(r), func(i int) *cell { return t.newCell(t.read(r[i])) }))
	}
	return v
}

func (t *translator) read(c *cell) any {
	if c.outside.IsValid() {
		c.value, c.outside = t.adopt(c.outside, c.typ), reflect.Value{}
	}
	return c.value
}

// scalar reports whether values of a type fit a node, with Go's arithmetic.
func scalar(typ types.Type) bool {
	b, ok := typ.Underlying().(*types.Basic)
	return ok && (b.Kind() == types.Float64 || b.Kind() == types.Int || b.Kind() == types.Int64 || b.Kind() == types.Bool)
}

// adopt takes a value from outside, as it is now.
func (t *translator) adopt(v reflect.Value, typ types.Type) any {
	elements := func(elem types.Type) []*cell {
		return t.cells(v.Len(), func(i int) *cell { return &cell{outside: v.Index(i), typ: elem} })
	}
	switch u := typ.Underlying().(type) {
	case *types.Basic:
		switch {
		case v.Kind() == reflect.String:
			return v.String()
		case !scalar(u):
		case v.CanFloat():
			return t.number(v.Float())
		case v.CanInt():
			return t.integer(float64(v.Int()))
		default:
			return t.truth(v.Bool())
		}
	case *types.Slice:
		return slice(elements(u.Elem()))
	case *types.Array:
		return record(elements(u.Elem()))
	case *types.Struct:
		return record(t.cells(u.NumFields(), func(i int) *cell {
			return &cell{outside: v.FieldByName(erase.FieldName(u, i)), typ: u.Field(i).Type()}
		}))
	case *types.Pointer:
		if !v.IsNil() {
			return &cell{outside: v.Elem(), typ: u.Elem()}
		}
	case *types.Map, *types.Signature:
		return v
	}
	return nil
}

// integer checks that a float64 holds an int exactly.
func (t *translator) integer(x float64) *node {
	if !(math.Abs(x) < 1<<53) {
		t.stop("the integer %v", x)
	}
	return t.number(x + 0) // an integer is never -0
}

func (t *translator) zero(typ types.Type) any {
	switch u := typ.Underlying().(type) {
	case *types.Basic:
		if u.Kind() == types.String {
			return ""
		} else if scalar(u) {
			return t.number(0)
		}
	case *types.Slice:
		return slice{}
	case *types.Array:
		return record(t.zeros(int(u.Len()), u.Elem()))
	case *types.Struct:
		return record(t.cells(u.NumFields(), func(i int) *cell { return t.newCell(t.zero(u.Field(i).Type())) }))
	}
	return nil
}

func (t *translator) zeros(n int, elem types.Type) []*cell {
	return t.cells(n, func(int) *cell { return t.newCell(t.zero(elem)) })
}

// write assigns to a cell, where the statement is active.
func (t *translator) write(c *cell, v any) {
	switch old, isRecord := c.value.(record); {
	case c.born == nil:
		t.stop("an assignment to x, to p or to a variable from outside the function")
	case isRecord: // in place, since pointers and slices may lead into it
		for i, from := range t.clone(v).(record) {
			t.write(old[i], from.value)
		}
	case c.born == t.active:
		c.value = v
	default:
		c.value = t.merge(t.active, v, c.value)
	}
}

// merge is a where c holds, and b elsewhere.
func (t *translator) merge(c *node, a, b any) any {
	switch a := a.(type) {
	case *node:
		return t.choose(c, a, t.node(b))
	case record:
		return record(t.cells(len(a), func(i int) *cell {
			return t.newCell(t.merge(c, t.read(a[i]), t.read(b.(record)[i])))
		}))
	}
	if !c.is(1) {
		t.stop("a choice, which depends on x or p, between things that are not numbers")
	}
	return a
}

func (t *translator) node(v any) *node {
	n, ok := v.(*node)
	if !ok {
		t.stop("a number that is not a float64 or an int")
	}
	return n
}

// whole returns an integer that must be known now.
func (t *translator) whole(v any, role string) int {
	if !t.node(v).known() {
		t.stop("%s that depends on x or p", role)
	}
	return int(t.node(v).number())
}

// elements returns the cells of a slice, an array, a struct, or a pointer to one.
func (t *translator) elements(v any) []*cell {
	switch v := v.(type) {
	case slice:
		return v
	case record:
		return v
	case *cell:
		return t.elements(t.read(v))
	}
	t.stop("this use of a map, a string or a nil pointer")
	return nil
}
