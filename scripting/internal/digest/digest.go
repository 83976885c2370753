// Package digest identifies an interpreted function, so that a stored result is not taken for that of an edited one.
package digest

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/lower"
)

// Function returns a digest of a function's source, less comments and layout, and of all that it reaches:
// constants, variables, and other functions. It is empty if the function is compiled, or reaches code that cannot be told apart.
func Function(f reflect.Value) string {
	if _, _, interpreted := executor.Inspect(f); !interpreted {
		return ""
	}
	sum := sha256.New()
	w := walker{sum, &progress{seen: map[reference]bool{}}}
	w.value(f)
	if w.opaque {
		return ""
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}

// reference is what a pointer, map or slice refers to, or the source of a function that captures nothing.
type reference struct {
	typ     reflect.Type
	address uintptr
	length  int
	source  *lower.Origin
}

// walker writes a description that holds no address or position, so that every process writes the same.
type walker struct {
	out io.Writer
	*progress
}

type progress struct {
	// seen holds the references that lead to the value at hand, to end cycles.
	seen map[reference]bool
	// values counts those described so far, and opaque is set once something cannot be described.
	values int
	opaque bool
}

// mostValues takes about a second to describe. A function that reaches more is known by what it returns.
const mostValues = 1 << 22

// within describes what a reference leads to, unless that is under way already.
func (w walker) within(r reference, describe func()) {
	if w.seen[r] {
		fmt.Fprint(w.out, "cycle;")
		return
	}
	w.seen[r] = true
	describe()
	delete(w.seen, r)
}

func (w walker) value(v reflect.Value) {
	w.values++
	w.opaque = w.opaque || w.values > mostValues
	if w.opaque {
		return
	}
	fmt.Fprint(w.out, v.Kind(), "(")
	defer fmt.Fprint(w.out, ")")
	switch v.Kind() {
	case reflect.Invalid, reflect.Chan, reflect.UnsafePointer:
	case reflect.Func:
		w.function(v)
	case reflect.Interface:
		w.value(v.Elem())
	case reflect.Pointer:
		w.within(reference{typ: v.Type(), address: v.Pointer()}, func() { w.value(v.Elem()) })
	case reflect.Slice:
		w.within(reference{typ: v.Type(), address: v.Pointer(), length: v.Len()}, func() { w.elements(v) })
	case reflect.Array:
		w.elements(v)
	case reflect.Map:
		w.within(reference{typ: v.Type(), address: v.Pointer()}, func() { w.entries(v) })
	case reflect.Struct:
		for _, field := range v.Fields() {
			w.value(field)
		}
	case reflect.String:
		fmt.Fprintf(w.out, "%q", v.String())
	default:
		fmt.Fprintf(w.out, "%#v", v)
	}
}

func (w walker) elements(v reflect.Value) {
	for i := range v.Len() {
		w.value(v.Index(i))
	}
}

// entries describes those of a map, in a fixed order.
func (w walker) entries(v reflect.Value) {
	var entries []string
	for key, value := range v.Seq2() {
		var text strings.Builder
		entry := walker{&text, w.progress}
		entry.value(key)
		entry.value(value)
		entries = append(entries, text.String())
	}
	slices.Sort(entries)
	fmt.Fprint(w.out, entries)
}

// function describes an interpreted function. A compiled one may be a closure, whose variables cannot be seen.
func (w walker) function(f reflect.Value) {
	if f.IsNil() {
		return
	}
	if !f.CanInterface() {
		w.opaque = true
		return
	}
	found, captured, _ := executor.Inspect(f)
	origin, interpreted := found.(*lower.Origin)
	if !interpreted {
		w.opaque = true
		return
	}
	for _, v := range captured {
		w.value(v)
	}
	w.within(reference{source: origin}, func() { w.source(origin) })
}

func (w walker) source(origin *lower.Origin) {
	for _, v := range slices.Concat(origin.Params, origin.Results) {
		fmt.Fprint(w.out, v.Name(), ",")
	}
	_ = ast.Fprint(w.out, nil, origin.Body, isSyntax) // writing to a digest cannot fail
	ast.Inspect(origin.Body, func(n ast.Node) bool {
		e, isExpression := n.(ast.Expr)
		if !isExpression {
			return true
		}
		if known := origin.Info.Types[e]; known.Value != nil {
			fmt.Fprint(w.out, known.Value.ExactString())
		} else if known.IsType() {
			fmt.Fprint(w.out, types.TypeString(known.Type.Underlying(), func(*types.Package) string { return "" }))
		}
		w.named(origin, e)
		return true
	})
}

// named describes the variable, function or method that an expression names, if it is declared elsewhere.
func (w walker) named(origin *lower.Origin, e ast.Expr) {
	used, known := origin.Uses[e]
	if !known {
		selector, _ := e.(*ast.SelectorExpr)
		selection := origin.Info.Selections[selector]
		isDynamicMethod := selection != nil && selection.Kind() != types.FieldVal
		w.opaque = w.opaque || isDynamicMethod
		return
	}
	if used.Kind() == reflect.Func {
		if _, _, interpreted := executor.Inspect(used); !interpreted {
			return // the source names the library's function
		}
	}
	w.value(used)
}

// isSyntax leaves out of a syntax tree its positions, its comments, and its links to declarations.
func isSyntax(field string, v reflect.Value) bool {
	return v.Type() != reflect.TypeFor[token.Pos]() && v.Type() != reflect.TypeFor[*ast.CommentGroup]() && field != "Obj"
}
