package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"

	"github.com/designsamp/designsamp/scripting/internal/erase"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// A place can be read and assigned. Its text is a variable, or a path of
// dereferences, fields and indices from one. The zero place is the blank one.
type place struct {
	operand
	simple  bool    // the text is a variable
	pointer operand // what the text dereferences, if it does no more
	in, key operand // a map and a key, in place of the text
}

func (f *function) pointee(pointer operand) place {
	return place{operand: operand{"(*" + pointer.text + ")", elem(pointer.typ)}, pointer: pointer}
}

func elem(t types.Type) types.Type { return t.Underlying().(interface{ Elem() types.Type }).Elem() }

func (f *function) load(p place) operand {
	switch {
	case p.simple:
		return p.operand
	case p.in.typ != nil:
		return f.lookup(p)[0]
	case p.pointer.typ != nil:
		return f.compute(p.typ, "*%s", p.pointer.text)
	}
	return f.copy(p.operand)
}

// lookup reads a map, with the comma-ok result.
func (f *function) lookup(p place) []operand {
	zero := reflect.Zero(f.plain(p.typ))
	return f.help([]operand{p.in, p.key}, []types.Type{p.typ, boolType}, func(args []reflect.Value) []reflect.Value {
		if v := args[0].MapIndex(args[1]); v.IsValid() {
			return []reflect.Value{v, reflect.ValueOf(true)}
		}
		return []reflect.Value{zero, reflect.ValueOf(false)}
	})
}

func (f *function) store(p place, x operand) {
	if p.typ == nil {
		return
	}
	switch x = f.convert(x, p.typ); {
	case p.in.typ != nil:
		f.help([]operand{p.in, p.key, x}, nil, func(args []reflect.Value) []reflect.Value {
			args[0].SetMapIndex(args[1], args[2])
			return nil
		})
	case p.pointer.typ != nil:
		f.emit("*%s = %s", p.pointer.text, x.text)
	default:
		f.emit("%s = %s", p.text, x.text)
	}
}

func (f *function) address(p place) operand {
	if p.pointer.typ != nil {
		return operand{p.pointer.text, types.NewPointer(p.typ)}
	}
	return f.compute(types.NewPointer(p.typ), "&%s", p.text)
}

// pin evaluates the pointers, slices, maps and indices in an assignment's
// target, so that assignments to them do not move it.
func (f *function) pin(e ast.Expr) {
	keep := func(e ast.Expr) {
		if tv := f.info.Types[e]; tv.Value == nil && !tv.IsNil() {
			f.hoisted[ast.Unparen(e)] = []operand{f.copy(f.expr(e))}
		}
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		keep(e.X)
	case *ast.IndexExpr:
		if is[*types.Array](f.typeOf(e.X)) {
			f.pin(e.X)
		} else {
			keep(e.X)
		}
		keep(e.Index)
	case *ast.SelectorExpr:
		switch s := f.info.Selections[e]; {
		case s == nil:
		case len(s.Index()) > 1: // there may be an embedded pointer on the way
			f.pinned[e] = f.pointee(f.address(f.place(e)))
		case is[*types.Pointer](f.typeOf(e.X)):
			keep(e.X)
		default:
			f.pin(e.X)
		}
	}
}

// place evaluates e as far as it can without reading the result.
func (f *function) place(e ast.Expr) place {
	e = ast.Unparen(e)
	if f.info.Types[e].Value != nil || f.hoisted[e] != nil {
		return place{operand: f.expr(e), simple: true}
	}
	if p, ok := f.pinned[e]; ok {
		return p
	}
	switch e := e.(type) {
	case *ast.Ident:
		if e.Name == "_" {
			return place{}
		}
		if v, ok := f.info.ObjectOf(e).(*types.Var); ok {
			p := f.variablePlace(e, v)
			f.watchRead(e, v, p)
			return p
		}
	case *ast.StarExpr:
		pointer := f.expr(e.X)
		f.mark(e.Pos())
		f.suspect(isName(e.X), e.X)
		return f.pointee(pointer)
	case *ast.SelectorExpr:
		if v, ok := f.info.Uses[e.Sel].(*types.Var); ok {
			if !v.IsField() {
				return f.variablePlace(e, v)
			}
			return f.field(e, v)
		}
	case *ast.IndexExpr:
		if !is[*types.Signature](f.typeOf(e.X)) {
			return f.index(e)
		}
	}
	return place{operand: f.rvalue(e), simple: true}
}

func (f *function) field(e *ast.SelectorExpr, v *types.Var) place {
	if !holdsError(v.Type()) {
		f.passOver(e)
	}
	base := f.place(e.X)
	_, path, _ := types.LookupFieldOrMethod(base.typ, true, v.Pkg(), v.Name())
	p := f.fields(base, path, e.Sel)
	if is[*types.Pointer](base.typ) {
		f.suspect(isName(e.X) && len(path) == 1, e.X)
	}
	return p
}

func (f *function) variablePlace(e ast.Expr, v *types.Var) place {
	if !f.isGlobal(v) {
		return f.places[v]
	}
	var pointer reflect.Value
	if erase.Own(v) {
		g := f.global(v)
		if pointer = g.pointer; !g.set.Load() && !f.promoted[v] {
			f.mark(e.Pos())
			f.emit("%s()", f.hold(reflect.ValueOf(func() {
				if !g.set.Load() {
					refuse("%s is used before the statement that defines it has run", v.Name())
				}
			})))
		}
	} else if pointer = f.bridge.Var(v.Pkg().Path(), v.Name()); !pointer.IsValid() {
		refuse("%s.%s is not built into the interpreter", v.Pkg().Name(), v.Name())
	}
	f.origin.Uses[e] = pointer
	return f.pointee(operand{f.hold(pointer), types.NewPointer(v.Type())})
}

// fields follows a path of field indices, through any pointers.
func (f *function) fields(p place, path []int, at ast.Node) place {
	for _, i := range path {
		if p.in.typ != nil {
			p = place{operand: f.load(p), simple: true}
		}
		if is[*types.Pointer](p.typ) {
			f.mark(at.Pos())
			if p.simple {
				p = f.pointee(p.operand)
			} else {
				p.operand = operand{"(*" + p.text + ")", elem(p.typ)}
			}
		}
		s := p.typ.Underlying().(*types.Struct)
		p = place{operand: operand{p.text + "." + erase.FieldName(s, i), s.Field(i).Type()}}
	}
	return p
}

// array returns the array that e is or points to.
func (f *function) array(e ast.Expr) place {
	if is[*types.Pointer](f.typeOf(e)) {
		return f.pointee(f.expr(e))
	}
	p := f.place(e)
	if p.in.typ != nil {
		return place{operand: f.load(p), simple: true}
	}
	return p
}

func (f *function) index(e *ast.IndexExpr) place {
	var base, length operand
	var result types.Type
	switch t := f.typeOf(e.X).Underlying().(type) {
	case *types.Map:
		in, key := f.expr(e.X), f.exprAs(e.Index, t.Key())
		f.mark(e.Lbrack)
		f.suspect(false, e.X)
		return place{operand: operand{typ: t.Elem()}, in: in, key: key}
	case *types.Array, *types.Pointer:
		base = f.array(e.X).operand
		length, result = f.integer(int(base.typ.Underlying().(*types.Array).Len())), elem(base.typ)
	case *types.Slice:
		base, result = f.expr(e.X), t.Elem()
	default:
		base, result = f.expr(e.X), types.Typ[types.Byte]
	}
	i := f.exprAs(e.Index, intType)
	f.mark(e.Lbrack)
	f.suspect(false, e.X)
	if length.typ == nil {
		length = f.compute(intType, "len(%s)", base.text)
	}
	fail, ok := f.newLabel(), f.newLabel()
	if f.info.Types[e.Index].Value == nil {
		f.jumpIf(i.text+" < "+f.integer(0).text, fail)
	}
	f.jumpIf(i.text+" < "+length.text, ok)
	f.label(fail)
	f.emit("%s(%s, %s)", f.share("index", reflect.ValueOf(outOfRange)), i.text, length.text)
	f.label(ok)
	return place{operand: operand{base.text + "[" + i.text + "]", result}}
}

func outOfRange(i, length int) {
	if i < 0 {
		panic(value.Error(fmt.Sprintf("runtime error: index out of range [%d]", i)))
	}
	panic(value.Error(fmt.Sprintf("runtime error: index out of range [%d] with length %d", i, length)))
}

func (f *function) slice(e *ast.SliceExpr) operand {
	var base operand
	switch f.typeOf(e.X).Underlying().(type) {
	case *types.Array, *types.Pointer:
		base = f.address(f.array(e.X))
	default:
		base = f.expr(e.X)
	}
	args := []operand{base, f.integer(0)}
	if e.Low != nil {
		args[1] = f.exprAs(e.Low, intType)
	}
	for _, bound := range []ast.Expr{e.High, e.Max} {
		if bound != nil {
			args = append(args, f.exprAs(bound, intType))
		}
	}
	f.mark(e.Lbrack)
	f.suspect(false, e.X)
	return f.helpOne(args, f.typeOf(e), func(args []reflect.Value) reflect.Value {
		v, limit := reflect.Indirect(args[0]), "capacity"
		bounds := []int{0, v.Len(), v.Len(), v.Len()}
		if v.Kind() == reflect.Slice {
			bounds[2], bounds[3] = v.Cap(), v.Cap()
		} else {
			limit = "length"
		}
		for i, arg := range args[1:] {
			bounds[i] = int(arg.Int())
		}
		switch low, high, end := bounds[0], bounds[1], bounds[2]; {
		case len(args) == 4 && (end > bounds[3] || high > end || low > high || low < 0):
			panic(value.Error(fmt.Sprintf("runtime error: slice bounds out of range [%d:%d:%d] with %s %d", low, high, end,
				limit, bounds[3])))
		case high > end:
			panic(value.Error(fmt.Sprintf("runtime error: slice bounds out of range [:%d] with %s %d", high, limit, end)))
		case low > high || low < 0:
			panic(value.Error(fmt.Sprintf("runtime error: slice bounds out of range [%d:%d]", low, high)))
		case len(args) == 4:
			return v.Slice3(low, high, end)
		default:
			return v.Slice(low, high)
		}
	})
}
