package designsamp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/chart/timeline"
	"github.com/designsamp/designsamp/internal/lists"
)

// PlotPaths draws up to six reactive paths against time, with the states shaded.
// It follows up to three of the coordinates, distances and angles that the states mention,
// B's first, or else the particles' displacement. A single particle in two or three
// dimensions also gets its track in the xy plane.
func (r *Run) PlotPaths() *Figure {
	if err := absent(r); err != nil {
		return &Figure{err: err}
	}
	m := r.Model
	paths := r.Paths[:min(len(r.Paths), len(plotColors))]
	if len(paths) == 0 {
		return &Figure{err: errors.New("the run holds no reactive paths")}
	}
	for _, path := range paths {
		if err := checkXYZPath(m, path); err != nil {
			return &Figure{err: err}
		}
	}
	f := &Figure{}
	coordinates := m.followed(paths)
	known, _ := m.withoutLost(paths[0])
	atlas := known.atlasAround(paths...)
	zones := atlas.zones(lists.Map(coordinates, func(c pathCoordinate) string { return c.name })...)
	for i, c := range coordinates {
		f.Panels = append(f.Panels, m.coursesOf(c.name, paths, lists.Map(paths, c.along), zones[i]))
	}
	if len(m.Particles) == 1 && m.Dim > 1 {
		f.Panels = append(f.Panels, m.tracksOf(paths, atlas))
	}
	if len(f.Panels) == 4 {
		f.Columns = 2
	}
	return f
}

// coursesOf draws a formula's values along each path against time, over the states' zones.
func (m Model) coursesOf(formula string, paths []Path, values [][]float64, zones []zone) *Panel {
	panel := NewPanel("t"+m.unit("ps"), heading(formula))
	for i, path := range paths {
		dt := cmp.Or(path.Dt, 1)
		t, y := timeline.Outline(values[i], dt)
		panel.Line(unwound(t, y, "", formula)).Size(0.9)
		panel.X.Max = max(panel.X.Max, dt*float64(max(1, len(path.Frames)-1)))
	}
	if zones != nil {
		all := slices.Concat(values...)
		panel.Y.spanning(zoneMargin, append(all, nearestEdges(zones, stat.Mean(all, nil))...)...)
		panel.shadeZonesY(zones)
	}
	return panel
}

// unwound leaves a gap in a line wherever a formula that is a dihedral angle passes ±π.
func unwound(x, y []float64, xFormula, yFormula string) (brokenX, brokenY []float64) {
	wraps := func(formula string) bool {
		c, isCall := plainCall(formula)
		return isCall && c.function == "dihedral"
	}
	wrapsX, wrapsY := wraps(xFormula), wraps(yFormula)
	for i := range x {
		if i > 0 && (wrapsX && math.Abs(x[i]-x[i-1]) > math.Pi || wrapsY && math.Abs(y[i]-y[i-1]) > math.Pi) {
			brokenX, brokenY = append(brokenX, math.NaN()), append(brokenY, math.NaN())
		}
		brokenX, brokenY = append(brokenX, x[i]), append(brokenY, y[i])
	}
	return brokenX, brokenY
}

// tracksOf draws a lone particle's paths in the xy plane.
func (m Model) tracksOf(paths []Path, a atlas) *Panel {
	panel := NewPanel("x(0)", "y(0)")
	panel.Title = "dots mark the starts"
	xs, ys := lists.Map(paths, m.firstPosition("x").along), lists.Map(paths, m.firstPosition("y").along)
	var tracks []track
	for i := range paths {
		tracks = append(tracks, track{xs[i], ys[i]})
		panel.Line(xs[i], ys[i]).Size(0.9)
		panel.Points(xs[i][:1], ys[i][:1], nil).Color(Black)
	}
	panel.markPlane(m, a, []string{"x(0)", "y(0)"}, slices.Concat(xs...), slices.Concat(ys...), tracks)
	return panel
}

// thinned keeps a path's ends, and at most that many frames in all.
func thinned(path Path, most int) Path {
	frames := path.Frames
	if len(frames) > most {
		path.Frames = make([][]float64, most)
		for i := range path.Frames {
			path.Frames[i] = frames[i*(len(frames)-1)/(most-1)]
		}
	}
	return path
}
