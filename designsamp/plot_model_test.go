package designsamp

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

func plottedModel(dim int, energy, a, b string, positions ...[]float64) Model {
	m := Model{
		Dim: dim, Design: []Param{{Name: "h", Min: 2, Max: 6}}, Energy: []Term{Global(energy)},
		A: a, B: b, Dynamics: Langevin{KT: 1, Friction: 1, Dt: 0.01}, TObs: 1,
	}
	for _, at := range positions {
		m.Particles = append(m.Particles, Particle{Position: at})
	}
	return m
}

func plottedSeries(t *testing.T, f *Figure, panel int, kind chart.Kind) (found []chart.Series) {
	t.Helper()
	if _, err := f.render("svg", 72); err != nil {
		t.Fatal(err)
	}
	for _, s := range f.Panels[panel].series {
		if s.data.Kind == kind {
			found = append(found, s.data)
		}
	}
	return found
}

func TestModelPlotOfALine(t *testing.T) {
	m := plottedModel(1, "h*(x(0)^2 - 1)^2", "x(0) < -0.5", "", []float64{-1})
	m.InB = func(x, _ []float64) bool { return x[0] > 0.25 }
	f := m.Plot(Design{"h": 3}, nil)
	for i, line := range plottedSeries(t, f, 0, chart.Line) {
		if line.X[0] > -1.2 || line.X[len(line.X)-1] < 1.2 {
			t.Errorf("the view from %g to %g misses a well", line.X[0], line.X[len(line.X)-1])
		}
		for k, x := range line.X {
			if want := float64(3+i) * (x*x - 1) * (x*x - 1); math.Abs(x) < 1.3 && math.Abs(line.Y[k]-want) > 1e-9 {
				t.Fatalf("design %d: U(%g) = %g, want %g", i, x, line.Y[k], want)
			}
		}
	}
	if s := plottedSeries(t, f, 0, chart.Region); len(s) != 2 || math.Abs(s[0].X[1]+0.5) > 0.01 || math.Abs(s[1].X[0]-0.25) > 0.01 {
		t.Errorf("the states are shaded as %v", s)
	}
}

func TestModelPlotOfACentralField(t *testing.T) {
	m := plottedModel(3, "4*h*(radius(0)^-12 - radius(0)^-6)", "radius(0) < 1.5", "radius(0) > 3", []float64{0, -1.1, 0})
	f := m.Plot()
	line := plottedSeries(t, f, 0, chart.Line)[0]
	if least := slices.Min(line.Y); f.Panels[0].X.Label != "r" || math.Abs(least+4) > 0.01 {
		t.Errorf("the axis is %q and the least energy %g, want r and -4", f.Panels[0].X.Label, least)
	}
	m.B = "z(0) > 3"
	if f = m.Plot(); len(f.Panels) != 2 || f.Panels[0].Y.Label != "z(0)" || f.Panels[1].Y.Label != "z(0)" {
		t.Errorf("a B along z needs two maps that contain z")
	}
}

func TestModelPlotMapsTheOneParticleThatMoves(t *testing.T) {
	m := plottedModel(2, "h*dist(0, 1)^2 + x(2)^2", "dist(0, 1) < 0.5", "dist(0, 1) > 1", []float64{2, 0}, []float64{2.1, 0}, []float64{3, 3})
	m.Frozen = []int{0, 2}
	f := m.Plot()
	heat := plottedSeries(t, f, 1, chart.Heat)[0]
	i, j := len(heat.X)/3, len(heat.Y)/2
	if want := 4*((heat.X[i]-2)*(heat.X[i]-2)+heat.Y[j]*heat.Y[j]) + 9; math.Abs(heat.Z[i][j]-want) > 1e-9 {
		t.Errorf("the energy is %g, want %g", heat.Z[i][j], want)
	}
	edges := plottedSeries(t, f, 1, chart.Line)
	for k, radius := range []float64{0.5, 1} {
		for i, x := range edges[k].X {
			if r := math.Hypot(x-2, edges[k].Y[i]); math.Abs(r-radius) > 0.002 {
				t.Fatalf("%s passes at distance %g, want %g", edges[k].Label, r, radius)
			}
		}
	}
}

func TestModelPlotSurvivesOddModels(t *testing.T) {
	for _, energy := range []string{"0", "-1/abs(x(0))", "sqrt(x(0))", "-h*x(0)^4", "1e12*x(0)^2"} {
		for _, b := range []string{"x(0) > 2", "x(0) > 1e30", "h > 100"} {
			for dim := 1; dim <= 2; dim++ {
				f := plottedModel(dim, energy, "x(0) < 1.5", b, []float64{1, 0}[:dim]).Plot()
				if _, err := f.render("svg", 72); err != nil {
					t.Errorf("%s with B %s in %dD: %v", energy, b, dim, err)
				}
			}
		}
	}
}

func TestModelPlotErrors(t *testing.T) {
	m := plottedModel(1, "h/x(0)", "x(0) < 1", "x(0) > 2", []float64{0})
	for want, f := range map[string]*Figure{"not finite": m.Plot(), "no parameter": m.Plot(Design{"g": 1}), "is empty": Model{}.Plot()} {
		if _, err := f.render("svg", 72); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if text := viewOf(m).text(); !strings.Contains(text, "h/x(0)") || !strings.Contains(text, "h from 2 to 6") {
		t.Errorf("a model is shown as\n%s", text)
	}
}
