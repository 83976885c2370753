package present

import (
	"reflect"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/display"
)

type terminal struct{ shown []display.Output }

func (s *terminal) Show(out display.Output) error {
	s.shown = append(s.shown, out)
	return nil
}

type notebook struct{ *terminal }

func (notebook) Update(string, display.Bundle) error { return nil }

func TestAValueIsShownOrPrintedAsItsPlaceAllows(t *testing.T) {
	model := models.Well()
	panel := ds.NewPanel("x", "y")
	panel.Curve(func(x float64) float64 { return x }, 0, 1)
	for _, c := range []struct {
		value      any
		inNotebook bool
		want       string // empty if it is shown
	}{
		{nil, false, "plain"}, {1.5, true, "plain"}, {panel, false, ""}, {model, false, model.String()}, {model, true, ""},
	} {
		seen := &terminal{}
		var sink display.Sink = seen
		if c.inNotebook {
			sink = notebook{seen}
		}
		restore := display.Install(sink)
		text, err := Value(reflect.ValueOf(c.value), "plain")
		restore()
		if text != c.want || err != nil || (len(seen.shown) > 0) != (c.want == "") {
			t.Errorf("%T, in a notebook %v: got %q, %v and %d outputs", c.value, c.inNotebook, text, err, len(seen.shown))
		}
	}
}
