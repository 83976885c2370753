package value

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Box is a value of a User type inside an interface. To satisfy a compiled
// interface, it is embedded in a generated wrapper that has the methods.
type Box struct {
	T *Type
	V any
}

func (b Box) box() Box { return b }

// Unbox returns the box that x is or wraps.
func Unbox(x any) (Box, bool) {
	if b, ok := x.(interface{ box() Box }); ok {
		return b.box(), true
	}
	return Box{}, false
}

// Bound returns a method of the boxed value as a func, or nil.
func Bound(b Box, name string) any {
	if !b.T.Has(name) {
		return nil
	}
	return b.T.set().byName[name].Bind(reflect.ValueOf(b.V)).Interface()
}

// MarshalJSON encodes the boxed value.
func (b Box) MarshalJSON() ([]byte, error) {
	if marshal, ok := Bound(b, "MarshalJSON").(func() ([]byte, error)); ok {
		return marshal()
	}
	return json.Marshal(Encodable(b))
}

// Encodable returns the plain form of x, for an encoder or a decoder. It
// refuses types with their own encoding, which the plain form would lose.
func Encodable(x any) any {
	b, ok := Unbox(x)
	if !ok {
		return x
	}
	b.T.Contains(func(t *Type) bool {
		for name := range t.set().byName {
			if strings.HasPrefix(name, "Marshal") || strings.HasPrefix(name, "Unmarshal") || strings.HasPrefix(name, "Gob") ||
				name == "Scan" {
				panic(Refusal(fmt.Sprintf("the interpreter cannot let an encoder or decoder call the method %s of %s; "+
					"call it yourself", name, t.Name)))
			}
		}
		return false
	})
	return b.V
}

type wrapper struct {
	typ     reflect.Type
	methods []string
}

var wrappers []wrapper

// Register adds a struct that embeds a Box and has the listed methods.
func Register(example any, methods string) {
	wrappers = append(wrappers, wrapper{reflect.TypeOf(example), strings.Fields(methods)})
}

var (
	anyType   = reflect.TypeFor[any]()
	errorType = reflect.TypeFor[error]()
	boxType   = reflect.TypeFor[Box]()
)

// wrapperFor picks, among the wrappers that implement an interface, the one
// that shows the most of t's methods. It is nil if there is none.
func wrapperFor(t *Type, iface reflect.Type) reflect.Type {
	set := t.set()
	if known, ok := set.wrappers.Load(iface); ok {
		return known.(reflect.Type)
	}
	var best wrapper
	if boxType.Implements(iface) {
		best.typ = boxType
	}
	for _, w := range wrappers {
		lacks := func(name string) bool {
			if !t.Has(name) {
				return true
			}
			return reflect.Zero(w.typ).MethodByName(name).Type() != set.byName[name].Signature.Plain
		}
		if len(w.methods) > len(best.methods) && !slices.ContainsFunc(w.methods, lacks) && w.typ.Implements(iface) {
			best = w
		}
	}
	if iface == anyType && t.Has("Error") {
		if asError := wrapperFor(t, errorType); asError != nil {
			best.typ = asError
		}
	}
	if best.typ != nil {
		set.wrappers.Store(iface, best.typ)
	}
	return best.typ
}

// Wrap puts v, of type t, into an interface.
func Wrap(v reflect.Value, t *Type, iface reflect.Type) reflect.Value {
	if t.User && !t.Interface() {
		return As(Box{t, v.Interface()}, iface)
	}
	return As(v.Interface(), iface)
}

// As returns the content x of one interface as another.
func As(x any, iface reflect.Type) reflect.Value {
	out := reflect.New(iface).Elem()
	b, boxed := Unbox(x)
	if !boxed {
		if x != nil {
			out.Set(reflect.ValueOf(x))
		}
		return out
	}
	typ := wrapperFor(b.T, iface)
	if typ == nil {
		panic(Refusal(fmt.Sprintf("the interpreter cannot use the type %s as the compiled interface %s; "+
			"use one of the library's own types", b.T.Name, iface)))
	}
	out.Set(reflect.NewAt(typ, reflect.ValueOf(&b).UnsafePointer()).Elem())
	return out
}

// TypeName names the dynamic type of x, as %T does.
func TypeName(x any) string {
	if b, ok := Unbox(x); ok {
		return b.T.Name
	}
	return fmt.Sprintf("%T", x)
}

// Assert is the type assertion x.(t).
func Assert(x any, t *Type) (reflect.Value, bool) {
	b, boxed := Unbox(x)
	switch {
	case x == nil:
	case t.Interface():
		if missing(x, t) == "" {
			return As(x, t.Plain), true
		}
	case boxed && b.T == t:
		return reflect.ValueOf(b.V), true
	case !boxed && !t.User && reflect.TypeOf(x) == t.Plain:
		return reflect.ValueOf(x), true
	}
	return reflect.Zero(t.Plain), false
}

// AssertionError is the panic of a failed x.(t), where x has the type from.
func AssertionError(x any, from, t *Type) Error {
	switch {
	case x == nil && t.Interface():
		return Error("interface conversion: interface is nil, not " + t.Name)
	case x == nil:
		return Error(fmt.Sprintf("interface conversion: %s is nil, not %s", from.Name, t.Name))
	case t.Interface():
		return Error(fmt.Sprintf("interface conversion: %s is not %s: missing method %s", TypeName(x), t.Name, missing(x, t)))
	}
	return Error(fmt.Sprintf("interface conversion: %s is %s, not %s", from.Name, TypeName(x), t.Name))
}

// missing names the first method of the interface t that x lacks.
func missing(x any, t *Type) string {
	b, boxed := Unbox(x)
	if !boxed && !t.User && reflect.TypeOf(x).Implements(t.Plain) {
		return ""
	}
	first := ""
	for name, signature := range t.Needs {
		var ok bool
		if boxed {
			ok = b.T.set().byName[name].Signature == signature
		} else {
			m := reflect.ValueOf(x).MethodByName(name)
			ok = m.IsValid() && !signature.User && m.Type() == signature.Plain
		}
		if !ok && (first == "" || name < first) {
			first = name
		}
	}
	return first
}

// MethodOf returns the method of an interface's content, as a function.
func MethodOf(x any, name string) reflect.Value {
	if x == nil {
		panic(ErrNil)
	}
	b, boxed := Unbox(x)
	if !boxed {
		return reflect.ValueOf(x).MethodByName(name)
	}
	if !b.T.Has(name) {
		panic(Refusal(fmt.Sprintf("this value's type %s no longer has the method %s", b.T.Name, name)))
	}
	return b.T.set().byName[name].Bind(reflect.ValueOf(b.V))
}

// Equal is == on the contents of two interfaces.
func Equal(x, y any) bool {
	a, boxedX := Unbox(x)
	b, boxedY := Unbox(y)
	if boxedX && boxedY {
		return a == b
	}
	return x == y
}
