package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// An operand is a variable of the rewritten function.
type operand struct {
	text string
	typ  types.Type
}

// frame is the rewritten function's first parameter.
var frame = operand{text: "fr"}

var (
	intType  = types.Typ[types.Int]
	boolType = types.Typ[types.Bool]
	anyType  = types.Universe.Lookup("any").Type()
)

func join(list []operand) string {
	texts := make([]string, len(list))
	for i, x := range list {
		texts[i] = x.text
	}
	return strings.Join(texts, ", ")
}

// emitter writes the text of one function.
type emitter struct {
	params, variables []string
	lines             []line
	typeNames         map[reflect.Type]string
	values            map[string]reflect.Value
	constants         map[string]string
	positions         []string
	marked            token.Pos
	foreign           bool // the source is a library's, whose lines mean nothing to the user
	temps             []temp
	free              map[reflect.Type][]string
	count             int
}

// A line is a statement, a jump under an optional condition, or a label.
type line struct{ text, jump, label string }

type temp struct {
	name string
	typ  reflect.Type
}

func newEmitter() *emitter {
	return &emitter{
		typeNames: map[reflect.Type]string{}, values: map[string]reflect.Value{},
		constants: map[string]string{}, free: map[reflect.Type][]string{},
	}
}

func (e *emitter) fresh(prefix string) string {
	e.count++
	return fmt.Sprint(prefix, e.count)
}

func (e *emitter) typeName(t reflect.Type) string {
	if t.PkgPath() == "" && t.Name() != "" && t.Kind() != reflect.Interface {
		return t.Name()
	}
	if e.typeNames[t] == "" {
		e.typeNames[t] = e.fresh("h.T")
	}
	return e.typeNames[t]
}

func (e *emitter) parameter(t reflect.Type) string {
	name := e.fresh("p")
	e.params = append(e.params, name+" "+e.typeName(t))
	return name
}

func (e *emitter) variable(t reflect.Type) string {
	name := e.fresh("v")
	e.variables = append(e.variables, "var "+name+" "+e.typeName(t))
	return name
}

// hold returns a package variable with the value v.
func (e *emitter) hold(v reflect.Value) string {
	name := e.fresh("C")
	e.values[name] = v
	return name
}

// share is hold for values that have one key.
func (e *emitter) share(key string, v reflect.Value) string {
	if key += " " + e.typeName(v.Type()); e.constants[key] == "" {
		e.constants[key] = e.hold(v)
	}
	return e.constants[key]
}

func (e *emitter) integer(n int) operand {
	return operand{e.share(fmt.Sprint(n), reflect.ValueOf(n)), intType}
}

// scoped calls f, and then frees the temporaries that it took.
func (e *emitter) scoped(f func()) {
	n := len(e.temps)
	f()
	for _, t := range e.temps[n:] {
		e.free[t.typ] = append(e.free[t.typ], t.name)
	}
	e.temps = e.temps[:n]
}

func (f *function) temp(t types.Type) operand {
	plain := f.plain(t)
	var name string
	if n := len(f.free[plain]); n > 0 {
		name, f.free[plain] = f.free[plain][n-1], f.free[plain][:n-1]
	} else {
		name = f.variable(plain)
	}
	f.temps = append(f.temps, temp{name, plain})
	return operand{name, t}
}

// compute puts the result of one operation in a temporary.
func (f *function) compute(t types.Type, format string, args ...any) operand {
	out := f.temp(t)
	f.emit("%s = %s", out.text, fmt.Sprintf(format, args...))
	return out
}

func (f *function) copy(x operand) operand { return f.compute(x.typ, "%s", x.text) }

func (f *function) zero(t types.Type) operand {
	return operand{f.share("zero", reflect.Zero(f.plain(t))), t}
}

func (e *emitter) emit(format string, args ...any) {
	e.lines = append(e.lines, line{text: fmt.Sprintf(format, args...)})
}

func (e *emitter) newLabel() string { return e.fresh("L") }

func (e *emitter) label(name string) {
	e.lines = append(e.lines, line{label: name})
	e.marked = -1
}

func (e *emitter) jump(label string) { e.jumpIf("", label) }

func (e *emitter) jumpIf(condition, label string) {
	e.lines = append(e.lines, line{text: condition, jump: label})
}

// mark records where the user's code is, for a panic to report.
func (e *emitter) mark(pos token.Pos) {
	if pos == e.marked || e.foreign {
		return
	}
	e.marked = pos
	at := 0
	if pos.IsValid() {
		e.positions = append(e.positions, symbols.Files.Position(pos).String())
		at = len(e.positions)
	}
	e.emit("at = %s", e.integer(at).text)
}

func (e *emitter) emitReturn(values []operand) {
	if len(values) == 0 {
		e.emit("at = at") // yaegi hangs on a bare return that two paths lead to
	}
	e.emit("return %s", join(values))
}

func poll(fr *executor.Frame) { fr.Poll() }

func (f *function) poll() { f.emit("%s(fr)", f.share("poll", reflect.ValueOf(poll))) }

// invoke calls a function that takes one argument for each parameter.
func (f *function) invoke(fn string, args []operand, variadic bool, results []types.Type) []operand {
	call := fn + "(" + join(args) + ")"
	if variadic {
		call = fn + "(" + join(args) + "...)"
	}
	var out []operand
	for _, t := range results {
		out = append(out, f.temp(t))
	}
	switch {
	case len(out) == 0:
		f.emit("%s", call)
	case len(out) == 1 && is[*types.Signature](results[0]):
		// Without the parentheses, yaegi would make the variable read-only.
		f.emit("%s = (%s)", out[0].text, call)
	default:
		f.emit("%s = %s", join(out), call)
	}
	return out
}

// helper makes a compiled function for these arguments and results.
func (f *function) helper(
	args []operand, results []types.Type, fn func([]reflect.Value) []reflect.Value,
) reflect.Value {
	var in, out []reflect.Type
	for _, x := range args {
		if x == frame {
			in = append(in, reflect.TypeFor[*executor.Frame]())
		} else {
			in = append(in, f.plain(x.typ))
		}
	}
	for _, t := range results {
		out = append(out, f.plain(t))
	}
	return reflect.MakeFunc(reflect.FuncOf(in, out, false), fn)
}

// help has compiled code do an operation.
func (f *function) help(args []operand, results []types.Type, fn func([]reflect.Value) []reflect.Value) []operand {
	return f.invoke(f.hold(f.helper(args, results, fn)), args, false, results)
}

func (f *function) helpOne(args []operand, result types.Type, fn func([]reflect.Value) reflect.Value) operand {
	return f.help(args, []types.Type{result}, func(args []reflect.Value) []reflect.Value {
		return []reflect.Value{fn(args)}
	})[0]
}

func (f *function) helpFrame(
	args []operand, results []types.Type, fn func(*executor.Frame, []reflect.Value) []reflect.Value,
) []operand {
	return f.help(append([]operand{frame}, args...), results, func(args []reflect.Value) []reflect.Value {
		return fn(args[0].Interface().(*executor.Frame), args[1:])
	})
}

func (e *emitter) code(results []reflect.Type) *executor.Code {
	var b strings.Builder
	b.WriteString("package main\nimport \"h\"\n")
	for name, v := range e.values {
		fmt.Fprintf(&b, "var %s %s\n", name, e.typeName(v.Type()))
	}
	var resultNames []string
	for _, t := range results {
		resultNames = append(resultNames, e.typeName(t))
	}
	params := slices.Insert(e.params, 0, "fr "+e.typeName(reflect.TypeFor[*executor.Frame]()))
	// yaegi zeroes every variable on entry, so the declarations need not run.
	fmt.Fprintf(&b, "func F(%s) (%s) {\ngoto start\nvar at int\nvar ok bool\n%s\nstart:\n",
		strings.Join(params, ", "), strings.Join(resultNames, ", "), strings.Join(e.variables, "\n"))
	if len(e.positions) > 0 {
		b.WriteString("fr.At = &at\n")
	}
	e.writeLines(&b)
	code := &executor.Code{
		Text: b.String() + "}\n", Types: map[string]reflect.Type{}, Values: e.values, Places: e.positions,
	}
	for t, name := range e.typeNames {
		code.Types[strings.TrimPrefix(name, "h.")] = t
	}
	return code
}

// writeLines gives each statement at most one label.
func (e *emitter) writeLines(b *strings.Builder) {
	alias, current := map[string]string{}, "start"
	if len(e.positions) > 0 {
		current = ""
	}
	for _, l := range e.lines {
		if l.label == "" || current == "" {
			current = l.label
		}
		alias[l.label] = current
	}
	for _, l := range e.lines {
		switch {
		case l.label != "":
			if alias[l.label] == l.label {
				b.WriteString(l.label + ":\n")
			}
		case l.jump == "":
			b.WriteString(l.text + "\n")
		case l.text == "":
			b.WriteString("goto " + alias[l.jump] + "\n")
		case strings.Contains(l.text, " "): // a comparison in an if would cost a slot in every frame
			b.WriteString("ok = " + l.text + "\nif ok { goto " + alias[l.jump] + " }\n")
		default:
			b.WriteString("if " + l.text + " { goto " + alias[l.jump] + " }\n")
		}
	}
}
