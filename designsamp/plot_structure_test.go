package designsamp

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/lists"
)

func alanineToDraw(t *testing.T) Model {
	t.Helper()
	text, err := os.ReadFile("models/alanine/alanine.xml")
	if err != nil {
		t.Fatal(err)
	}
	constrained := strings.NewReplacer(`<Bond d=".109" k="284512" p1="0" p2="1"/>`, "",
		"<Constraints/>", `<Constraints><Constraint d=".109" p1="0" p2="1"/></Constraints>`).Replace(string(text))
	file := filepath.Join(t.TempDir(), "alanine.xml")
	if err := os.WriteFile(file, []byte(constrained), 0o666); err != nil {
		t.Fatal(err)
	}
	defer display.Install(&shownOutputs{})() // takes the notice
	m, err := ReadOpenMM(file, "models/alanine/alanine.pdb")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func solidsIn(t *testing.T, f *Figure, shape chart.Shape) (found []chart.Solid) {
	t.Helper()
	for _, scene := range plottedSeries(t, f, 0, chart.Scene) {
		found = append(found, slices.DeleteFunc(slices.Clone(scene.Solids), func(s chart.Solid) bool { return s.Shape != shape })...)
	}
	return found
}

func TestAlanineHasItsChemicalBondsAndElements(t *testing.T) {
	m := alanineToDraw(t)
	s, err := m.structure()
	if err != nil || len(s.Bonds) != 21 || !slices.Contains(s.Bonds, [2]int{0, 1}) || !s.Free {
		t.Errorf("%v: the bonds are %v, and free is %v", err, s.Bonds, s.Free)
	}
	red := slices.DeleteFunc(solidsIn(t, m.Plot(), chart.Ball), func(b chart.Solid) bool { return b.Color>>16 < 2*(b.Color&0xFF) })
	if len(red) != 2 {
		t.Errorf("%d balls are red, for two oxygens", len(red))
	}
	m.B = "dist(ACE1_O, NME3_H) < 0.2"
	names := lists.Map(solidsIn(t, m.Plot(), chart.Tag), func(s chart.Solid) string { return s.Text })
	if !slices.Equal(names, []string{"ACE1_O", "NME3_H"}) {
		t.Errorf("the tags are %v", names)
	}
	if text := m.String(); strings.Count(text, "\n") > 15 || !strings.Contains(text, "12 H, 6 C") {
		t.Errorf("the definition is\n%s", text)
	}
}

// beads is a zigzag of four, with the given terms.
func beads(energy ...Term) Model {
	m := plottedModel(3, "", "dist(0, 3) > 2.2", "dist(0, 3) < 1.8",
		[]float64{0, 0, 0}, []float64{0.8, 0.6, 0}, []float64{1.6, 0, 0.1}, []float64{2.4, 0.6, 0.3})
	m.Energy, m.Particles[0].Type, m.Particles[1].Type = energy, "end", "end"
	return m
}

var links = [][2]int{{0, 1}, {1, 2}, {2, 3}}

func TestOnlyWhatHoldsIsABond(t *testing.T) {
	for _, c := range []struct {
		term  Term
		bonds int
	}{
		{Bond("h*(r - 1)^2", links...), 3},
		{Bond("-30*log(1 - (r/1.5)^2)", links...), 3},
		{Bond("100*(1 - exp(-2*(r - 1)))^2", links...), 3},
		{Global("h*(dist(1, 2) - 1)^2"), 1},
		{Pair("h*r^2").Between("end", "end"), 1},
		{Bond("4*h*(r^-12 - r^-6)", links...), 0},
		{Bond("-h/r", links...), 0},
		{Pair("4*h*(r^-12 - r^-6)"), 0},
	} {
		if s, err := beads(c.term).structure(); err != nil || len(s.Bonds) != c.bonds {
			t.Errorf("%v gives the bonds %v, want %d; %v", c.term, s.Bonds, c.bonds, err)
		}
	}
}

func TestOnlyAFreeSystemIsSteadied(t *testing.T) {
	spring := Bond("h*(r - 1)^2", links...)
	frozen, placed := beads(spring), beads(spring)
	frozen.Frozen, placed.B = []int{2}, "x(3) > 4"
	inside := Func(func(x, _ []float64) float64 { return floats.Distance(x[:3], x[3:6], 2) })
	outside := Func(func(x, _ []float64) float64 { return x[0] - x[3] })
	for i, m := range []Model{beads(spring), beads(inside), frozen, placed, beads(External("z")), beads(outside)} {
		if s, _ := m.structure(); s.Free != (i < 2) {
			t.Errorf("model %d: free is %v", i, s.Free)
		}
	}
	if blocks := solidsIn(t, frozen.Plot(), chart.Block); len(blocks) != 1 || blocks[0].Text != "2" {
		t.Errorf("the frozen particles are drawn as %v", blocks)
	}
}

func TestRigidScanFollowsTheCoordinateInB(t *testing.T) {
	for coordinate, term := range map[string]Term{
		"dihedral(0, 1, 2, 3)": Dihedral("h*cos(3*theta) + sin(theta)", [4]int{0, 1, 2, 3}),
		"angle(0, 1, 2)":       Angle("h*cos(3*theta) + sin(theta)", [3]int{0, 1, 2}),
		"dist(1, 2)":           Global("h*cos(3*d) + sin(d); d = dist(1, 2)"),
	} {
		m := beads(term, Bond("50*(r - 1)^2", links[0], links[2]))
		m.A, m.B = nowhere, "abs("+coordinate+" - 2.5) < 0.2"
		f := m.Plot(Design{"h": 2})
		if len(f.Panels) != 2 {
			t.Fatalf("%s: %d panels", coordinate, len(f.Panels))
		}
		line := plottedSeries(t, f, 1, chart.Line)[0]
		offset := func(k int) float64 { return line.Y[k] - 2*math.Cos(3*line.X[k]) - math.Sin(line.X[k]) }
		for k := 1; k < len(line.X)-1; k++ {
			if math.Abs(offset(k)-offset(1)) > 1e-6 {
				t.Fatalf("%s: the curve is off by %g at %g", coordinate, offset(k)-offset(1), line.X[k])
			}
		}
	}
}

func TestModelPlotShowsEveryProduct(t *testing.T) {
	m := plottedModel(2, "x(0)^2 + y(0)^2", "radius(0) < 0.3", "(x(0) - 2)^2 + (y(0) - 1)^2 < 0.1", []float64{0, 0})
	m.TObs, m.Rivals = 0, map[string]string{"side": "(x(0) + 2)^2 + (y(0) - 2.5)^2 < 0.1"}
	notes := plottedSeries(t, m.Plot(), 0, chart.Note)
	for _, note := range notes {
		centre := map[string][]float64{"A": {0, 0}, "B": {2, 1}, "side": {-2, 2.5}}[note.Text]
		if floats.Distance(centre, []float64{note.X[0], note.Y[0]}, 2) > 0.5 {
			t.Errorf("%s is named at (%g, %g)", note.Text, note.X[0], note.Y[0])
		}
	}
	if len(notes) != 3 {
		t.Errorf("%d states are named, want 3", len(notes))
	}
}

func TestDrawRefusesWrongPositions(t *testing.T) {
	m := beads(Bond("r^2", links...))
	for want, panel := range map[string]*Panel{
		"has 2 coordinates, and the model has 12": m.Draw([]float64{1, 2}),
		"not finite": m.Draw(slices.Repeat([]float64{math.NaN()}, 12)),
		"is empty":   Model{}.Draw(nil),
	} {
		if _, err := NewFigure(1, panel).render("svg", 72); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := NewFigure(2, m.Draw(nil), m.Draw(make([]float64, 12))).render("pdf", 72); err != nil {
		t.Errorf("with all particles at one place: %v", err)
	}
}
