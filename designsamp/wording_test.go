package designsamp

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/internal/lists"
)

func wordedModel(tObs float64) Model {
	return Model{
		Name: "wells", Dim: 1, Particles: []Particle{{Position: []float64{-1}}},
		Design: []Param{{Name: "h", Min: 4, Max: 5}}, Energy: []Term{External("h*(x^2 - 1)^2")},
		A: "x(0) < -0.5", B: "x(0) > 0.5", Dynamics: Langevin{KT: 1, Friction: 2, Dt: 0.02}, TObs: tObs,
	}
}

// wordsOf is the text of a view, and then a line with the y axis of each panel.
func wordsOf(t *testing.T, v view) string {
	t.Helper()
	var labels []string
	if v.figure != nil {
		f := v.figure()
		if _, err := f.render("png", 30); err != nil {
			t.Errorf("%s: %v", v.text(), err)
		}
		labels = lists.Map(f.Panels, func(p *Panel) string { return p.Y.Label })
	}
	return fmt.Sprintf("%s\n%q", v.text(), labels)
}

func TestResultsNameTheirQuantity(t *testing.T) {
	points := []Point{{0, 1, 0}, {1, 0.4, 0.01}, {2, 0.1, 0.01}}
	ofFixedTime := regexp.MustCompile(`\bP\b|TObs|t_\{obs\}|at t =|plateau|C\(t\)|reaction probability|probability +±`)
	for _, tObs := range []float64{0, 2} {
		m, d := wordedModel(tObs), Design{"h": 4}
		counted := RateResult{Method: BruteForce, Quantity: "first passage", Rate: 1, Error: 0.1, model: m}
		if m.timed() {
			counted.Probability, counted.ProbabilityError = 0.1, 0.01
		}
		carried := counted
		counted.Survival = points
		carried.Method, carried.From, carried.Rungs = Ladder, d, points
		if m.timed() {
			carried.Curve, carried.Plateau, carried.PlateauError = points[1:], 0.9, 0.1
		}
		node := Node{
			At: []float64{4}, Probability: counted.Probability, ProbabilityError: counted.ProbabilityError,
			Rate: 1, Error: 0.1, Method: "ladder",
		}
		landscape := LandscapeResult{Names: []string{"h"}, Nodes: []Node{node}, Anchor: d, Method: BruteForce, model: m}
		run := &Run{Model: m, Options: Options{L: 2}, Params: []Summary{{Name: "h", Mean: 4.5, Error: 0.1, SD: 0.3}}}
		run.draws = [][][]float64{{{4.1, 4.5, 4.9, 4.4}}}
		slopes := SensitivityResult{Slopes: []Slope{{"h", -1, 0.1, 1}}, model: m}
		best := OptimizeResult{Best: d, Rate: &counted, Stages: []*Run{run}, model: m}
		for _, c := range []struct {
			view          view
			without, with []string
		}{
			{m.view(), []string{"Dt 0.02"}, []string{"TObs 2"}},
			{run.view(), []string{"k^2, where k is the rate constant"}, []string{"P^2, where P is", "at t = 2"}},
			{counted.view(), []string{"rate k, 1/", `["share not yet in B"]`}, []string{"rate k, 1/", "P of B at t = 2"}},
			{carried.view(), []string{"rate k, 1/", `["rate k"]`},
				[]string{"rate k, 1/", "\nplateau of dC/dt", `["C(t)" "dC/dt" "P at t_{obs}"]`}},
			{landscape.view(), []string{"method", "ladder", "scale from h=4", `["ln k"]`},
				[]string{"method", "of B at t = 2", `["ln P at t_{obs}" "ln k"]`}},
			{slopes.view(), []string{"slopes of ln k, where k is the rate", "∂ ln k/"}, []string{"of ln P", "∂ ln P/"}},
			{best.view(), []string{"highest rate constant k", "shortfall of ln k"},
				[]string{"highest probability P", "shortfall of ln P"}},
		} {
			words, wants := wordsOf(t, c.view), c.with
			if !m.timed() {
				wants = c.without
				if ofFixedTime.MatchString(words) {
					t.Errorf("with no TObs, %q is in\n%s", ofFixedTime.FindString(words), words)
				}
			}
			for _, want := range wants {
				if !strings.Contains(words, want) {
					t.Errorf("with TObs %g, %q is not in\n%s", tObs, want, words)
				}
			}
		}
	}
}

func TestLandscapeShowsNoEmptyColumn(t *testing.T) {
	r := LandscapeResult{Names: []string{"h"}, model: wordedModel(2)}
	r.Nodes = []Node{{At: []float64{4}, Probability: 0.1, ProbabilityError: 0.01, Rate: 1, Error: 0.1, Method: "brute-force"}}
	all := []string{"h", "probability", "probability error", "rate", "rate error", "note", "method"}
	if !slices.Equal(r.Table().Columns, all) {
		t.Errorf("the columns for programs are %q, want %q", r.Table().Columns, all)
	}
	if strings.Contains(r.String(), "note") || strings.Contains(r.String(), "scale from") {
		t.Errorf("brute force at every design has no note and no scale:\n%s", &r)
	}
	r.Nodes = append(r.Nodes, Node{At: []float64{5}, Missing: "not allowed"})
	if !strings.Contains(r.String(), "not allowed") {
		t.Errorf("the note is missing from\n%s", &r)
	}
}

func TestPaperNeedsTObsOnlyForPaths(t *testing.T) {
	m, o := wordedModel(0), Options{Paper: true, Chains: 16, Moves: 1600, Library: LibraryOptions{Size: 500}}
	_, err := Sample(t.Context(), m, o)
	if err == nil || !strings.Contains(err.Error(), "set Model.TObs, or leave Paper unset") {
		t.Errorf("Sample gave the error %v", err)
	}
	if _, err := NewLibrary(t.Context(), m, o); err != nil {
		t.Errorf("NewLibrary: %v", err)
	}
	if _, err := SampleConfigurations(t.Context(), m, o); err != nil {
		t.Errorf("SampleConfigurations: %v", err)
	}
}
