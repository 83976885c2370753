package chart

import (
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

func TestParse(t *testing.T) {
	for s, want := range map[string][]run{
		"k_{AB}^{-1} t": {{"k", 0}, {"AB", -1}, {"", 0}, {"−1", 1}, {" t", 0}},
		"x²":            {{"x", 0}, {"2", 1}, {"", 0}},
		"a_b^2 _{open":  {{"a_b^2 _{open", 0}},
	} {
		if got := parse(s); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", s, got, want)
		}
	}
}

func TestGreekLettersHaveOutlines(t *testing.T) {
	shape := func(r rune) vg.Path {
		var c recorder.Canvas
		outlined{&c}.FillString(face(10), vg.Point{}, string(r))
		if len(c.Actions) == 0 {
			return nil
		}
		return c.Actions[0].(*recorder.Fill).Path
	}
	missing := shape('\U0010fffd')
	for _, r := range "αβγδεζηθκλμνξπρστφχψωΔΩÅ−×±≤≥≈∞→" {
		if got := shape(r); got == nil || reflect.DeepEqual(got, missing) {
			t.Errorf("no outline for %c", r)
		}
	}
}

func TestTickLabels(t *testing.T) {
	for want, a := range map[string]Axis{
		"7 8 9 10 11 12":                      {Min: 7, Max: 12},
		"−0.2 −0.1 0.0 0.1 0.2":               {Min: -0.25, Max: 0.2},
		"119.0 119.2 119.4 119.6 119.8 120.0": {Min: 119, Max: 120},
		"0 10^{−5} 2×10^{−5} 3×10^{−5}":       {Min: 0, Max: 3e-5},
		"10^{−12} 10^{−9} 10^{−6} 10^{−3}":    {Min: 1e-14, Max: 0.9, Log: true},
		"0.5 1 2 5": {Min: 0.3, Max: 7, Log: true},
	} {
		s := newScale(a, 50)
		if err := s.settle(); err != nil {
			t.Fatal(err)
		}
		var labels []string
		for _, tick := range s.ticks(50, 10) {
			labels = append(labels, strings.ReplaceAll(tick.Label, "-", "−"))
		}
		if got := strings.Join(strings.Fields(strings.Join(labels, " ")), " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLegendAvoidsTheData(t *testing.T) {
	size := vg.Point{X: 200, Y: 100}
	unit := []float64{0, 1}
	for name, c := range map[string]struct {
		series Series
		want   vg.Rectangle
	}{
		"falling": {Series{Kind: Line, X: unit, Y: []float64{1, 0}}, vg.Rectangle{Min: size.Scale(0.5), Max: size}},
		"rising":  {Series{Kind: Line, X: unit, Y: unit}, vg.Rectangle{Min: vg.Point{Y: 50}, Max: vg.Point{X: 50, Y: 100}}},
		"full":    {Series{Kind: Band, X: unit, YLo: []float64{0, 0}, YHi: []float64{1, 1}}, vg.Rectangle{Min: vg.Point{Y: 105}, Max: vg.Point{X: 50, Y: 115}}},
	} {
		c.series.Label = "data"
		p, err := (&Panel{Series: []Series{c.series}}).place(size)
		if err != nil {
			t.Fatal(err)
		}
		if !inside(c.want, p.legend[0].at) {
			t.Errorf("%s: the legend is at %v", name, p.legend[0].at)
		}
	}
}

func TestSymbol(t *testing.T) {
	for name, want := range map[string]string{
		"eps": "ε", "epsA": "ε_{A}", "eps_0_1": "ε_{0,1}", "k2": "k_{2}", "mud": "mud",
		"well_depth": "well_depth", "λ": "λ",
	} {
		if got := Symbol(name); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}
