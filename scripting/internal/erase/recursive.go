package erase

import (
	"fmt"
	"go/types"
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

// recursive reports whether t is part of its own definition.
func recursive(t *types.Named) bool {
	seen := map[string]bool{}
	var reaches func(types.Type) bool
	reaches = func(part types.Type) bool {
		n, ok := part.(*types.Named)
		if !ok || !Own(n.Obj()) {
			return false
		}
		key := Key(n)
		if seen[key] {
			return false
		}
		seen[key] = true
		return key == Key(t) || Mentions(n.Underlying(), reaches)
	}
	return Mentions(t.Underlying(), reaches)
}

var knots atomic.Int64

// knot makes a struct that refers to itself, which reflect has no call for.
// The struct is built from stand-ins with the same layout in memory, and its
// field types are then replaced. A unique tag keeps it from being shared.
//
// The stand-ins cannot simply stay: encoders and reflect.DeepEqual follow the
// field types, and would take a *byte at its word.
func (e *Eraser) knot(t *types.Named, s *types.Struct) reflect.Type {
	key := Key(t)
	if e.knots[key] != nil {
		return e.knots[key]
	}
	list := fields(s, e.standIn)
	list[0].Tag += reflect.StructTag(fmt.Sprintf(` knot:"%d"`, knots.Add(1)))
	plain := reflect.StructOf(list)
	e.knots[key] = plain
	done := false
	defer func() {
		if !done {
			delete(e.knots, key)
		}
	}()
	for i, f := range fields(s, e.plain) {
		setFieldType(plain, i, f.Type)
	}
	done = true
	return plain
}

func (e *Eraser) standIn(t types.Type) reflect.Type {
	switch u := t.Underlying().(type) {
	case *types.Pointer, *types.Chan:
		return reflect.TypeFor[*byte]()
	case *types.Map, *types.Signature:
		return reflect.TypeFor[func()]()
	case *types.Slice:
		return reflect.TypeFor[[]byte]()
	case *types.Array:
		return reflect.ArrayOf(int(u.Len()), e.standIn(u.Elem()))
	case *types.Struct:
		if owner(u) == nil {
			return reflect.StructOf(fields(u, e.standIn))
		}
	}
	return e.plain(t)
}

// setFieldType writes to the runtime's description of a struct. It finds the
// list of fields through reflect, so that a change of layout is an error.
func setFieldType(s reflect.Type, i int, t reflect.Type) {
	type field struct {
		_, typ unsafe.Pointer // the name, and the type
		_      uintptr        // the offset
	}
	header := reflect.TypeOf(s).Elem().Size() + unsafe.Sizeof(uintptr(0)) // the common part, and the package path
	address := func(t reflect.Type) unsafe.Pointer { return reflect.ValueOf(t).UnsafePointer() }
	list := *(*[]field)(unsafe.Add(address(s), header))
	if len(list) != s.NumField() || list[i].typ != address(s.Field(i).Type) || s.Field(i).Type.Size() != t.Size() {
		panic(value.Refusal("the interpreter cannot make recursive types with this version of Go; " +
			"use indices in place of pointers"))
	}
	list[i].typ = address(t)
}
