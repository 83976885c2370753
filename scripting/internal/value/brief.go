package value

import (
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"
)

const (
	// wholeUpTo is the most elements that a value may have in all, and be printed whole.
	wholeUpTo = 100
	// In a larger value, a list of more than longList elements keeps listEnd of them at each end.
	longList, listEnd = 10, 3
)

// Brief formats x as %+v does, but if x is large it cuts the middle out of each long slice, array and map.
func Brief(x any) string {
	top := item{v: reflect.ValueOf(x), exported: true}.unwrapped()
	budget := wholeUpTo
	if top.fits(&budget) {
		return fmt.Sprintf("%+v", x)
	}
	return top.brief()
}

// item is a value or a part of one, as fmt meets it.
type item struct {
	v        reflect.Value
	t        *Type // nil unless the type is the user's
	depth    int
	exported bool
}

// unwrapped returns the content of an interface or a box.
func (it item) unwrapped() item {
	if it.v.Kind() == reflect.Interface && !it.v.IsNil() {
		it.v, it.t = it.v.Elem(), nil
	}
	if it.v.IsValid() && it.v.CanInterface() {
		if b, ok := Unbox(it.v.Interface()); ok {
			it.v, it.t = reflect.ValueOf(b.V), b.T
		}
	}
	return it
}

// part returns a part of the item. userType picks its type from the item's.
func (it item) part(v reflect.Value, userType func(*Type) *Type) item {
	p := item{v: v, depth: it.depth + 1, exported: it.exported}
	if it.t != nil && userType(it.t).User {
		p.t = userType(it.t)
	}
	return p.unwrapped()
}

func (it item) element(v reflect.Value) item {
	return it.part(v, func(t *Type) *Type { return t.Elem })
}

func (it item) field(i int) (name string, field item) {
	name = it.v.Type().Field(i).Name
	if it.t != nil && it.t.Fields == nil { // the user's name for a compiled struct
		it.t = nil
	} else if it.t != nil {
		name = it.t.Fields[i].Name
	}
	it.exported = it.exported && token.IsExported(name)
	return name, it.part(it.v.Field(i), func(t *Type) *Type { return t.Fields[i].Type })
}

// kind is the item's kind if fmt looks inside it, and else Invalid.
func (it item) kind() reflect.Kind {
	kind := it.v.Kind()
	followed := kind == reflect.Pointer && it.depth == 0 && composite(it.v.Elem().Kind())
	if !composite(kind) && !followed || it.printsItself() {
		return reflect.Invalid
	}
	return kind
}

func (it item) printsItself() bool {
	isNil := it.v.Kind() == reflect.Interface // unwrapped leaves no other
	if !it.exported || isNil || !it.v.CanInterface() {
		return false
	}
	return slices.ContainsFunc([]string{"Format", "Error", "String"}, func(name string) bool {
		if it.t != nil {
			return it.t.Has(name)
		}
		return it.v.MethodByName(name).IsValid()
	})
}

// fits takes the item's elements from the budget, and reports whether any is left.
func (it item) fits(budget *int) bool {
	switch it.kind() {
	case reflect.Pointer:
		return it.element(it.v.Elem()).fits(budget)
	case reflect.Struct:
		for i := range it.v.NumField() {
			if _, field := it.field(i); !field.fits(budget) {
				return false
			}
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		*budget -= it.v.Len()
		for _, v := range it.v.Seq2() {
			if *budget < 0 || !it.element(v).fits(budget) {
				return false
			}
		}
	}
	return true
}

func (it item) brief() string {
	switch it.kind() {
	case reflect.Pointer:
		return "&" + it.element(it.v.Elem()).brief()
	case reflect.Struct:
		fields := make([]string, it.v.NumField())
		for i := range fields {
			name, field := it.field(i)
			fields[i] = name + ":" + field.brief()
		}
		return "{" + strings.Join(fields, " ") + "}"
	case reflect.Slice, reflect.Array:
		return briefList(it.v.Len(), func(i int) string { return it.element(it.v.Index(i)).brief() })
	case reflect.Map:
		var entries [][2]reflect.Value
		for key, elem := range it.v.Seq2() {
			entries = append(entries, [2]reflect.Value{key, elem})
		}
		slices.SortStableFunc(entries, func(a, b [2]reflect.Value) int { return compareKeys(a[0], b[0]) })
		return "map" + briefList(len(entries), func(i int) string {
			key := it.part(entries[i][0], func(t *Type) *Type { return t.Key })
			return key.brief() + ":" + it.element(entries[i][1]).brief()
		})
	}
	return it.whole()
}

// whole prints an item that fmt does not look inside.
func (it item) whole() string {
	switch {
	case it.printsItself() && it.t != nil:
		return fmt.Sprintf("%+v", Box{it.t, it.v.Interface()})
	case it.printsItself():
		return fmt.Sprintf("%+v", it.v.Interface())
	case it.v.Kind() == reflect.Pointer && !it.v.IsNil():
		return fmt.Sprintf("%#x", it.v.Pointer())
	}
	return fmt.Sprintf("%+v", it.v)
}

func briefList(n int, text func(i int) string) string {
	var texts []string
	for i := 0; i < n; i++ {
		if n > longList && i == listEnd {
			texts, i = append(texts, "..."), n-listEnd
		}
		texts = append(texts, text(i))
	}
	if n > longList {
		return fmt.Sprintf("[%s] (length %d)", strings.Join(texts, " "), n)
	}
	return "[" + strings.Join(texts, " ") + "]"
}
