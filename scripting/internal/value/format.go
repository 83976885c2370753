package value

import (
	"cmp"
	"fmt"
	"go/token"
	"io"
	"reflect"
	"slices"
	"strings"
)

// Format prints the boxed value as package fmt would print the user's type.
func (b Box) Format(state fmt.State, verb rune) {
	p := printer{state, verb, fmt.FormatString(state, verb), verb == 'v' && state.Flag('#')}
	p.print(b.T, reflect.ValueOf(b.V), 0, true)
}

type printer struct {
	fmt.State
	verb     rune
	format   string
	goSyntax bool
}

func (p printer) write(s string) { _, _ = io.WriteString(p, s) }

// byMethod prints with the value's own method, if it has one for the verb.
func (p printer) byMethod(t *Type, v reflect.Value) (done bool) {
	b := Box{t, v.Interface()}
	if v.Kind() == reflect.Pointer && v.IsNil() {
		defer func() {
			if recover() != nil {
				p.write("<nil>")
				done = true
			}
		}()
	}
	if format, ok := Bound(b, "Format").(func(fmt.State, rune)); ok {
		format(p.State, p.verb)
		return true
	}
	names := []string{"Error", "String"}
	if p.goSyntax {
		names = []string{"GoString"}
	}
	for _, name := range names {
		if text, ok := Bound(b, name).(func() string); ok && strings.ContainsRune("vsxXq", p.verb) {
			if p.goSyntax {
				p.write(text())
			} else {
				fmt.Fprintf(p, p.format, text())
			}
			return true
		}
	}
	return false
}

// print follows fmt's rules: methods are called only on what is exported, and
// pointers are followed only at depth 0.
func (p printer) print(t *Type, v reflect.Value, depth int, exported bool) {
	if t.Interface() && !v.IsNil() {
		if b, ok := Unbox(v.Interface()); ok {
			t, v = b.T, reflect.ValueOf(b.V)
		}
	}
	if !t.User || t.Interface() {
		p.compiled(t, v, depth, exported)
		return
	}
	if exported && p.byMethod(t, v) {
		return
	}
	switch kind := v.Kind(); {
	case kind == reflect.Struct && t.Fields != nil:
		p.list(t, "{", "}", len(t.Fields), func(i int) {
			if p.goSyntax || p.verb == 'v' && p.Flag('+') {
				p.write(t.Fields[i].Name + ":")
			}
			p.print(t.Fields[i].Type, v.Field(i), depth+1, exported && token.IsExported(t.Fields[i].Name))
		})
	case p.goSyntax && (kind == reflect.Map || kind == reflect.Slice) && v.IsNil():
		p.write(t.Name + "(nil)")
	case kind == reflect.Map:
		var entries [][2]reflect.Value
		for key, elem := range v.Seq2() {
			entries = append(entries, [2]reflect.Value{key, elem})
		}
		slices.SortStableFunc(entries, func(a, b [2]reflect.Value) int { return compareKeys(a[0], b[0]) })
		p.list(t, "map[", "]", len(entries), func(i int) {
			p.print(t.Key, entries[i][0], depth+1, exported)
			p.write(":")
			p.print(t.Elem, entries[i][1], depth+1, exported)
		})
	case (kind == reflect.Slice || kind == reflect.Array) &&
		(t.Elem.Plain.Kind() != reflect.Uint8 || !strings.ContainsRune("sqxX", p.verb)):
		p.list(t, "[", "]", v.Len(), func(i int) { p.print(t.Elem, v.Index(i), depth+1, exported) })
	case kind == reflect.Pointer && depth == 0 && !v.IsNil() && composite(v.Elem().Kind()):
		p.write("&")
		p.print(t.Elem, v.Elem(), depth+1, exported)
	case kind == reflect.Pointer && p.goSyntax && v.IsNil():
		p.write("(" + t.Name + ")(nil)")
	default:
		p.compiled(t, v, depth, false)
	}
}

func composite(k reflect.Kind) bool {
	return k == reflect.Struct || k == reflect.Slice || k == reflect.Array || k == reflect.Map
}

func (p printer) list(t *Type, open, end string, n int, item func(int)) {
	separator := " "
	if p.goSyntax {
		open, end, separator = t.Name+"{", "}", ", "
	}
	p.write(open)
	for i := range n {
		if i > 0 {
			p.write(separator)
		}
		item(i)
	}
	p.write(end)
}

// compiled has fmt print v as a field, exported or not, of a struct that is
// then cut away.
func (p printer) compiled(t *Type, v reflect.Value, depth int, exported bool) {
	if p.goSyntax && t.Interface() && v.IsNil() {
		p.write(t.Name + "(nil)")
		return
	}
	var holder any = struct{ v any }{v.Interface()}
	if exported {
		holder = struct{ V any }{v.Interface()}
	} else if depth == 0 && v.Kind() == reflect.Pointer {
		fmt.Fprintf(p, p.format, v.Interface())
		return
	}
	text := fmt.Sprintf(p.format, holder)
	if p.goSyntax || p.verb == 'v' && p.Flag('+') {
		text = text[strings.Index(text, ":"):]
	}
	p.write(text[1 : len(text)-1])
}

func compareKeys(a, b reflect.Value) int {
	switch kind := a.Kind(); {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case kind == reflect.Struct:
		for i := range a.NumField() {
			if order := compareKeys(a.Field(i), b.Field(i)); order != 0 {
				return order
			}
		}
	case kind == reflect.Array:
		for i := range a.Len() {
			if order := compareKeys(a.Index(i), b.Index(i)); order != 0 {
				return order
			}
		}
	case kind == reflect.Interface && a.Elem().IsValid() && b.Elem().IsValid() && a.Elem().Type() == b.Elem().Type():
		return compareKeys(a.Elem(), b.Elem())
	case kind == reflect.Pointer:
		return cmp.Compare(a.Pointer(), b.Pointer())
	default:
		return strings.Compare(fmt.Sprint(a), fmt.Sprint(b))
	}
	return 0
}
