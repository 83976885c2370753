package erase

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/symbols"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// Registry keeps the types of one interpreter, by Key.
type Registry struct {
	types map[string]*value.Type
	knots map[string]reflect.Type
}

// NewRegistry returns an empty registry.
func NewRegistry() *Registry {
	return &Registry{map[string]*value.Type{}, map[string]reflect.Type{}}
}

// Eraser describes the types of one input. Its methods panic with a
// value.Refusal for a type that has no run-time form.
type Eraser struct {
	*Registry
	// Met lists the User types in order of first mention, for the caller to
	// give them their methods.
	Met []types.Type

	known map[types.Type]*value.Type
	met   map[*value.Type]bool
	depth int
}

// Eraser starts on a new input.
func (r *Registry) Eraser() *Eraser {
	return &Eraser{Registry: r, known: map[types.Type]*value.Type{}, met: map[*value.Type]bool{}}
}

// Of describes t.
func (e *Eraser) Of(t types.Type) *value.Type {
	t = types.Unalias(t)
	if known := e.known[t]; known != nil {
		return known
	}
	key := Key(t)
	d := e.types[key]
	fresh := d == nil
	if fresh {
		d = &value.Type{Name: name(t), Plain: e.plain(t), User: user(t)}
		e.types[key] = d
	}
	e.known[t] = d
	if !e.met[d] && (d.User || d.Interface()) {
		e.met[d] = true
		parts := e.parts(t, d)
		if fresh {
			d.Key, d.Elem, d.Fields, d.Needs = parts.Key, parts.Elem, parts.Fields, parts.Needs
		}
	}
	return d
}

func (e *Eraser) parts(t types.Type, d *value.Type) *value.Type {
	parts := &value.Type{}
	if !d.Interface() {
		e.Met = append(e.Met, t)
		if _, named := t.(*types.Named); named {
			e.Of(types.NewPointer(t))
		}
	}
	switch u := t.Underlying().(type) {
	case *types.Map:
		parts.Key, parts.Elem = e.Of(u.Key()), e.Of(u.Elem())
	case interface{ Elem() types.Type }:
		parts.Elem = e.Of(u.Elem())
	case *types.Struct:
		if owner(u) == nil {
			parts.Fields = []value.Field{}
			for f := range u.Fields() {
				parts.Fields = append(parts.Fields, value.Field{Name: f.Name(), Type: e.Of(f.Type())})
			}
		}
	case *types.Interface:
		parts.Needs = map[string]*value.Type{}
		for m := range u.Methods() {
			if d.User || m.Exported() {
				parts.Needs[m.Name()] = e.Of(m.Type())
			} else {
				parts.Needs[m.Id()] = d // a seal, which no user's method can match
			}
		}
	}
	return parts
}

// Mentions reports whether f holds for t or for any type in its spelling. It
// does not look inside named types.
func Mentions(t types.Type, f func(types.Type) bool) bool {
	t = types.Unalias(t)
	found := f(t)
	visit := func(part types.Type) { found = found || Mentions(part, f) }
	switch t := t.(type) {
	case *types.Named:
		for arg := range t.TypeArgs().Types() {
			visit(arg)
		}
	case *types.Map:
		visit(t.Key())
		visit(t.Elem())
	case interface{ Elem() types.Type }:
		visit(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			visit(field.Type())
		}
	case *types.Interface:
		for m := range t.Methods() {
			visit(m.Type())
		}
	case *types.Signature:
		visit(t.Params())
		visit(t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			visit(v.Type())
		}
	}
	return found
}

// user reports whether the plain form of t loses something.
func user(t types.Type) bool {
	return Mentions(t, func(t types.Type) bool {
		switch t := t.(type) {
		case *types.Named:
			return Own(t.Obj())
		case *types.Interface:
			return t.NumMethods() > 0
		case *types.Struct:
			for f := range t.Fields() {
				if !f.Exported() || f.Embedded() {
					return true
				}
			}
		}
		return false
	})
}

var basics = [...]any{
	types.Bool: false, types.String: "",
	types.Int: 0, types.Int8: int8(0), types.Int16: int16(0), types.Int32: int32(0), types.Int64: int64(0),
	types.Uint: uint(0), types.Uint8: uint8(0), types.Uint16: uint16(0), types.Uint32: uint32(0), types.Uint64: uint64(0),
	types.Uintptr: uintptr(0), types.Float32: float32(0), types.Float64: 0.0, types.Complex64: complex64(0),
	types.Complex128: 0i,
	types.UntypedNil: nil,
}

func (e *Eraser) plain(t types.Type) reflect.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		if basics[t.Kind()] != nil {
			return reflect.TypeOf(basics[t.Kind()])
		}
	case *types.Named:
		return e.named(t)
	case *types.Pointer:
		return reflect.PointerTo(e.plain(t.Elem()))
	case *types.Slice:
		return reflect.SliceOf(e.plain(t.Elem()))
	case *types.Array:
		return reflect.ArrayOf(int(t.Len()), e.plain(t.Elem()))
	case *types.Map:
		return reflect.MapOf(e.plain(t.Key()), e.plain(t.Elem()))
	case *types.Chan:
		dirs := []reflect.ChanDir{
			types.SendRecv: reflect.BothDir, types.SendOnly: reflect.SendDir, types.RecvOnly: reflect.RecvDir,
		}
		return reflect.ChanOf(dirs[t.Dir()], e.plain(t.Elem()))
	case *types.Signature:
		return reflect.FuncOf(e.tuple(t.Params()), e.tuple(t.Results()), t.Variadic())
	case *types.Interface:
		return reflect.TypeFor[any]()
	case *types.Struct:
		if compiled := owner(t); compiled != nil {
			return e.plain(compiled)
		}
		return reflect.StructOf(fields(t, e.plain))
	}
	panic(value.Refusal(fmt.Sprintf("the interpreter has no type %s", t)))
}

func (e *Eraser) tuple(t *types.Tuple) (list []reflect.Type) {
	for v := range t.Variables() {
		list = append(list, e.plain(v.Type()))
	}
	return list
}

func (e *Eraser) named(t *types.Named) reflect.Type {
	obj := t.Obj()
	switch {
	case obj.Pkg() == nil:
		return reflect.TypeFor[error]()
	case Own(obj):
	case obj.Pkg().Path() == "iter":
		return e.plain(t.Underlying())
	case t.TypeArgs().Len() > 0:
		panic(value.Refusal(fmt.Sprintf("the interpreter cannot instantiate the compiled generic type %s; "+
			"use a type that is not generic, or declare your own", name(t))))
	default:
		if compiled := symbols.Type(obj.Pkg().Path(), obj.Name()); compiled != nil {
			return compiled
		}
		panic(value.Refusal(fmt.Sprintf("the type %s is not built into the interpreter", name(t))))
	}
	if s, ok := t.Underlying().(*types.Struct); ok && recursive(t) {
		return e.knot(t, s)
	}
	e.depth++
	defer func() { e.depth-- }()
	if e.depth > 200 {
		panic(value.Refusal(fmt.Sprintf("the interpreter cannot make the type %s, which contains itself with no named "+
			"struct in between; put it in a struct", obj.Name())))
	}
	return e.plain(t.Underlying())
}

// owner returns the compiled type whose underlying type is s, if any.
func owner(s *types.Struct) types.Type {
	if s.NumFields() == 0 || s.Field(0).Pkg() == nil || Own(s.Field(0)) {
		return nil
	}
	scope := s.Field(0).Pkg().Scope()
	for _, name := range scope.Names() {
		if obj, ok := scope.Lookup(name).(*types.TypeName); ok && obj.Type().Underlying() == s {
			return obj.Type()
		}
	}
	return nil
}

// FieldName is the name of field i in the plain form of s. A user's fields
// are all exported there, since reflect can set no others.
func FieldName(s *types.Struct, i int) string {
	if f := s.Field(i); Own(f) && !token.IsExported(f.Name()) {
		return fmt.Sprintf("X%d_%s", i, f.Name())
	}
	return s.Field(i).Name()
}

func fields(s *types.Struct, plain func(types.Type) reflect.Type) []reflect.StructField {
	list := make([]reflect.StructField, s.NumFields())
	for i := range list {
		f := s.Field(i)
		list[i] = reflect.StructField{Name: FieldName(s, i), Type: plain(f.Type()), Tag: reflect.StructTag(s.Tag(i))}
		// Encoders flatten embedded structs, and skip unexported fields.
		if f.Embedded() && flattens(f.Type()) {
			list[i].Anonymous = true
		} else if !f.Exported() {
			list[i].Tag = `json:"-" xml:"-"`
		}
	}
	return list
}

// flattens reports whether t is a struct, or a pointer to one, whose plain form
// has no methods: reflect cannot embed any other.
func flattens(t types.Type) bool {
	if p, ok := types.Unalias(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	s, ok := t.Underlying().(*types.Struct)
	return ok && (owner(s) == nil || types.NewMethodSet(types.NewPointer(owner(s))).Len() == 0)
}
