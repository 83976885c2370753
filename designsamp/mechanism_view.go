package designsamp

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/internal/lists"
)

// String is the result as tables, with its warnings.
func (r *MechanismResult) String() string { return viewOf(r).text() }

// Table lists the committor along the path, with the coordinates there.
func (r *MechanismResult) Table() Table {
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	t := Table{
		Title:   "committor along one transition",
		Columns: slices.Concat([]string{"t" + r.model.unit("ps")}, lists.Map(r.Coordinates, heading), []string{"committor", "error"}),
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
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	return r.model.routeTable("routes", r.Routes, r.RouteCoordinates, r.telling)
}

// Plot draws the transition times, the density with a path of each route on it, and the
// committor. With several routes it adds their shares, and their mean courses.
func (r *MechanismResult) Plot() *Figure {
	if err := absent(r); err != nil {
		return &Figure{err: err}
	}
	times := NewPanel("transition time"+r.model.unit("ps"), "probability density")
	x, values, errs := columns(r.Times)
	times.Line(x, values).Color(Grey).Size(0.8)
	times.Points(x, values, errs).Color(Blue).Size(3)

	drawDensity, along := r.mapPanel, "the red path"
	if r.onOneCurve() {
		drawDensity, along = r.profilePanel, "a typical path"
	}
	density := drawDensity()

	committor := NewPanel("time along "+along+r.model.unit("ps"), "committor")
	committor.reachY(0, 1)
	x, values, errs = columns(r.Committor)
	committor.Line(x, values).Color(Grey).Size(0.8)
	committor.Points(x, values, errs).Color(Red)
	if len(r.Routes) < 2 {
		return NewFigure(3, times, density, committor)
	}
	courses := coursePanel(r.Routes, r.RouteCoordinates, r.telling, r.Coordinates[0])
	return NewFigure(3, times, density, committor, r.shareBars(), courses)
}

// onOneCurve reports whether the first coordinate all but fixes the second, as a lone
// coordinate does the energy. The density is then a thread, which a path would hide.
func (r *MechanismResult) onOneCurve() bool {
	const thread = 1.5 // cells: a curve that is steep crosses a few in each column
	var variance, total float64
	for _, column := range r.Density {
		if weight := floats.Sum(column); weight > 0 {
			variance += weight * stat.PopVariance(countUp(len(column)), column)
			total += weight
		}
	}
	return len(r.Routes) < 2 && len(r.X) > 1 && len(r.Y) > 1 && variance < thread*thread*total
}

// profilePanel draws the density along the first coordinate alone.
func (r *MechanismResult) profilePanel() *Panel {
	panel := NewPanel(heading(r.Coordinates[0]), "path density")
	profile := lists.Map(r.Density, func(column []float64) float64 { return floats.Sum(column) * (r.Y[1] - r.Y[0]) })
	panel.add("Plot", chart.Series{Kind: chart.Bars, X: r.X, Y: profile, Width: r.X[1] - r.X[0]}, nil).Color(Grey)
	panel.X.spanning(zoneMargin, r.X...)
	panel.Y.Max = (1 + zoneMargin) * slices.Max(profile)
	panel.shadeZonesX(r.model.atlasAround(r.Path).zones(r.Coordinates[0])[0])
	return panel
}

// mapPanel draws the density, with the states and a path of each route.
func (r *MechanismResult) mapPanel() *Panel {
	const sketched = 60 // frames of a path: few enough that its line does not hide the density
	panel := NewPanel(heading(r.Coordinates[0]), heading(r.Coordinates[1]))
	panel.Z.Label = "path density"
	panel.HeatMap(r.X, r.Y, r.Density)
	var tracks []track
	allX, allY := slices.Clone(r.X), slices.Clone(r.Y)
	for i, route := range r.Routes[:min(len(r.Routes), len(routeColors))] {
		x, y := r.model.track(thinned(route.Path, sketched), r.Coordinates)
		panel.Line(unwound(x, y, r.Coordinates[0], r.Coordinates[1])).Color(routeColor(i)).Size(0.6)
		allX, allY = append(allX, x...), append(allY, y...)
		if i == 0 && x != nil {
			tracks = append(tracks, track{x, y})
		}
	}
	panel.markPlane(r.model, r.model.atlasAround(r.Path), r.Coordinates, allX, allY, tracks)
	return panel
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
	tables := []Table{t}
	if len(r.Routes) > 1 {
		tables = append(tables, r.RouteTable())
	}
	return answerView(r.Warnings, r.Plot, tables...).folding("The committor, as a table", r.Table())
}
