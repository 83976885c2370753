package designsamp

import (
	"math"
	"slices"
	"strconv"
)

// String is the result as tables, with its warnings.
func (r *MechanismResult) String() string { return r.view().text }

// Table lists the committor along the path, with the coordinates there.
func (r *MechanismResult) Table() Table {
	t := Table{
		Title:   "committor along one transition",
		Columns: slices.Concat([]string{"t" + r.model.unit("ps")}, convert(r.Coordinates, heading), []string{"committor", "error"}),
	}
	x, y := r.model.track(r.Path, r.Coordinates)
	for _, q := range r.Committor {
		frame := int(math.Round(q.X / r.Path.Dt))
		if frame < len(x) {
			t.Add(q.X, x[frame], y[frame], q.Value, q.Error)
		}
	}
	return t
}

// RouteTable has a row for each route: its number from 1, its share, its mean transition
// time, and the mean halfway along it of the coordinates that tell the routes apart best.
func (r *MechanismResult) RouteTable() Table {
	return r.model.routeTable("routes", r.Routes, r.RouteCoordinates, r.telling)
}

// Plot draws the transition times, the density with a path of each route on it, and the
// committor. With several routes it adds their shares, and their mean courses.
func (r *MechanismResult) Plot() *Figure {
	times := NewPanel("transition time"+r.model.unit("ps"), "probability density")
	x, values, errs := columns(r.Times)
	times.Line(x, values).Color(Grey).Size(0.8)
	times.Points(x, values, errs).Color(Blue).Size(3)

	density := NewPanel(heading(r.Coordinates[0]), heading(r.Coordinates[1]))
	density.Z.Label = "path density"
	density.HeatMap(r.X, r.Y, r.Density)
	for i, route := range r.Routes[:min(len(r.Routes), len(routeColors))] {
		density.Line(r.model.track(sketch(route.Path), r.Coordinates)).Color(routeColor(i)).Size(0.8)
	}

	committor := NewPanel("time along the red path"+r.model.unit("ps"), "committor")
	committor.Y.Min, committor.Y.Max = -0.05, 1.05
	x, values, errs = columns(r.Committor)
	committor.Line(x, values).Color(Grey).Size(0.8)
	committor.Points(x, values, errs).Color(Red)
	if len(r.Routes) < 2 {
		return NewFigure(3, times, density, committor)
	}
	courses := coursePanel(r.Routes, r.RouteCoordinates, r.telling, r.Coordinates[0])
	return NewFigure(3, times, density, committor, r.shareBars(), courses)
}

// sketch keeps a path's ends, and few enough frames between that its line does not hide the density.
func sketch(path Path) Path {
	const most = 200
	frames := path.Frames
	if len(frames) > most {
		path.Frames = make([][]float64, most)
		for i := range path.Frames {
			path.Frames[i] = frames[i*(len(frames)-1)/(most-1)]
		}
	}
	return path
}

func (r *MechanismResult) shareBars() *Panel {
	const mostBars = 12 // more names would not fit under the panel
	panel := NewPanel("route", "share of the flux")
	shown := r.Routes[:min(len(r.Routes), mostBars)]
	var names []string
	for i := range shown {
		names = append(names, strconv.Itoa(i+1))
	}
	for i, route := range shown {
		// A series has one colour, so each has one bar and gaps for the others.
		heights, errs := slices.Repeat([]float64{math.NaN()}, len(shown)), make([]float64, len(shown))
		heights[i], errs[i] = route.Share, route.ShareError
		panel.Bars(names, heights, errs).Color(routeColor(i))
	}
	return panel
}

func (r *MechanismResult) view() view {
	t := Table{
		Title:   title(r.model, r.Design) + ": transitions from A to B",
		Columns: []string{"quantity", "value", "error"},
	}
	t.Add("mean transition time"+r.model.unit("ps"), r.Time, r.TimeError)
	t.Add("routes", len(r.Routes), nil)
	if len(r.Routes) < 2 {
		return answerView(r.Warnings, r.Plot, t, r.Table())
	}
	return answerView(r.Warnings, r.Plot, t, r.RouteTable(), r.Table())
}
