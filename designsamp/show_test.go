package designsamp

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/internal/display"
)

type shownOutputs []display.Output

func (s *shownOutputs) Show(o display.Output) error         { *s = append(*s, o); return nil }
func (s *shownOutputs) Update(string, display.Bundle) error { return nil }

func TestShowInANotebook(t *testing.T) {
	var out shownOutputs
	defer display.Install(&out)()
	run := plotRun(1)
	run.Model.Name, run.Warnings = "<i>well</i>", []Warning{{Message: "too <short>"}}
	run.Params[0].Mean, run.Params[0].Error = 8.09812, 0.0223
	table := &Table{Title: "<u>", Columns: []string{"<b>"}, Rows: [][]any{{"<script>"}}}
	Show(run, table, NewPanel("x", "y"), plot.New(), 1.5, (*Run)(nil))
	if len(out) != 6 {
		t.Fatalf("%d outputs, want 6", len(out))
	}
	for i, wants := range [][]string{{"&lt;i&gt;well", "too &lt;short&gt;", ">8.098<", ">0.022<"}, {"&lt;u&gt;", "&lt;b&gt;", "&lt;script&gt;"}} {
		for _, want := range wants {
			if !strings.Contains(out[i].HTML, want) {
				t.Errorf("no %s in %s", want, out[i].HTML)
			}
		}
	}
	for i, want := range []bool{true, false, true, true, false, false} {
		if _, err := png.Decode(bytes.NewReader(out[i].PNG)); (err == nil) != want {
			t.Errorf("output %d: picture expected %v, got %v", i, want, err)
		}
	}
	if out[4].Text != "1.5" || !strings.Contains(out[5].Text, "the *ds.Run is nil") {
		t.Errorf("got %q and %q", out[4].Text, out[5].Text)
	}
}

func TestTableForms(t *testing.T) {
	table := Table{Columns: []string{"name", "ε"}}
	table.Add("a, \"b\"", 1.0/3)
	table.Add(nil, 12)
	if got, want := table.String(), "name           ε\na, \"b\"  0.333333\n              12"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	var b strings.Builder
	if err := table.WriteCSV(&b); err != nil || b.String() != "name,ε\n\"a, \"\"b\"\"\",0.3333333333333333\n,12\n" {
		t.Errorf("got %q, %v", b.String(), err)
	}
	for i := range 200 {
		table.Add(i)
	}
	if err := table.WriteCSV(&b); err == nil || !strings.Contains(err.Error(), "row 3") {
		t.Errorf("short row: %v", err)
	}
	if text := table.view().text(); !strings.Contains(text, "182 more") || !strings.HasSuffix(text, "199") {
		t.Errorf("long table:\n%s", text)
	}
}

func TestShowExplainsWhatIsMissing(t *testing.T) {
	failed := []any{
		(*Run)(nil), Run{}, &RateResult{}, (*LandscapeResult)(nil), (*SensitivityResult)(nil), (*OptimizeResult)(nil),
		MechanismResult{}, (*RoutesResult)(nil), Model{}, Path{}, Path{Dim: 2}, (*Figure)(nil),
	}
	for i, value := range append(failed, nil, []float64(nil)) {
		v := viewOf(value)
		if !strings.Contains(v.text(), "look at th") || v.failure != (i < len(failed)) {
			t.Errorf("%T is shown as %q, with failure %v", value, v.text(), v.failure)
		}
	}
	var run *Run
	for i, f := range []*Figure{
		run.PlotMarginals(), run.PlotPairs(), run.PlotTraces(), run.PlotPaths(), (*RateResult)(nil).Plot(),
		(*LandscapeResult)(nil).Plot(), (*SensitivityResult)(nil).Plot(), (*OptimizeResult)(nil).Plot(),
		(*MechanismResult)(nil).Plot(), (*RoutesResult)(nil).Plot(), nil,
	} {
		if _, err := f.render("svg", 72); err == nil || !strings.Contains(err.Error(), "is nil") {
			t.Errorf("figure %d: %v", i, err)
		}
	}
	if v := viewOf(errors.New("a < b")); !v.failure || v.text() != "Error: a < b" || !strings.Contains(v.html(), "a &lt; b") {
		t.Errorf("an error is shown as %q and %q", v.text(), v.html())
	}
}

func TestMisspeltParametersGetTheNearestName(t *testing.T) {
	run, m := plotRun(3), doubleWellIn(1)
	m.Design = append(m.Design, Param{Name: "count", Max: 1})
	for i, f := range []*Figure{run.PlotMarginals("cont"), run.PlotPairs("cont"), run.PlotTraces("cont"), m.Plot(Design{"cont": 1})} {
		if _, err := f.render("svg", 72); err == nil || !strings.Contains(err.Error(), `did you mean "count"?`) {
			t.Errorf("figure %d: %v", i, err)
		}
	}
}

func TestTheAnswerComesFirst(t *testing.T) {
	var out shownOutputs
	defer display.Install(&out)()
	run := plotRun(1)
	run.Warnings, run.Moves = []Warning{{Message: "too short"}}, []MoveSummary{{Name: "shooting", Tried: 10}}
	Show(run)
	b := out[0].Bundles()
	if len(b) != 3 || b[1]["image/png"] == nil {
		t.Fatalf("%d outputs, or no picture in the middle", len(b))
	}
	first, last := b[0]["text/html"].(string), b[2]["text/html"].(string)
	if !strings.Contains(first, "too short") || strings.Contains(first, "shooting") {
		t.Errorf("before the picture: %s", first)
	}
	if !strings.HasPrefix(last, "<details>") || !strings.Contains(last, "shooting") || !strings.Contains(run.String(), "shooting") {
		t.Errorf("after the picture: %s", last)
	}
}

func TestModelsReadWell(t *testing.T) {
	m := doubleWellIn(1)
	m.Design[0].Max, m.Dynamics = math.Nextafter(2.4121, 3), Thermostat{Kelvin: 300, CollisionRate: 1}
	for i := range 90 {
		m.Energy = append(m.Energy, External(fmt.Sprintf("p%d*x", i)))
		m.Design = append(m.Design, Param{Name: fmt.Sprint("p", i), Max: 1})
	}
	text := fmt.Sprint(m)
	for _, want := range []string{"h from 2 to 2.4121\n", "Dt 0.001 ps", "90 terms", "p89 (90 in all) from 0 to 1"} {
		if !strings.Contains(text, want) || strings.Count(text, "\n") > 12 {
			t.Errorf("no %q in, or too long:\n%s", want, text)
		}
	}
}

func TestResultPlotsHoldTheirErrorBars(t *testing.T) {
	m := doubleWellIn(1)
	best := &OptimizeResult{Best: Design{"h": 6}, Error: Design{"h": 2}, model: m}
	products := &RateResult{Products: []ProductRate{{Name: "B", Rate: 1, Error: 3}}, model: m}
	routes := &RoutesResult{Shares: [][]Point{{{0, 1, 0.5}}}, model: m}
	for i, f := range []*Figure{best.Plot(), products.Plot(), routes.Plot()} {
		if y := f.Panels[0].Y; y.Min != 0 || y.Max != 0 {
			t.Errorf("figure %d has the fixed limits %g and %g", i, y.Min, y.Max)
		}
	}
}

func TestAPathDoesNotHideADensityOnOneCurve(t *testing.T) {
	r := &MechanismResult{model: doubleWellIn(1), Coordinates: []string{"x(0)", "energy"}, Path: crossing(1, 30)}
	r.Routes, r.X, r.Y = []Route{{Path: r.Path}}, floats.Span(make([]float64, 11), -0.5, 0.5), countUp(11)
	for i := range r.X {
		r.Density = append(r.Density, make([]float64, 11))
		r.Density[i][i] = 1 / 1.1
	}
	f := r.Plot()
	bars := plottedSeries(t, f, 1, chart.Bars)
	if len(bars) != 1 || math.Abs(floats.Sum(bars[0].Y)*bars[0].Width-1) > 1e-9 || plottedSeries(t, f, 1, chart.Line) != nil {
		t.Errorf("the density is drawn as %v", bars)
	}
	for i := range r.X {
		r.Density[i][10-i] = 1
	}
	if f = r.Plot(); plottedSeries(t, f, 1, chart.Heat) == nil || len(plottedSeries(t, f, 1, chart.Region)) != 2 {
		t.Error("a broad density needs its map, with A and B")
	}
}

func TestShowPassesOverTheNilErrorOfACall(t *testing.T) {
	var out shownOutputs
	defer display.Install(&out)()
	Show(ListCache(t.TempDir()))
	if len(out) != 1 || !strings.Contains(out[0].Text, "holds nothing") {
		t.Errorf("shown: %+v", out)
	}
}
