package scripting

import (
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/scripting/internal/bridge"
	"github.com/designsamp/designsamp/scripting/internal/present"
	"github.com/designsamp/designsamp/scripting/internal/session"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// Result is the outcome of an input.
type Result struct {
	// Value is that of the final expression, and invalid if there is none. For
	// several values it is a []any. A type that the user declared appears as
	// its underlying type.
	Value reflect.Value

	text   string
	exited bool
}

// Text formats the value, with long lists shortened, and is empty if there is none.
func (r Result) Text() string { return r.text }

// show prints the value of an input in a script.
func (r Result) show(l *bridge.Bridge) {
	if !r.Value.IsValid() {
		return
	}
	text, err := present.Value(r.Value, r.text)
	if err != nil {
		l.Note(err.Error())
	} else if text != "" || r.text == "" {
		l.Print(strings.TrimSuffix(text, "\n"))
	}
}

// outcome holds the values of a final expression.
type outcome struct {
	values []any
	static []types.Type
}

func (o *outcome) receive(values []any, static []types.Type) { o.values, o.static = values, static }

func (o *outcome) result(change *session.Change) (r Result, err error) {
	values := o.values
	if len(values) == 0 {
		return r, nil
	}
	final := change.Statements[len(change.Statements)-1].(*ast.ExprStmt).X
	if call, ok := ast.Unparen(final).(*ast.CallExpr); ok && !change.Info.Types[call.Fun].IsType() {
		if last := len(values) - 1; types.Identical(o.static[last], types.Universe.Lookup("error").Type()) {
			if values[last] != nil {
				return r, fmt.Errorf("%s: %w", symbols.Files.Position(call.Pos()), plainError(values[last].(error)))
			}
			values = values[:last]
		}
		if len(values) == 0 || writes(call, change.Info) {
			return r, nil
		}
		if _, ok := values[0].(*ds.Series); ok { // a step in building a plot, not yet the plot
			return r, nil
		}
	}
	texts, plain := make([]string, len(values)), make([]any, len(values))
	for i, v := range values {
		texts[i], plain[i] = format(v, o.static[i]), v
		if b, ok := value.Unbox(v); ok {
			plain[i] = b.V
		}
	}
	switch r.text = strings.Join(texts, " "); {
	case len(plain) > 1:
		r.Value = reflect.ValueOf(plain)
	case plain[0] == nil:
		r.Value = reflect.ValueOf(plain).Index(0)
	default:
		r.Value = reflect.ValueOf(plain[0])
	}
	return r, nil
}

// plainError keeps interpreted methods from running outside an evaluation,
// where their panics would end the process.
func plainError(err error) error {
	if _, ok := value.Unbox(err); ok {
		return errors.New(err.Error())
	}
	return err
}

// writes reports whether a call's result is only a count of bytes written.
func writes(call *ast.CallExpr, info *types.Info) bool {
	selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	if !ok {
		return false
	}
	f, ok := info.Uses[selector.Sel].(*types.Func)
	if !ok || f.Signature().Results().Len() != 2 {
		return false
	}
	name := f.Name()
	return strings.HasPrefix(name, "Print") || strings.HasPrefix(name, "Fprint") || name == "Write" ||
		name == "WriteString"
}

func format(v any, static types.Type) string {
	if _, ok := static.Underlying().(*types.Signature); ok && !reflect.ValueOf(v).IsZero() {
		return types.TypeString(static, session.Qualify)
	}
	if _, boxed := value.Unbox(v); !boxed {
		if _, ok := v.(fmt.Formatter); ok { // to which + may mean a sign
			return fmt.Sprint(v)
		}
		if m, ok := v.(mat.Matrix); ok && !reflect.ValueOf(m).IsZero() {
			return fmt.Sprintf("%v", mat.Formatted(m, mat.Squeeze(), mat.Excerpt(10)))
		}
	}
	return value.Brief(v)
}
