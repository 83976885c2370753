package watch

import (
	"errors"
	"slices"
	"testing"
)

var (
	errFull = errors.New("full")
	holder  = Variable{Name: "err"}
	saving  = Call{Place: "1:1", Func: "Save", Holder: holder}
	report  = []string{"1:1: unchecked error from Save: full"}
)

func TestAnErrorIsReportedOnceUnlessItIsRead(t *testing.T) {
	var l Ledger
	l.Failed(saving, errFull, nil)
	l.Failed(saving, errFull, nil)
	if first, second := l.Take(), l.Take(); !slices.Equal(first, report) || second != nil {
		t.Errorf("reported %q, and then %q", first, second)
	}
	l.Failed(saving, errFull, nil)
	l.Read(holder, errFull)
	if got := l.Take(); got != nil {
		t.Errorf("an error that was read is reported as %q", got)
	}
}

func TestAnErrorWaitsForOneMoreInput(t *testing.T) {
	var l Ledger
	l.Failed(saving, errFull, nil)
	if first, second := l.TakeLost(), l.TakeLost(); first != nil || !slices.Equal(second, report) {
		t.Errorf("reported %q, and then %q", first, second)
	}
}
