package bridge

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

// prepareFormat returns what readies the arguments of a printing function for
// the few things that fmt does without asking a value to format itself.
func prepareFormat(formatted bool) func(args []reflect.Value) {
	return func(args []reflect.Value) {
		last := len(args) - 1
		if last < 0 || args[last].Type() != anysType {
			return
		}
		operands := args[last].Interface().([]any)
		if !slices.ContainsFunc(operands, func(x any) bool { _, boxed := value.Unbox(x); return boxed }) {
			return
		}
		operands = slices.Clone(operands)
		if formatted {
			args[last-1] = reflect.ValueOf(rewriteVerbs(args[last-1].String(), operands))
		} else {
			// Print puts no space next to a string, of whatever type.
			for i, x := range operands {
				if b, ok := value.Unbox(x); ok && b.T.Plain.Kind() == reflect.String {
					operands[i] = fmt.Sprint(b)
				}
			}
		}
		args[last] = reflect.ValueOf(operands)
	}
}

// rewriteVerbs deals with the operands of %T, %p and *.
func rewriteVerbs(format string, operands []any) string {
	out, next := []byte(format), 0
	for i := 0; i < len(out); i++ {
		if out[i] != '%' {
			continue
		}
		for i++; i < len(out); i++ {
			c := out[i]
			if end := strings.IndexByte(format[i:], ']'); c == '[' && end > 0 {
				n, _ := strconv.Atoi(format[i+1 : i+end]) // fmt reports a bad index
				next, i = max(n-1, 0), i+end
				continue
			}
			if strings.IndexByte("+-# .0123456789", c) >= 0 {
				continue
			}
			if c == '%' {
				break
			}
			if next < len(operands) {
				switch b, boxed := value.Unbox(operands[next]); {
				case boxed && c == 'T':
					out[i], operands[next] = typeVerb, named{b}
				case boxed && (c == 'p' || c == '*' && reflect.ValueOf(b.V).CanInt()):
					operands[next] = b.V
				}
			}
			if next++; c != '*' {
				break
			}
		}
	}
	return string(out)
}

// typeVerb stands in for %T, which fmt does not pass on to a Formatter.
const typeVerb = 'Y'

type named struct{ value.Box }

func (n named) Format(state fmt.State, verb rune) {
	if verb == typeVerb {
		fmt.Fprintf(state, fmt.FormatString(state, 's'), n.T.Name)
	} else {
		n.Box.Format(state, verb)
	}
}

// builtinPrint formats the operands of the built-in print and println.
func builtinPrint(operands []any, separator string) string {
	texts := make([]string, len(operands))
	for i, x := range operands {
		texts[i] = fmt.Sprint(plain(x))
	}
	return strings.Join(texts, separator)
}
