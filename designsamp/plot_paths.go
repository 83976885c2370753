package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// pathCoordinate is a function of the positions, followed along a path.
type pathCoordinate struct {
	name string
	// along is nil for a coordinate that cannot be followed.
	along func(Path) []float64
}

// eachFrame follows a function of one frame along a path.
func eachFrame(of func(x []float64, path Path) float64) func(Path) []float64 {
	return func(path Path) []float64 {
		return convert(path.Frames, func(x []float64) float64 { return of(x, path) })
	}
}

// PlotPaths draws up to six reactive paths against time. It follows the
// coordinates, distances and angles that the states A and B mention (the three
// that change most), or else the particles' displacement. A single particle in
// two or three dimensions also gets its track in the xy plane.
func (r *Run) PlotPaths() *Figure {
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
	for _, c := range pathCoordinates(m, paths) {
		panel := NewPanel("t"+m.unit("ps"), heading(c.name))
		for _, path := range paths {
			t := countUp(len(path.Frames))
			floats.Scale(cmp.Or(path.Dt, 1), t)
			panel.Line(t, c.along(path)).Size(0.9)
		}
		f.Panels = append(f.Panels, panel)
	}
	if len(m.Particles) == 1 && m.Dim > 1 {
		panel := NewPanel("x(0)", "y(0)")
		panel.Title = "dots mark the starts"
		for _, path := range paths {
			x, y := m.stateCoordinate("x", "0").along(path), m.stateCoordinate("y", "0").along(path)
			panel.Line(x, y).Size(0.9)
			panel.Points(x[:1], y[:1], nil).Color(Black)
		}
		f.Panels = append(f.Panels, panel)
	}
	if len(f.Panels) == 4 {
		f.Columns = 2
	}
	return f
}

var coordinateCall = regexp.MustCompile(`\b(x|y|z|radius|dist|angle|dihedral)\s*\(([^()]*)\)`)

func pathCoordinates(m Model, paths []Path) (found []pathCoordinate) {
	change := map[string]float64{}
	for _, call := range coordinateCall.FindAllStringSubmatch(m.A+" "+m.B, -1) {
		c := m.stateCoordinate(call[1], strings.Join(strings.Fields(call[2]), ""))
		_, seen := change[c.name]
		if seen || c.along == nil {
			continue
		}
		for _, p := range paths {
			p.Frames = [][]float64{p.Frames[0], p.Frames[len(p.Frames)-1]}
			ends := c.along(p)
			change[c.name] += math.Abs(ends[1] - ends[0])
		}
		found = append(found, c)
	}
	switch {
	case len(found) > 0:
		byChange := func(a, b pathCoordinate) int { return cmp.Compare(change[b.name], change[a.name]) }
		slices.SortStableFunc(found, byChange)
		return found[:min(3, len(found))]
	case len(m.Particles) == 1:
		for _, axis := range []string{"x", "y", "z"}[:m.Dim] {
			found = append(found, m.stateCoordinate(axis, "0"))
		}
		return found
	}
	return []pathCoordinate{{"rms displacement", eachFrame(func(x []float64, p Path) float64 {
		return floats.Distance(x, p.Frames[0], 2) / math.Sqrt(float64(len(m.Particles)))
	})}}
}

// stateCoordinate returns function(args). Its along is nil unless args are plain
// particle numbers or group names.
func (m Model) stateCoordinate(function, args string) pathCoordinate {
	c := pathCoordinate{name: fmt.Sprintf("%s(%s)", function, args)}
	var groups [][]int
	sites := m.sites()
	names := strings.Split(args, ",")
	for _, arg := range names {
		group := sites[arg]
		i, err := strconv.Atoi(arg)
		if err == nil {
			group = []int{i}
		}
		if len(group) == 0 || slices.Min(group) < 0 || slices.Max(group) >= len(m.Particles) {
			return c
		}
		groups = append(groups, group)
	}
	offsets := m.groupOffsets(names, groups)
	centre := func(x []float64, site int) []float64 {
		sum := make([]float64, m.Dim)
		total := 0.0
		for k, i := range groups[site] {
			mass := cmp.Or(m.Particles[i].Mass, 1)
			if weights := m.Weights[names[site]]; k < len(weights) {
				mass = weights[k]
			}
			floats.AddScaled(sum, mass, x[i*m.Dim:][:m.Dim])
			total += mass
		}
		floats.Scale(1/total, sum)
		floats.Add(sum, offsets[site])
		return sum
	}
	axis := strings.Index("xyz"[:m.Dim], function)
	switch {
	case function == "angle" || function == "dihedral":
		return m.angleCoordinate(c.name)
	case axis >= 0:
		c.along = eachFrame(func(x []float64, _ Path) float64 { return centre(x, 0)[axis] })
	case function == "radius":
		c.along = eachFrame(func(x []float64, _ Path) float64 { return floats.Norm(centre(x, 0), 2) })
	case function == "dist" && len(groups) == 2:
		c.along = eachFrame(func(x []float64, _ Path) float64 {
			r := centre(x, 0)
			floats.Sub(r, centre(x, 1))
			for d, edge := range m.Box {
				r[d] = math.Remainder(r[d], edge)
			}
			return floats.Norm(r, 2)
		})
	}
	return c
}

// groupOffsets is what makes each group whole in the box. It is zero for a model that does not compile.
func (m Model) groupOffsets(names []string, groups [][]int) [][]float64 {
	offsets := make([][]float64, len(groups))
	for k, group := range groups {
		offsets[k] = make([]float64, m.Dim)
		if m.Box == nil || len(group) == 1 {
			continue
		}
		e, err := m.compile("")
		if err == nil {
			offsets[k] = e.Offset(names[k])
		}
	}
	return offsets
}
