package lower

import (
	"go/ast"
	"go/constant"
	"go/types"
	"reflect"
	"unicode/utf8"

	"github.com/designsamp/designsamp/scripting/internal/executor"
)

// loop lays out any loop. head jumps to its argument when the loop is over.
func (f *function) loop(name string, body *ast.BlockStmt, head func(end string), post func()) {
	top, t := f.newLabel(), target{name: name, end: f.newLabel(), again: f.newLabel()}
	f.label(top)
	f.scoped(func() { head(t.end) })
	f.within(t, func() { f.stmt(body) })
	f.label(t.again)
	if post != nil {
		f.scoped(post)
	}
	f.poll()
	f.jump(top)
	f.label(t.end)
}

func (f *function) forStmt(s *ast.ForStmt, name string) {
	f.stmt(s.Init)
	f.loop(name, s.Body, func(end string) {
		if s.Cond != nil {
			f.branch(s.Cond, false, end)
		}
	}, func() {
		// Each pass has its own copy of the loop's variables.
		if init, ok := s.Init.(*ast.AssignStmt); ok {
			for _, e := range init.Lhs {
				id, _ := e.(*ast.Ident)
				if v, ok := f.info.Defs[id].(*types.Var); ok && f.onHeap[v] {
					f.emit("%s = %s", f.places[v].pointer.text, f.escape(f.load(f.places[v])).text)
				}
			}
		}
		f.stmt(s.Post)
	})
}

func (f *function) rangeStmt(s *ast.RangeStmt, name string) {
	var left []ast.Expr
	for _, e := range []ast.Expr{s.Key, s.Value} {
		if e != nil {
			left = append(left, e)
		}
	}
	// each runs the loop over what next gives, which ends with whether there is more.
	each := func(next func() []operand) {
		f.loop(name, s.Body, func(end string) {
			values := next()
			f.jumpWhen(values[len(values)-1], false, end)
			f.hoist(left...)
			f.assign(left, values)
		}, nil)
	}
	f.hoist(s.X)
	switch t := f.typeOf(s.X).Underlying().(type) {
	case *types.Chan:
		channel := f.copy(f.expr(s.X))
		each(func() []operand { return f.receive(channel) })
	case *types.Map:
		each(f.mapIterator(f.expr(s.X), t))
	case *types.Signature:
		next := f.funcIterator(f.expr(s.X), t, s)
		f.loops = append(f.loops, s)
		each(next)
		f.leave(len(f.loops) - 1)
		f.loops = f.loops[:len(f.loops)-1]
	default:
		if has(t, types.IsString) {
			each(f.runeIterator(f.expr(s.X)))
		} else {
			each(f.counter(s))
		}
	}
}

// counter iterates over an integer, an array or a slice.
func (f *function) counter(s *ast.RangeStmt) func() []operand {
	var base, limit operand
	id, _ := s.Value.(*ast.Ident)
	elements := s.Value != nil && (id == nil || id.Name != "_")
	t := f.typeOf(s.X)
	if array, ok := pointedTo(t).Underlying().(*types.Array); ok {
		if limit = f.integer(int(array.Len())); elements {
			if base = f.copy(f.expr(s.X)); is[*types.Pointer](t) {
				base = f.pointee(base).operand
			}
		}
	} else if limit = f.copy(f.expr(s.X)); is[*types.Slice](t) {
		base, limit = limit, f.compute(intType, "len(%s)", limit.text)
	}
	next := f.copy(f.zero(limit.typ))
	return func() []operand {
		i, more, skip := f.copy(next), f.compute(boolType, "%s < %s", next.text, limit.text), f.newLabel()
		f.emit("%s = %[1]s + %s", next.text, f.constant(constant.MakeInt64(1), limit.typ).text)
		if !elements {
			return []operand{i, more}
		}
		element := f.temp(elem(base.typ))
		f.jumpWhen(more, false, skip)
		f.emit("%s = %s", element.text, f.element(base, i).text)
		f.label(skip)
		return []operand{i, element, more}
	}
}

func (f *function) runeIterator(s operand) func() []operand {
	s, next := f.copy(s), f.copy(f.integer(0))
	return func() []operand {
		i := f.copy(next)
		out := f.help([]operand{s, i}, []types.Type{types.Typ[types.Rune], intType, boolType},
			func(args []reflect.Value) []reflect.Value {
				at := int(args[1].Int())
				r, size := utf8.DecodeRuneInString(args[0].String()[at:])
				return []reflect.Value{reflect.ValueOf(r), reflect.ValueOf(at + size), reflect.ValueOf(size > 0)}
			})
		f.emit("%s = %s", next.text, out[1].text)
		return []operand{i, out[0], out[2]}
	}
}

// A source gives the next values of a loop, and whether there are any.
type source = func() ([]reflect.Value, bool)

// fetcher returns what reads the next values from the source in state.
func (f *function) fetcher(state operand, results ...types.Type) func() []operand {
	results = append(results, boolType)
	var zeros []reflect.Value
	for _, t := range results {
		zeros = append(zeros, reflect.Zero(f.plain(t)))
	}
	return func() []operand {
		return f.help([]operand{state}, results, func(args []reflect.Value) []reflect.Value {
			if values, ok := args[0].Interface().(source)(); ok {
				return append(values, reflect.ValueOf(true))
			}
			return zeros
		})
	}
}

func (f *function) mapIterator(m operand, t *types.Map) func() []operand {
	return f.fetcher(f.helpOne([]operand{m}, anyType, func(args []reflect.Value) reflect.Value {
		entries := args[0].MapRange()
		return reflect.ValueOf(func() ([]reflect.Value, bool) {
			if !entries.Next() {
				return nil, false
			}
			return []reflect.Value{entries.Key(), entries.Value()}, true
		})
	}), t.Key(), t.Elem())
}

func (f *function) funcIterator(fn operand, t *types.Signature, s *ast.RangeStmt) func() []operand {
	f.mark(s.X.Pos())
	state := f.helpFrame([]operand{fn}, []types.Type{anyType},
		func(fr *executor.Frame, args []reflect.Value) []reflect.Value {
			return []reflect.Value{reflect.ValueOf(fr.Iterate(args[0]))}
		})
	return f.fetcher(state[0], tupleTypes(t.Params().At(0).Type().Underlying().(*types.Signature).Params())...)
}
