package executor

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/value"
)

var errInterrupt = errors.New("interrupted")

// Exit is the panic of os.Exit, with its status.
type Exit int

func (e Exit) Error() string { return fmt.Sprint("exit status ", int(e)) }

// Panic is a panic on its way through interpreted code.
type Panic struct {
	Value any
	trace []string
	more  int
}

func (p *Panic) Error() string {
	text := fmt.Sprint("panic: ", p.Value)
	switch v := p.Value.(type) {
	case Exit:
		return v.Error()
	case value.Refusal:
		text = v.Error()
	}
	for _, line := range p.trace {
		text += "\n\t" + line
	}
	if p.more > 0 {
		text += fmt.Sprintf("\n\t... and %d more calls", p.more)
	}
	return text
}

// Unwrap returns the value, if it is one that code cannot recover from.
func (p *Panic) Unwrap() error {
	switch v := p.Value.(type) {
	case Exit:
		return v
	case value.Refusal:
		return v
	}
	if p.Value == any(errInterrupt) {
		return errInterrupt
	}
	return nil
}

// passed notes a call that the panic has ended.
func (p *Panic) passed(fr *Frame) {
	switch {
	case fr.At == nil || *fr.At == 0:
	case len(p.trace) < 8:
		p.trace = append(p.trace, fr.code.Places[*fr.At-1]+fr.code.Name)
	default:
		p.more++
	}
}

// try calls f and returns its panic, with reflect's wording changed to Go's.
func try(f func()) (p *Panic) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Panic:
			p = r
		case *reflect.ValueError:
			if p = (&Panic{Value: r}); r.Kind == reflect.Invalid {
				p.Value = value.ErrNil
			}
		case string:
			p = &Panic{Value: reword(r)}
		default:
			p = &Panic{Value: r}
		}
	}()
	f()
	return nil
}

func reword(message string) any {
	switch {
	case !strings.HasPrefix(message, "reflect"):
	case strings.HasSuffix(message, "call of nil function"), strings.HasSuffix(message, "Addr of unaddressable value"):
		return value.ErrNil
	case strings.Contains(message, "cannot convert slice with length"):
		return value.Error("runtime error: " + strings.TrimPrefix(message, "reflect: "))
	}
	return message
}
