package designsamp_test

import (
	"errors"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/display"
)

// notebookText is a notebook that keeps the text of its outputs.
type notebookText struct{ strings.Builder }

func (n *notebookText) Show(o display.Output) error {
	_, err := n.WriteString(o.Text)
	return err
}

func (n *notebookText) Update(string, display.Bundle) error { return nil }

func TestMisspeltDrawsAreReported(t *testing.T) {
	var shown notebookText
	defer display.Install(&shown)()
	run := &ds.Run{Params: []ds.Summary{{Name: "tilt"}, {Name: "height"}}}
	if run.Draws("hight_") != nil || !strings.Contains(shown.String(), `"hight_"; did you mean "height"?`) {
		t.Errorf("Draws said %q", shown.String())
	}
	if run.Chains("k") != nil || !strings.Contains(shown.String(), "height, tilt") {
		t.Errorf("Chains said %q", shown.String())
	}
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func TestDrawsOfAFailedRunSayWhy(t *testing.T) {
	run, _ := ds.Sample(t.Context(), ds.Model{}, ds.Options{})
	var draws []float64
	if said := notes(t, func() { draws = run.Draws("h") }); draws != nil || !strings.Contains(said, "failed") {
		t.Errorf("got the draws %v, and the note %q", draws, said)
	}
}

func TestMustPassesAValueAndStopsAtAnError(t *testing.T) {
	fault := errors.New("fault")
	got, _ := panicOf(func() { ds.Must(1, fault) }).(error)
	if ds.Must(2, nil) != 2 || !errors.Is(got, fault) {
		t.Errorf("the panic is %v", got)
	}
}
