package designsamp

import (
	"bytes"
	"image/gif"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"weak"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/internal/display"
)

// crossing is a path of one particle from x = −1 to 1, between long waits.
func crossing(dim, frames int) Path {
	path := Path{Dim: dim, Dt: 0.01}
	for i := range frames {
		x := math.Tanh(float64(i-frames/2) / 10)
		path.Frames = append(path.Frames, []float64{x, 1 - x*x, 0.3 * x}[:dim])
	}
	return path
}

func doubleWellIn(dim int) Model {
	return plottedModel(dim, "h*(x(0)^2 - 1)^2 + radius(0)^2/4", "x(0) < -0.5", "x(0) > 0.5", []float64{-1, 0, 0}[:dim])
}

func axisLabels(t *testing.T, f *Figure) (labels []string) {
	t.Helper()
	if _, err := f.render("svg", 72); err != nil {
		t.Fatal(err)
	}
	for _, p := range f.Panels[1:] {
		if p != nil {
			labels = append(labels, p.Y.Label)
		}
	}
	return labels
}

func TestShowPlaysASimulatedPath(t *testing.T) {
	var out shownOutputs
	defer display.Install(&out)()
	path, err := Simulate(t.Context(), beads(Bond("50*(r - 1)^2", links...)), nil, 3, Options{Seed: 1, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	path.Frames = path.Frames[100:115]
	if labels := axisLabels(t, viewOf(path).figure()); !slices.Equal(labels, []string{"dist(0,3)", "energy"}) {
		t.Errorf("a slice of the path has the curves %v", labels)
	}
	out = nil
	Show(path)
	film, err := gif.DecodeAll(bytes.NewReader(out[0].GIF))
	if err != nil || len(film.Image) != 15 || len(out[0].PNG) == 0 {
		t.Fatalf("%v, or the frames or the still are missing", err)
	}
	for k, frame := range film.Image[1:] {
		if frame.Rect.Min.X > film.Config.Width/3 || frame.Rect.Max.X < film.Config.Width/2 {
			t.Errorf("frame %d changes only %v, and not both the beads and the cursor", k+1, frame.Rect)
		}
	}
}

func TestTheCursorAndTheParticleKeepTime(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		path := crossing(dim, 5000)
		f := doubleWellIn(dim).Animate(path)
		var between int
		for k := range f.motion().frames {
			now := f.Panels[1].motion.overlay(k).Series[1]
			x := path.Frames[int(math.Round(now.X[0]/path.Dt))][0]
			stage := f.Panels[0].motion.overlay(k)
			if now.Y[0] != x || dim < 3 && stage.Series[1].X[0] != x || strings.HasSuffix(stage.Caption, "in B") != (x > 0.5) {
				t.Fatalf("%dD: at x = %g the cursor is at %g, with the caption %q", dim, x, now.Y[0], stage.Caption)
			}
			if math.Abs(x) < 0.9 {
				between++
			}
		}
		if between < 15 {
			t.Errorf("%dD: only %d frames show the transition", dim, between)
		}
	}
}

func TestStatesAreShadedWhereTheyAre(t *testing.T) {
	m := doubleWellIn(1)
	m.TObs, m.A, m.Rivals = 0, "abs(u + 1) < h/8; u = x(0)", map[string]string{"back": "x(0) < -2"}
	path := crossing(1, 60)
	for name, f := range map[string]*Figure{"Animate": m.Animate(path), "PlotPaths": (&Run{Model: m, Paths: []Path{path}}).PlotPaths()} {
		panel := slices.IndexFunc(f.Panels, func(p *Panel) bool { return p.Y.Label == "x(0)" })
		shades, names := plottedSeries(t, f, panel, chart.Region), plottedSeries(t, f, panel, chart.Aside)
		if len(shades) != 3 || len(names) != 3 || names[2].Text != "back" {
			t.Fatalf("%s: the shades are %v, named %v", name, shades, names)
		}
		edges := []float64{shades[0].Y[0], shades[0].Y[1], shades[1].Y[0], shades[2].Y[1]}
		if !floats.EqualApprox(edges, []float64{-1.5, -0.5, 0.5, -2}, 0.01) {
			t.Errorf("%s: the states' edges are %v", name, edges)
		}
	}
}

func TestAPathFromAFileGetsItsBonds(t *testing.T) {
	m := alanineToDraw(t)
	s, _ := m.structure()
	turned := slices.Clone(s.Start)
	for x := range slices.Chunk(turned, 3) {
		x[0], x[1] = 1-x[1], x[0]
	}
	for _, name := range []string{"path.xyz", "path.pdb"} {
		file := filepath.Join(t.TempDir(), name)
		if err := WritePath(file, m, Path{Frames: [][]float64{s.Start, turned}}); err != nil {
			t.Fatal(err)
		}
		path, err := ReadPath(file, 3)
		if err != nil {
			t.Fatal(err)
		}
		f := viewOf(path).figure()
		rms := plottedSeries(t, f, 1, chart.Line)[0].Y
		solids := f.Panels[0].motion.overlay(1).Series[0].Solids
		sticks := slices.DeleteFunc(solids, func(s chart.Solid) bool { return s.Shape != chart.Stick })
		if len(sticks) != 21 || slices.Max(rms) > 1e-3 {
			t.Errorf("%s: %d bonds, and a rigid turn displaces the atoms by %v", name, len(sticks), rms)
		}
	}
}

func TestAnOpenedRunPlaysWithoutItsGoFunctions(t *testing.T) {
	lostState, lostEnergy := doubleWellIn(1), doubleWellIn(1)
	lostState.B, lostState.InB = "", func(_, _ []float64) bool { panic(unsaved("InB")) }
	lostEnergy.Energy = []Term{Func(func(_, _ []float64) float64 { panic(unsaved("the energy")) })}
	for want, m := range map[string]Model{"x(0) energy": lostState, "x(0)": lostEnergy} {
		if got := strings.Join(axisLabels(t, m.Animate(crossing(1, 40))), " "); got != want {
			t.Errorf("the curves are %q, want %q", got, want)
		}
	}
}

func TestOddPathsPlayOrSayWhy(t *testing.T) {
	m, path := doubleWellIn(2), crossing(2, 30)
	for _, f := range []*Figure{m.Animate(crossing(2, 1)), viewOf(crossing(1, 3)).figure(), viewOf([]Path{path, path}).figure()} {
		if _, err := f.render("gif", 20); err != nil {
			t.Error(err)
		}
	}
	for want, f := range map[string]*Figure{
		"is empty": m.Animate(Path{}), "no frames": m.Animate(Path{Dim: 2}), "the model has 2": m.Animate(crossing(3, 5)),
		`did you mean "energy"`: m.Animate(path, "enrgy"),
	} {
		if _, err := f.render("gif", 20); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if text := viewOf(Path{Frames: path.Frames}).text(); !strings.Contains(text, "model.Animate(path)") {
		t.Errorf("a path with no Dim is shown as %q", text)
	}
}

func TestAPathsOriginGoesWithIt(t *testing.T) {
	key := weak.Make(crossing(1, 10).from(origin{bare: true}).key())
	for range 1000 {
		if _, known := origins.Load(key); !known {
			return
		}
		runtime.GC()
	}
	t.Error("the origin outlives its path")
}
