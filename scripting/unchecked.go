package scripting

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/hint"
	"github.com/designsamp/designsamp/scripting/internal/lower"
	"github.com/designsamp/designsamp/scripting/internal/watch"
)

// Flush reports the errors that are waiting for the next input to check them. See Input.Continued.
func (in *Interpreter) Flush() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.bridge.Warn(in.ledger.Take())
}

// reportUnchecked tells of the errors that an input has not read.
func (in *Interpreter) reportUnchecked(continued bool) {
	if continued {
		in.bridge.Warn(in.ledger.TakeLost())
	} else {
		in.bridge.Warn(in.ledger.Take())
	}
}

var nilWord = regexp.MustCompile(`\bnil\b`)

// blame adds to a panic which variables were nil and why, and any hint.
func (in *Interpreter) blame(err error) error {
	p, ok := errors.AsType[*executor.Panic](err)
	if !ok || p.Unwrap() != nil { // an exit, a refusal or an interrupt
		return err
	}
	var suspects []watch.Suspect
	for _, stop := range p.Stops {
		if origin, ok := stop.Code.Origin.(*lower.Origin); ok {
			suspects = append(suspects, origin.Suspects[stop.At]...)
		}
	}
	message := fmt.Sprint(p.Value)
	for _, line := range in.ledger.Blame(suspects, nilWord.MatchString(message)) {
		err = fmt.Errorf("%w\n%s", err, line)
	}
	return fmt.Errorf("%w%s", err, hint.Panic(message))
}
