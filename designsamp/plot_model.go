package designsamp

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/chart/energyscan"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Plot draws the potential energy and the states A and B, around the starting
// positions, at each design given. A parameter that a design leaves out is at
// the middle of its range, and so is every parameter if no design is given.
//
// One dimension, or one particle in a central field, gives curves. Otherwise
// each design gets a map of a plane, or of two planes in three dimensions.
// With several particles, one that B mentions moves and the rest are held
// still, so barriers look higher than they are.
func (m Model) Plot(designs ...Design) *Figure {
	var f *Figure
	err := parallel.Protect(func() (err error) {
		f, err = m.plot(designs)
		return err
	})
	if err != nil {
		return &Figure{err: err}
	}
	return f
}

func (m Model) plot(designs []Design) (*Figure, error) {
	engine, err := m.compile("")
	if err != nil {
		return nil, err
	}
	if len(designs) == 0 {
		designs = []Design{nil}
	}
	var scanners []energyscan.Scanner
	for _, d := range designs {
		values, err := d.in(engine.Space, "Plot")
		if err != nil {
			return nil, err
		}
		s := energyscan.New(engine, values, m.mover())
		if s.At(s.Home)[0].State == dynamics.Lost {
			return nil, fmt.Errorf("the energy at the starting positions is not finite, at %s; move the particles",
				designLabel(s))
		}
		scanners = append(scanners, s)
	}
	if m.Dim == 1 || !slices.ContainsFunc(scanners, func(s energyscan.Scanner) bool { return !s.Central() }) {
		return NewFigure(1, energyCurves(scanners)), nil
	}
	f := &Figure{Columns: 2, Widths: []float64{2.4}, Heights: []float64{2.4}}
	for _, s := range scanners {
		first, _ := s.TowardB()
		for second := range m.Dim {
			if second != first {
				f.Panels = append(f.Panels, energyMap(s, min(first, second), max(first, second)))
			}
		}
	}
	return f, nil
}

var particleCall = regexp.MustCompile(`\b(x|y|z|radius|dist|angle|dihedral)\s*\(([^()]*)\)`)

// mover chooses the particle that a plot moves: the last that B names by its
// number, or else the first of a group that it names, or else particle 0.
func (m Model) mover() int {
	particle, numbered := 0, false
	for _, call := range particleCall.FindAllStringSubmatch(m.B, -1) {
		for arg := range strings.SplitSeq(call[2], ",") {
			var i int
			group := m.sites()[strings.TrimSpace(arg)]
			_, err := fmt.Sscan(arg, &i)
			if err == nil && 0 <= i && i < len(m.Particles) {
				particle, numbered = i, true
			} else if len(group) > 0 && !numbered {
				particle = group[0]
			}
		}
	}
	return particle
}

// Points a side in a plot of the energy: enough to look smooth in print.
const curvePoints, mapPoints = 600, 100

// stateStyles says how each state is drawn.
var stateStyles = []struct {
	state       dynamics.State
	name        string
	shade, line Color
}{{dynamics.InA, "A", Red, Red}, {dynamics.InB, "B", Blue, Purple}, {dynamics.InRival, "rival", Grey, Black}}

// energyCurves draws the energy along x, or along r in a central field. The
// states shown are those of the first design.
func energyCurves(scanners []energyscan.Scanner) *Panel {
	first := scanners[0]
	radial := first.Dim > 1
	inf := math.Inf(1)
	view := energyscan.Window{Lo: [2]float64{inf}, Hi: [2]float64{-inf}, Floor: inf, Ceiling: -inf}
	for i, s := range scanners {
		if radial {
			scanners[i].Home = append([]float64{floats.Norm(s.Home, 2)}, make([]float64, s.Dim-1)...)
		}
		w := scanners[i].Frame([]int{0}, radial)
		view.Lo[0], view.Hi[0] = min(view.Lo[0], w.Lo[0]), max(view.Hi[0], w.Hi[0])
		view.Floor, view.Ceiling = min(view.Floor, w.Floor), max(view.Ceiling, w.Ceiling)
	}
	panel := NewPanel(axisLabel(first, 0), energyLabel(first))
	if radial {
		panel.X.Label = "r"
	}
	panel.X.Min, panel.X.Max = view.Lo[0], view.Hi[0]
	panel.Y.Min, panel.Y.Max = view.Floor-0.05*(view.Ceiling-view.Floor), view.Ceiling
	for i, s := range scanners {
		g := s.Scan([]int{0}, view, curvePoints)
		energy := make([]float64, len(g.Cells))
		for k, c := range g.Cells {
			energy[k] = min(c.Energy, 2*view.Ceiling-view.Floor)
		}
		colors := []Color{Black, Green, Orange, Purple, Sky, Grey} // none is the shade of a state
		panel.Line(g.Ticks[0], energy).Color(colors[i%len(colors)]).Label(designLabel(s))
		if i == 0 {
			shadeStates(panel, g, view)
		}
	}
	return panel
}

func shadeStates(panel *Panel, g energyscan.Grid, view energyscan.Window) {
	x := g.Ticks[0]
	nearTop := view.Ceiling - 0.07*(view.Ceiling-view.Floor)
	for _, style := range stateStyles {
		from := -1
		for k := range len(x) + 1 {
			in := k < len(x) && g.Cells[k].In(style.state)
			switch {
			case in && from < 0:
				from = k
			case !in && from >= 0:
				panel.ShadeX(x[from], x[k-1]).Color(style.shade)
				if k-from > len(x)/30 { // wide enough for its name
					panel.Text((x[from]+x[k-1])/2, nearTop, style.name).Color(Black)
				}
				from = -1
			}
		}
	}
}

// energyMap draws the energy in the plane of two axes, through the start.
func energyMap(s energyscan.Scanner, a, b int) *Panel {
	axes := []int{a, b}
	view := s.Frame(axes, false)
	g := s.Scan(axes, view, s.Resolution(mapPoints))
	n := len(g.Ticks[0])
	z := make([][]float64, n)
	for i := range z {
		for _, c := range g.Cells[i*n:][:n] {
			z[i] = append(z[i], min(c.Energy, view.Ceiling))
		}
	}
	panel := NewPanel(axisLabel(s, a), axisLabel(s, b))
	panel.Title = designLabel(s)
	panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = view.Lo[0], view.Hi[0], view.Lo[1], view.Hi[1]
	panel.Z = Axis{Label: energyLabel(s), Min: view.Floor, Max: view.Ceiling}
	panel.HeatMap(g.Ticks[0], g.Ticks[1], z)
	for _, style := range stateStyles {
		x, y := s.Outline(g, style.state)
		if x != nil {
			panel.Line(x, y).Color(style.line).Size(1.6).Label("edge of " + style.name)
		}
		k := g.Lowest(style.state)
		if k >= 0 {
			inset := func(i int) int { return min(max(i, n/16), n-1-n/16) } // keeps the name off the frame
			panel.Text(g.Ticks[0][inset(k/n)], g.Ticks[1][inset(k%n)], style.name).Color(Black)
		}
	}
	var x, y []float64
	for i := range s.Particles {
		u, v := s.Start[i*s.Dim+a], s.Start[i*s.Dim+b]
		if i != s.Particle && view.Lo[0] <= u && u <= view.Hi[0] && view.Lo[1] <= v && v <= view.Hi[1] {
			x, y = append(x, u), append(y, v)
		}
	}
	if x != nil {
		panel.Points(x, y, nil).Color(Orange).Size(5).Label("other particles")
	}
	return panel
}

func axisLabel(s energyscan.Scanner, axis int) string {
	return fmt.Sprintf("%c(%d)", "xyz"[axis], s.Particle)
}

func designLabel(s energyscan.Scanner) string {
	if len(s.Space) > 3 {
		return ""
	}
	var parts []string
	for i, param := range s.Space {
		parts = append(parts, fmt.Sprintf("%s = %.4g", param.Name, s.Design[i][0]))
	}
	return strings.Join(parts, ", ")
}

func energyLabel(s energyscan.Scanner) string {
	if len(s.Particles) > 1 {
		return "energy, other particles held still"
	}
	return "potential energy"
}

// view lists what defines the model, above its plot.
func (m Model) view() view {
	t := Table{Title: cmp.Or(m.Name, "model"), Columns: []string{"part", "definition"}}
	t.Add("particles", fmt.Sprintf("%d, in %dD", len(m.Particles), m.Dim))
	for _, term := range m.Energy {
		t.Add("energy", term.String())
	}
	t.Add("state A", cmp.Or(m.A, "the function InA"))
	t.Add("state B", cmp.Or(m.B, "the function InB"))
	for _, name := range slices.Sorted(maps.Keys(m.Rivals)) {
		t.Add("rival "+name, m.Rivals[name])
	}
	kind := strings.TrimPrefix(fmt.Sprintf("%T", m.Dynamics), "designsamp.")
	dynamics := fmt.Sprintf("%s%+v", kind, m.Dynamics)
	if m.Dynamics == nil {
		dynamics = "not set"
	}
	if m.timed() {
		dynamics += fmt.Sprintf(", TObs %g", m.TObs)
	}
	t.Add("dynamics", dynamics)
	if m.molecular() && len(m.Constants) > 0 {
		t.Add("global parameters", strings.TrimPrefix(fmt.Sprint(m.Constants), "map"))
	}
	for _, p := range m.Design {
		if p.Values != nil {
			t.Add("design", fmt.Sprintf("%s in %v", p.Name, p.Values))
		} else {
			t.Add("design", fmt.Sprintf("%s from %g to %g", p.Name, p.Min, p.Max))
		}
	}
	v := t.view()
	if !m.molecular() { // moving one atom of a molecule shows only its bonds
		v.figure = func() *Figure { return m.Plot() }
	}
	return v
}
