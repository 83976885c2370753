package designsamp

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// textsOf also saves the figure, if the tests' plots are wanted.
func textsOf(t *testing.T, name string, f *Figure) []string {
	t.Helper()
	if dir := os.Getenv("DESIGNSAMP_PLOTS"); dir != "" {
		if err := f.Save(filepath.Join(dir, name+".png")); err != nil {
			t.Error(err)
		}
	}
	return svgTexts(t, f)
}

func TestOneEndOfAnAxisHidesNoData(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		y    []float64
		// ticks are those that the axis must reach.
		ticks []string
	}{
		{Axis{Min: -20}, []float64{-5, 40}, []string{"−20", "40"}},
		{Axis{Min: 20}, []float64{30, 80}, []string{"20", "80"}},
		{Axis{Max: 20}, []float64{-40, 5}, []string{"−40", "20"}},
		{Axis{Max: -20}, []float64{-80, -30}, []string{"−80", "−20"}},
		{Axis{Max: 80}, []float64{60, 70}, []string{"0", "80"}},
		{Axis{Min: 0.1, Log: true}, []float64{1, 100}, []string{"0.1", "100"}},
	} {
		p := &Panel{X: Axis{Hidden: true}, Y: c.axis}
		p.Points([]float64{1, 2}, c.y, nil)
		texts := svgTexts(t, NewFigure(1, p))
		if !slices.Contains(texts, c.ticks[0]) || !slices.Contains(texts, c.ticks[1]) {
			t.Errorf("%+v with %v has the ticks %v, want %v among them", c.axis, c.y, texts, c.ticks)
		}
	}
	if b := (Axis{Max: 5}).bins([]float64{-3, 1}, 4); b.Lo != -3 || b.Hi != 5 {
		t.Errorf("a density has the bins %+v", b)
	}
}

func TestLogAxesMarkWhatTheyCannotShow(t *testing.T) {
	x := []float64{1, 2, 3, 4, 5}
	points, bars, cells := &Panel{Y: Axis{Log: true}}, &Panel{Y: Axis{Log: true}}, &Panel{Z: Axis{Log: true}}
	points.Points(x, []float64{1, 0, 10, -1, 100}, nil).Label("rate")
	bars.Bars([]string{"a", "b", "c"}, []float64{100, 0, 3}, nil)
	cells.HeatMap(x[:2], x[:2], [][]float64{{1, 0}, {10, 100}})
	texts := textsOf(t, "log-zeros", NewFigure(3, points, bars, cells))
	for _, want := range []string{"2 at zero or below", "1 at zero or below", "no value, or zero or below"} {
		if !slices.Contains(texts, want) {
			t.Errorf("%q is not among %q", want, texts)
		}
	}
}

// ratioLandscape is a formula over two parameters, of which one has the name of a column.
func ratioLandscape(of string) *LandscapeResult {
	r := &LandscapeResult{Names: []string{"note", "error"}, Of: of, model: Model{Rivals: map[string]string{"C": ""}}}
	for i := range 4 {
		b := 0.01 * float64(1+i*i*i*i)
		r.Nodes = append(r.Nodes, Node{
			At: []float64{float64(i / 2), float64(i % 2)}, Value: b / 0.1, ValueError: 0.01, Method: "ladder",
			Products: []ProductRate{
				{Name: "B", Rate: b, Error: b / 50, Yield: b / (b + 0.1), YieldError: 0.01},
				{Name: "C", Rate: 0.1, Error: 0.002, Yield: 0.1 / (b + 0.1), YieldError: 0.01},
			},
		})
	}
	return r
}

func TestErrorMapStandsBesideItsQuantity(t *testing.T) {
	f := ratioLandscape("B/C").Plot()
	textsOf(t, "landscape-ratio", f)
	if a, b := f.Panels[0].Z.Label, f.Panels[1].Z.Label; a != "ln(B/C)" || b != "standard error of ln(B/C)" || f.Columns != 2 {
		t.Errorf("the first row of %d maps has %q and %q", f.Columns, a, b)
	}
}

func TestLandscapeHeadingsAreDistinctText(t *testing.T) {
	plain := &LandscapeResult{Names: []string{"rate"}, Nodes: []Node{{At: []float64{1}, Rate: 2, Error: 0.1}}}
	for want, r := range map[string]*LandscapeResult{
		"rate (parameter),rate,rate error,note,method\n":              plain,
		"note (parameter),error (parameter),'-log(B),'-log(B) error,": ratioLandscape("-log(B)"),
	} {
		var csv strings.Builder
		if err := r.Table().WriteCSV(&csv); err != nil || !strings.HasPrefix(csv.String(), want) {
			t.Errorf("got %v and\n%s\nwant the start %s", err, csv.String(), want)
		}
		if text := r.String(); !strings.Contains(text, "(parameter)") {
			t.Errorf("it is shown as\n%s", text)
		}
	}
}
