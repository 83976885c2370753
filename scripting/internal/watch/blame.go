package watch

import (
	"fmt"
	"reflect"
	"slices"
)

// Suspect is an operand that may be to blame for a panic at some place.
type Suspect struct {
	Operand
	// Value is the operand's storage, if it is a variable that lasts.
	Value reflect.Value
	// Followed is set if the place does nothing but follow the operand as a pointer.
	Followed bool
}

// Blame says which suspects of a panic are nil, and recalls the errors
// that came with them. Those errors then count as read. nilFault tells whether
// the panic is of a nil pointer or map.
func (l *Ledger) Blame(suspects []Suspect, nilFault bool) (lines []string) {
	for _, s := range suspects {
		line := l.blame(s, nilFault)
		if line != "" && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return lines
}

func (l *Ledger) blame(s Suspect, nilFault bool) string {
	l.mu.Lock()
	left, failed := l.remnants[s.Variable]
	l.mu.Unlock()
	if s.Value.IsValid() && !s.Value.IsZero() {
		return ""
	}
	isNil := nilFault && (s.Followed || canFault(s.Value))
	if !failed {
		if isNil {
			return s.Text + " is nil"
		}
		return ""
	}
	l.remove(func(f *failure) bool { return f == left.failure })
	state := "empty"
	if nilFault || canFault(s.Value) {
		state = "nil"
	}
	return fmt.Sprintf("%s is %s, since %s failed at %s: %v", left.text, state, left.Func, left.Place, left.err)
}

// canFault reports whether v is of a kind whose use panics when it is nil.
func canFault(v reflect.Value) bool {
	return slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Interface, reflect.Func, reflect.Map}, v.Kind())
}
