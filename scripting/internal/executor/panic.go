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
	// Stops are the innermost calls that the panic has ended, from the inside out.
	Stops []Stop
	more  int
}

// Stop is where a call was when a panic ended it.
type Stop struct {
	Code *Code
	// At counts Code.Places from 1.
	At int
}

func (p *Panic) Error() string {
	text := fmt.Sprint("panic: ", p.Value)
	switch v := p.Value.(type) {
	case Exit:
		return v.Error()
	case value.Refusal:
		text = v.Error()
	}
	for _, stop := range p.Stops {
		text += "\n\t" + stop.Code.Places[stop.At-1] + stop.Code.Name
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
	case len(p.Stops) < 8:
		p.Stops = append(p.Stops, Stop{fr.code, *fr.At})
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
