package designsamp

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
)

// plotRun returns a run of n correlated parameters, of which the third is discrete.
func plotRun(n int) *Run {
	rng := rand.New(rand.NewPCG(1, 2))
	r := &Run{Model: Model{Name: "channel", Dim: 2, Particles: []Particle{{}}, A: "x(0) < -0.5", B: "x(0) > 0.5"}}
	for i := range n {
		p := Param{Name: fmt.Sprintf("eps%d_%d", i/7, i%7), Min: 7, Max: 12}
		if i == 2 {
			p = Param{Name: "count", Values: []float64{8, 1, 2}}
		}
		chains := make([][]float64, 8)
		for c := range chains {
			for d := range 250 {
				v := 7 + math.Mod(rng.ExpFloat64()*(0.7+float64(i%4)), 5)
				if i == 2 {
					v = p.Values[rng.IntN(4)%3]
				} else if i%4 == 1 {
					v = (v + r.draws[i-1][c][d]) / 2
				}
				chains[c] = append(chains[c], v)
			}
		}
		s := stats.Summarize(chains)
		r.Model.Design, r.draws = append(r.Model.Design, p), append(r.draws, chains)
		r.Params = append(r.Params, Summary{Name: p.Name, Mean: s.Mean, Error: s.Error, SD: s.SD, Q025: s.Q025, Median: s.Median, Q975: s.Q975, RHat: s.RHat, ESS: s.ESS})
	}
	for k := range 3 {
		path := Path{Dim: 2, Dt: 0.05}
		for t := range 81 {
			x := math.Tanh(float64(t-20*k-15)/5) + 0.04*rng.NormFloat64()
			path.Frames = append(path.Frames, []float64{x, (1-x*x)/2 + 0.04*rng.NormFloat64()})
		}
		r.Paths = append(r.Paths, path)
	}
	return r
}

// plotGallery has every kind of series.
func plotGallery(t *testing.T) *Figure {
	inf, x := math.Inf(1), []float64{7, 8, 9, 10, 11, 12}
	rates := []float64{4.9e-3, 2.2e-3, 9.7e-4, 4.1e-4, 1.7e-4, 7.3e-5}
	run := plotRun(2)

	a := NewPanel("r/σ", "U(r)/k_{B}T")
	a.Title, a.Y.Min, a.Y.Max = "(a) potential", -13, 5
	for _, eps := range []float64{7, 12} {
		a.Curve(func(r float64) float64 { return 4 * eps * (math.Pow(r, -12) - math.Pow(r, -6)) }, 0.8, 3).Label(fmt.Sprint("ε = ", eps))
	}
	a.ShadeX(0.95, 1.57).Color(Red)
	a.ShadeX(2.5, inf).Color(Blue)
	a.Text(1.26, 3, "A")

	b := NewPanel("ε", "P(ε)")
	b.Right.Label = "k_{AB}"
	b.Histogram(run.draws[0], 7, 12, 20).Color(Red).Label("sampled")
	b.Curve(func(e float64) float64 { return math.Exp((7-e)/0.7) / 0.7 }, 7, 12).Color(Black).Dashed().Label("exact")
	b.Points(x, rates, []float64{3e-4, 2e-4, 2e-4, 1e-4, 1e-4, 1e-4}).OnRight().Label("brute force")

	c := NewPanel("k_{AB}", "⟨Z⁻¹⟩ ∝ k^{L}, t ≪ 1/k × 10³")
	c.X.Log, c.Y.Log = true, true
	c.Points(rates, rates, nil).XErrors([]float64{1e-3, 5e-4, 2e-4, 1e-4, 1e-4, 2e-5}).Label("L = 1")
	c.Curve(func(k float64) float64 { return 200 * k * k }, 7e-5, 5e-3).Dotted().Label("L = 2")
	c.Curve(func(k float64) float64 { return 4e4 * k * k * k }, 7e-5, 5e-3).DashDotted().Label("L = 3")

	d := NewPanel("ε", "terms")
	d.Line(x, []float64{9, 7, 5, 4, 3, 2}).Color(Green).Label("mean of the series' length")
	d.Band(x, []float64{1, 1, 1, 1, 1, 1}, []float64{inf, 12, 11, 10, 9, 9}).Label("± sd")
	d.ShadeY(-inf, 2)

	e := NewPanel("ε_{A}", "ε_{R}")
	e.Z.Label = "density"
	e.Density(run.Draws("eps0_0"), run.Draws("eps0_1"), 15)

	f := NewPanel("", "t_{run} (s)")
	f.Y.Log = true
	f.Bars([]string{"brute force", "paper", "tuned"}, []float64{3e4, 900, 2}, []float64{1e4, 200, 1})

	g := plot.New()
	g.Title.Text, g.X.Label.Text = "gonum", "βε"
	scatter, err := plotter.NewScatter(plotter.XYs{{X: 1, Y: 1}, {X: 2, Y: 4}})
	if err != nil {
		t.Fatal(err)
	}
	g.Add(scatter)

	h := &Panel{X: Axis{Min: -2, Max: 2, Hidden: true}, Y: Axis{Min: -2, Max: 2, Hidden: true}}
	h.Points([]float64{-1, 1, 0}, []float64{-1, -1, 1}, nil).Size(30)

	i := &Panel{Z: Axis{Label: "k_{AB}", Log: true}}
	i.HeatMap([]float64{0, 0.15}, []float64{119, 119.5, 120}, [][]float64{{1e-4, 1e-3, math.NaN()}, {3e-4, 2e-2, 0.1}})
	return NewFigure(3, a, b, c, d, e, f, GonumPanel(g), h, i)
}

// svgTexts returns the text of a figure's SVG, which must be well-formed.
func svgTexts(t *testing.T, f *Figure) (texts []string) {
	t.Helper()
	data, err := f.render("svg", 0)
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(data, []byte("NaN")) || bytes.Contains(data, []byte("Inf")) {
		t.Error("the SVG has a coordinate that is not finite")
	}
	for d := xml.NewDecoder(bytes.NewReader(data)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if s, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(s)) > 0 {
			texts = append(texts, string(s))
		}
	}
}

// With DESIGNSAMP_PLOTS set to a directory, the figures are left there to look at.
func TestFiguresHoldTheirLabels(t *testing.T) {
	one, three, many, most := plotRun(1), plotRun(3), plotRun(21), plotRun(100)
	for name, c := range map[string]struct {
		figure *Figure
		want   []string
	}{
		"gallery":      {plotGallery(t), []string{"r/σ", "AB", "−4", "brute force", "βε"}},
		"marginals1":   {one.PlotMarginals(), []string{"ε", "0,0", "density"}},
		"marginals3":   {three.PlotMarginals(), []string{"count", "probability"}},
		"marginals21":  {many.PlotMarginals(), []string{"2,6", "density"}},
		"marginals100": {most.PlotMarginals(), []string{"14,1", "position in range"}},
		"pairs1":       {one.PlotPairs(), []string{"density"}},
		"pairs3":       {three.PlotPairs(), []string{"count", "0,1"}},
		"pairs21":      {many.PlotPairs(), []string{"correlation", "2,6"}},
		"pairs100":     {most.PlotPairs(), []string{"correlation"}},
		"traces3":      {three.PlotTraces(), []string{"draw", "count"}},
		"traces100":    {most.PlotTraces(), []string{"draw"}},
		"paths":        {one.PlotPaths(), []string{"t", "x(0)", "y(0)"}},
	} {
		texts := svgTexts(t, c.figure)
		for _, want := range c.want {
			if !slices.Contains(texts, want) {
				t.Errorf("%s lacks %q", name, want)
			}
		}
		if dir := os.Getenv("DESIGNSAMP_PLOTS"); dir != "" {
			for _, ext := range []string{".png", ".svg", ".pdf"} {
				if err := c.figure.Save(filepath.Join(dir, name+ext)); err != nil {
					t.Error(err)
				}
			}
		}
	}
}

func TestSaveFormats(t *testing.T) {
	p := NewPanel("ε", "k_{AB}")
	p.Points([]float64{1}, []float64{1}, nil).Size(20)
	for ext, magic := range map[string]string{"PNG": "\x89PNG", "svg": "<?xml", "pdf": "%PDF"} {
		file := filepath.Join(t.TempDir(), "f."+ext)
		err := (&Figure{Panels: []*Panel{p}, Widths: []float64{1}, Heights: []float64{1}}).Save(file)
		data, _ := os.ReadFile(file)
		if err != nil || !bytes.HasPrefix(data, []byte(magic)) {
			t.Fatalf("%s: %.10q, %v", ext, data, err)
		}
		if img, err := png.Decode(bytes.NewReader(data)); err == nil {
			// The only point is at the middle of a data area 300 dots wide, in the top right.
			if r, g, b, _ := img.At(img.Bounds().Dx()-175, 175).RGBA(); Color(r>>8<<16|g>>8<<8|b>>8) != Blue {
				t.Errorf("the point has the colour %x %x %x", r, g, b)
			}
		}
	}
}

func TestUsersTextStaysTextInSVG(t *testing.T) {
	const text = `</text><script>a&b_c "d"</script>`
	p := NewPanel(text, "bell\a \xff")
	p.Title = text
	p.Line([]float64{0, 1}, []float64{0, 1}).Label(text)
	g := plot.New()
	g.Title.Text, g.X.Label.Text = text, "bell\a"
	if n := strings.Count(strings.Join(svgTexts(t, NewFigure(2, p, GonumPanel(g))), "\n"), text); n != 4 {
		t.Errorf("the text appears %d times, want 4", n)
	}
}

func TestAwkwardDataStillDraws(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, v := range [][]float64{{}, {0}, {5, 5}, {nan, inf, -inf}, {-1, 0, 1e-320, 1e300}, {1e15, 1e15 + 1}, {1, nan, 2, 3}} {
		for _, log := range []bool{false, true} {
			p := &Panel{X: Axis{Label: "x", Log: log}, Y: Axis{Log: log}}
			p.Line(v, v).Label("line")
			p.Points(v, v, v).XErrors(v)
			p.Band(v, v, v)
			q := &Panel{Y: Axis{Log: log}}
			q.Bars(make([]string, len(v)), v, v)
			if !slices.Contains(svgTexts(t, NewFigure(2, p, q)), "line") {
				t.Errorf("%v: no legend", v)
			}
		}
	}
}

func TestPlotMistakesAreReported(t *testing.T) {
	two, three := []float64{1, 2}, []float64{1, 2, 3}
	with := func(build func(p *Panel)) *Figure {
		p := &Panel{}
		build(p)
		return NewFigure(2, nil, p)
	}
	for want, f := range map[string]*Figure{
		"panel 2: Line: 3 values for 2":      with(func(p *Panel) { p.Line(two, three) }),
		"Points: 3 errors for 2":             with(func(p *Panel) { p.Points(two, two, three) }),
		"z has 1 entries for 2":              with(func(p *Panel) { p.HeatMap(two, three, [][]float64{three}) }),
		"cannot make 0 bins":                 with(func(p *Panel) { p.Histogram([][]float64{two}, 0, 1, 0) }),
		"Density: there are no draws":        with(func(p *Panel) { p.Density(nil, nil, 5) }),
		"cannot run from 2 to 1":             with(func(p *Panel) { p.X.Min, p.X.Max = 2, 1 }),
		"no panels":                          {},
		"-1 inches":                          {Panels: []*Panel{{}}, Widths: []float64{-1}},
		`no parameter "k"; known here: eps0`: plotRun(1).PlotTraces("k"),
		"no reactive paths":                  (&Run{Thin: 1}).PlotPaths(),
		"use png, svg or pdf":                with(func(*Panel) {}),
	} {
		file := filepath.Join(t.TempDir(), "f.gif")
		if err := f.Save(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if _, err := os.Stat(file); err == nil {
			t.Errorf("%s: a file was written", want)
		}
	}
}

// Each value is held for ten draws, so errors that ignore correlation are √10 too small.
func TestHistogramErrorsAllowForCorrelation(t *testing.T) {
	const values, bins = 8000, 200
	for _, n := range []int{1, 16} {
		rng := rand.New(rand.NewPCG(1, 2))
		chains := make([][]float64, n)
		for i := range values {
			chains[i%n] = append(chains[i%n], slices.Repeat([]float64{4 * rng.Float64()}, 10)...)
		}
		x, density, errs := Histogram(chains, 0, 2, bins)
		var mean, variance float64
		for i := range x {
			mean, variance = mean+density[i]/bins, variance+errs[i]*errs[i]/bins
		}
		const p = 0.5 / bins
		want := p * (1 - p) / values / (0.01 * 0.01)
		if x[0] != 0.005 || math.Abs(mean-0.25) > 4*0.25/math.Sqrt(values) || math.Abs(variance/want-1) > 4*math.Sqrt(2.0/(7*bins)) {
			t.Errorf("%d chains: first centre %v, density %v, variance %v, want %v", n, x[0], mean, variance, want)
		}
	}
}

func TestPathCoordinatesFollowTheStates(t *testing.T) {
	m := Model{
		Dim: 1, Box: []float64{10}, Particles: []Particle{{}, {Mass: 3}, {}}, Groups: map[string][]int{"pair": {0, 1}},
		A: "max(x(0), dist(pair, 2)) < 2 && x(7) > y(0)", B: "dist(pair,2) > 2",
	}
	path := Path{Frames: [][]float64{{0, 4, 4}, {0, 4, 9}}}
	found := pathCoordinates(m, []Path{path})
	if len(found) != 2 || found[0].name != "dist(pair,2)" || !slices.Equal(found[0].along(path), []float64{1, 4}) {
		t.Errorf("got %v", found)
	}
}
