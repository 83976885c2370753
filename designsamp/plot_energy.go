package designsamp

import (
	"fmt"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/chart/energyscan"
	"github.com/designsamp/designsamp/designsamp/internal/chart/extent"
	"github.com/designsamp/designsamp/designsamp/internal/chart/timeline"
	"github.com/designsamp/designsamp/internal/lists"
)

// Points a side in a plot of the energy: enough to look smooth in print.
const curvePoints, mapPoints = 600, 100

// curveWindow holds what each scanner would show along its first axis. Its barrier is the lowest.
func curveWindow(scanners []energyscan.Scanner, radial bool) energyscan.Window {
	view := scanners[0].Frame([]int{0}, radial)
	for _, s := range scanners[1:] {
		w := s.Frame([]int{0}, radial)
		view.Lo[0], view.Hi[0] = min(view.Lo[0], w.Lo[0]), max(view.Hi[0], w.Hi[0])
		view.Floor, view.Ceiling = min(view.Floor, w.Floor), max(view.Ceiling, w.Ceiling)
		view.Barrier = min(view.Barrier, w.Barrier)
	}
	return view
}

// energyCurves draws the energy along each scanner's first axis. The states shown are those of the first design.
func (m Model) energyCurves(scanners []energyscan.Scanner, axis string, view energyscan.Window) *Panel {
	panel := NewPanel(axis, energyLabel(scanners[0]))
	panel.X.fix(view.Lo[0], view.Hi[0])
	panel.Y.fix(view.Floor-0.05*(view.Ceiling-view.Floor), view.Ceiling)
	for i, s := range scanners {
		g := s.Scan([]int{0}, view, curvePoints)
		energy := make([]float64, len(g.Cells))
		for k, c := range g.Cells {
			energy[k] = min(c.Energy, 2*view.Ceiling-view.Floor)
		}
		colors := []Color{Black, Green, Orange, Purple, Sky, Grey} // none is the shade of a state
		curve := panel.Line(g.Ticks[0], energy).Color(colors[i%len(colors)])
		if len(scanners) > 1 {
			curve.Label(designLabel(s))
		} else {
			panel.Title = designLabel(s)
		}
		if i == 0 {
			panel.shadeZonesX(m.zonesAlong(g))
		}
	}
	return panel
}

// zonesAlong returns the stretches of a line's scan that are in the states.
func (m Model) zonesAlong(g energyscan.Grid) (found []zone) {
	for _, s := range m.states() {
		names := lists.Map(g.Cells, func(c energyscan.Reading) string {
			if c.In(s.name) {
				return s.name
			}
			return ""
		})
		for _, span := range timeline.Visits(names, s.name, 0) {
			found = append(found, zone{s, extent.Range{Lo: g.Ticks[0][span.First], Hi: g.Ticks[0][span.Last]}})
		}
	}
	return found
}

// energyMap draws the energy in the plane of two axes, through the start.
func (m Model) energyMap(s energyscan.Scanner, axes []int, view energyscan.Window) *Panel {
	a, b := axes[0], axes[1]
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
	panel.X.fix(view.Lo[0], view.Hi[0])
	panel.Y.fix(view.Lo[1], view.Hi[1])
	panel.Z.Label = energyLabel(s)
	panel.Z.fix(view.Floor, view.Ceiling)
	panel.HeatMap(g.Ticks[0], g.Ticks[1], z).Label("energy not defined")
	for i, style := range m.states() {
		x, y := s.Outline(g, style.name)
		if x != nil {
			panel.Line(x, y).Color(routeColor(i)).Size(1.6).Label("edge of " + style.name) // blue would be lost on the map
		}
		k := g.Lowest(style.name)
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
		panel.Points(x, y, nil).Color(Orange).Size(5).Label("frozen particles")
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
	if s.Motion != nil {
		return "energy, all else held still"
	}
	return "potential energy"
}
