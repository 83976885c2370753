// Package watch keeps account of the errors that calls return to interpreted
// code, so that none passes unseen and a later panic can recall its cause.
package watch

import (
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"sync"
)

// mostAtOneCall limits the different errors that are kept of a call in a loop.
const mostAtOneCall = 5

// Variable identifies one of the user's variables.
type Variable struct {
	Name string
	// Local is where the variable is declared, or 0 if it lasts from one input to the next.
	Local token.Pos
}

// Call is a call that returns an error.
type Call struct {
	Place, Func string
	// Holder is the variable that takes the error, or zero if the error is dropped.
	Holder Variable
}

// Operand is an expression that starts with a variable, such as run or runs[i].
type Operand struct {
	Variable
	Text string
}

type failure struct {
	Call
	err  any
	held bool // it has already waited for one input
}

// A remnant is an operand that a failed call left at zero.
type remnant struct {
	*failure
	text string
}

// Ledger holds the errors that nothing has read. It is safe for concurrent use.
type Ledger struct {
	mu       sync.Mutex
	unread   []*failure
	remnants map[Variable]remnant
}

// Failed records the error of a call, and the operands that the call left at zero.
func (l *Ledger) Failed(call Call, err any, zeroed []Operand) {
	l.mu.Lock()
	defer l.mu.Unlock()
	f := &failure{Call: call, err: err}
	if l.remnants == nil {
		l.remnants = map[Variable]remnant{}
	}
	for _, operand := range zeroed {
		l.remnants[operand.Variable] = remnant{f, operand.Text}
	}
	earlier := 0
	for _, other := range l.unread {
		if other.Call != call {
			continue
		}
		earlier++
		if earlier == mostAtOneCall || reflect.DeepEqual(other.err, err) {
			return
		}
	}
	l.unread = append(l.unread, f)
}

// Assigned records that v no longer holds what a failed call left in it.
func (l *Ledger) Assigned(v Variable) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.remnants, v)
}

// Read records that err was read from v. An error that v held before it stays unread.
func (l *Ledger) Read(v Variable, err any) {
	l.remove(func(f *failure) bool { return f.Holder == v && reflect.DeepEqual(f.err, err) })
}

// ReadAll records that the errors among the fields or elements of v were read.
func (l *Ledger) ReadAll(v Variable) {
	l.remove(func(f *failure) bool { return f.Holder == v })
}

func (l *Ledger) remove(chosen func(*failure) bool) (removed []*failure) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unread = slices.DeleteFunc(l.unread, func(f *failure) bool {
		if !chosen(f) {
			return false
		}
		removed = append(removed, f)
		return true
	})
	return removed
}

// Take removes the unread errors, and describes each.
func (l *Ledger) Take() []string {
	return describe(l.remove(func(*failure) bool { return true }))
}

// TakeLost is Take, but leaves the new errors that the next input could still read.
func (l *Ledger) TakeLost() []string {
	return describe(l.remove(func(f *failure) bool {
		lasts := f.Holder.Name != "" && f.Holder.Local == token.NoPos
		lost := f.held || !lasts
		f.held = true
		return lost
	}))
}

// TakeIgnored is Take for the errors that TakeLost left, if the next input does not read their variables.
func (l *Ledger) TakeIgnored(reads func(name string) bool) []string {
	return describe(l.remove(func(f *failure) bool { return f.held && !reads(f.Holder.Name) }))
}

// describe runs outside the lock, since an Error method may be interpreted code.
func describe(failures []*failure) (lines []string) {
	for _, f := range failures {
		lines = append(lines, fmt.Sprintf("%s: unchecked error from %s: %v", f.Place, f.Func, f.err))
	}
	return lines
}
