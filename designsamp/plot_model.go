package designsamp

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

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
	if err := parallel.Protect(func() (err error) { f, err = m.plot(designs); return err }); err != nil {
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
	var probes []probe
	for _, d := range designs {
		values, err := d.in(engine.Space, "Plot")
		if err != nil {
			return nil, err
		}
		p := newProbe(engine, values, m.mover())
		if p.at(p.home)[0].state == dynamics.Lost {
			return nil, fmt.Errorf("the energy at the starting positions is not finite, at %s; move the particles", p.label())
		}
		probes = append(probes, p)
	}
	if m.Dim == 1 || !slices.ContainsFunc(probes, func(p probe) bool { return !p.central() }) {
		return NewFigure(1, energyCurves(probes)), nil
	}
	f := &Figure{Columns: 2, Widths: []float64{2.4}, Heights: []float64{2.4}}
	for _, p := range probes {
		first, _ := p.towardB()
		for second := range m.Dim {
			if second != first {
				f.Panels = append(f.Panels, p.energyMap(min(first, second), max(first, second)))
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
			if _, err := fmt.Sscan(arg, &i); err == nil && 0 <= i && i < len(m.Particles) {
				particle, numbered = i, true
			} else if group := m.Groups[strings.TrimSpace(arg)]; len(group) > 0 && !numbered {
				particle = group[0]
			}
		}
	}
	return particle
}

// stateStyles says how each state is drawn.
var stateStyles = []struct {
	state       dynamics.State
	name        string
	shade, line Color
}{{dynamics.InA, "A", Red, Red}, {dynamics.InB, "B", Blue, Purple}}

// energyCurves draws the energy along x, or along r in a central field. The
// states shown are those of the first design.
func energyCurves(probes []probe) *Panel {
	first := probes[0]
	radial := first.Dim > 1
	view := window{lo: [2]float64{math.Inf(1)}, hi: [2]float64{math.Inf(-1)}, floor: math.Inf(1), ceiling: math.Inf(-1)}
	for i, p := range probes {
		if radial {
			probes[i].home = append([]float64{floats.Norm(p.home, 2)}, make([]float64, p.Dim-1)...)
		}
		w := probes[i].frame([]int{0}, radial)
		view.lo[0], view.hi[0] = min(view.lo[0], w.lo[0]), max(view.hi[0], w.hi[0])
		view.floor, view.ceiling = min(view.floor, w.floor), max(view.ceiling, w.ceiling)
	}
	panel := NewPanel(first.axisName(0), first.energyName())
	if radial {
		panel.X.Label = "r"
	}
	panel.X.Min, panel.X.Max = view.lo[0], view.hi[0]
	panel.Y.Min, panel.Y.Max = view.floor-0.05*(view.ceiling-view.floor), view.ceiling
	for i, p := range probes {
		g := p.scan([]int{0}, view, 600)
		energy := make([]float64, len(g.cells))
		for k, c := range g.cells {
			energy[k] = min(c.energy, 2*view.ceiling-view.floor)
		}
		panel.Line(g.ticks[0], energy).Color([]Color{Black, Green, Orange, Purple, Sky, Grey}[i%6]).Label(p.label())
		if i == 0 {
			g.shadeStates(panel, view)
		}
	}
	return panel
}

func (g grid) shadeStates(panel *Panel, view window) {
	x := g.ticks[0]
	for _, style := range stateStyles {
		from := -1
		for k := range len(x) + 1 {
			switch in := k < len(x) && g.cells[k].in(style.state); {
			case in && from < 0:
				from = k
			case !in && from >= 0:
				panel.ShadeX(x[from], x[k-1]).Color(style.shade)
				if k-from > len(x)/30 {
					panel.Text((x[from]+x[k-1])/2, view.ceiling-0.07*(view.ceiling-view.floor), style.name).Color(Black)
				}
				from = -1
			}
		}
	}
}

// energyMap draws the energy in the plane of two axes, through the start.
func (p probe) energyMap(a, b int) *Panel {
	axes := []int{a, b}
	view := p.frame(axes, false)
	g := p.scan(axes, view, p.resolution(100))
	n := len(g.ticks[0])
	z := make([][]float64, n)
	for i := range z {
		for _, c := range g.cells[i*n:][:n] {
			z[i] = append(z[i], min(c.energy, view.ceiling))
		}
	}
	panel := NewPanel(p.axisName(a), p.axisName(b))
	panel.Title = p.label()
	panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = view.lo[0], view.hi[0], view.lo[1], view.hi[1]
	panel.Z = Axis{Label: p.energyName(), Min: view.floor, Max: view.ceiling}
	panel.HeatMap(g.ticks[0], g.ticks[1], z)
	for _, style := range stateStyles {
		if x, y := p.outline(g, style.state); x != nil {
			panel.Line(x, y).Color(style.line).Size(1.6).Label("edge of " + style.name)
		}
		if k := g.lowest(style.state); k >= 0 {
			inset := func(i int) int { return min(max(i, n/16), n-1-n/16) }
			panel.Text(g.ticks[0][inset(k/n)], g.ticks[1][inset(k%n)], style.name).Color(Black)
		}
	}
	var x, y []float64
	for i := range p.Particles {
		u, v := p.Start[i*p.Dim+a], p.Start[i*p.Dim+b]
		if i != p.particle && view.lo[0] <= u && u <= view.hi[0] && view.lo[1] <= v && v <= view.hi[1] {
			x, y = append(x, u), append(y, v)
		}
	}
	if x != nil {
		panel.Points(x, y, nil).Color(Orange).Size(5).Label("other particles")
	}
	return panel
}

func (p probe) axisName(axis int) string {
	return fmt.Sprintf("%c(%d)", "xyz"[axis], p.particle)
}

func (p probe) label() string {
	if len(p.Space) > 3 {
		return ""
	}
	var parts []string
	for i, param := range p.Space {
		parts = append(parts, fmt.Sprintf("%s = %.4g", param.Name, p.design[i][0]))
	}
	return strings.Join(parts, ", ")
}

func (p probe) energyName() string {
	if len(p.Particles) > 1 {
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
	t.Add("dynamics", fmt.Sprintf("%s%+v, TObs %g", strings.TrimPrefix(fmt.Sprintf("%T", m.Dynamics), "designsamp."), m.Dynamics, m.TObs))
	for _, p := range m.Design {
		if p.Values != nil {
			t.Add("design", fmt.Sprintf("%s in %v", p.Name, p.Values))
		} else {
			t.Add("design", fmt.Sprintf("%s from %g to %g", p.Name, p.Min, p.Max))
		}
	}
	v := t.view()
	v.figure = func() *Figure { return m.Plot() }
	return v
}
