package designsamp

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
)

// routeColors are those of the first routes. They begin with those that show best on a heat map.
var routeColors = []Color{Red, Purple, Orange, Green, Black, Sky}

func routeColor(i int) Color {
	if i < len(routeColors) {
		return routeColors[i]
	}
	return Grey
}

// routeTable has a row for each route, which ends with the most telling coordinates halfway along it.
func (m Model) routeTable(title string, routes []Route, coordinates []string, telling []int) Table {
	const most = 4 // coordinates; more would not fit a terminal
	t := Table{Title: title, Columns: []string{"route", "share", "share error", "time" + m.unit("ps"), "time error"}}
	for i, route := range routes {
		t.Add(i+1, route.Share, route.ShareError, route.Time, route.TimeError)
	}
	for _, k := range telling[:min(len(telling), most)] {
		t.Columns = append(t.Columns, heading(coordinates[k])+" halfway")
		for i, route := range routes {
			course := route.Course[k]
			t.Rows[i] = append(t.Rows[i], rounded(course[len(course)/2], floats.Norm(course, math.Inf(1))))
		}
	}
	return t
}

// rounded keeps the decimals of x that give a size three digits, which is all that a mean course is good to.
func rounded(x, size float64) float64 {
	const digits = 3
	if size == 0 {
		return x
	}
	return scalar.Round(x, digits-1-int(math.Floor(math.Log10(size))))
}

// coursePanel draws the routes' mean courses, in the two coordinates that tell
// them apart best, or in the only one against the way gone. A dot marks each start.
// If the formula bottom is one of the two, it is on the bottom axis.
func coursePanel(routes []Route, coordinates []string, telling []int, bottom string) *Panel {
	if len(telling) == 0 {
		return nil
	}
	panel := NewPanel("stretch of the way", heading(coordinates[telling[0]]))
	across, up := -1, telling[0]
	if len(telling) > 1 {
		across, up = min(telling[0], telling[1]), max(telling[0], telling[1])
		if coordinates[up] == bottom {
			across, up = up, across
		}
		panel = NewPanel(heading(coordinates[across]), heading(coordinates[up]))
	}
	panel.Title = "mean courses, from the dots"
	for i := len(routes) - 1; i >= 0; i-- { // the main routes go on top
		y := routes[i].Course[up]
		x := countUp(len(y))
		if across >= 0 {
			x = routes[i].Course[across]
		}
		panel.Line(x, y).Color(routeColor(i))
		panel.Points(x[:1], y[:1], nil).Color(routeColor(i))
	}
	return panel
}

// String is the result as tables, with its warnings.
func (r *RoutesResult) String() string { return viewOf(r).text() }

// Table has a row for each value of the parameter, with each route's share and its error.
func (r *RoutesResult) Table() Table {
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	t := Table{Title: title(r.model, r.Fixed) + ": each route's share of the flux", Columns: afterParameters([]string{r.Name}, nil)}
	for i, shares := range r.Shares {
		name := "route " + strconv.Itoa(i+1)
		t.Columns = append(t.Columns, name, name+" error")
		for j, share := range shares {
			if i == 0 {
				t.Add(share.X)
			}
			t.Rows[j] = append(t.Rows[j], share.Value, share.Error)
		}
	}
	return t
}

// Plot draws the shares against the parameter, and the routes' mean courses in the same colours.
func (r *RoutesResult) Plot() *Figure {
	if err := absent(r); err != nil {
		return &Figure{err: err}
	}
	panel := NewPanel(r.Name, "share of the flux")
	panel.reachY(0, 1)
	for i, shares := range r.Shares {
		x, values, errs := columns(shares)
		panel.Line(x, values).Color(routeColor(i)).Size(0.8)
		points := panel.Points(x, values, errs).Color(routeColor(i))
		if i < len(routeColors) {
			points.Label("route " + strconv.Itoa(i+1))
		}
	}
	return NewFigure(2, panel, coursePanel(r.Routes, r.RouteCoordinates, r.telling, ""))
}

func (r *RoutesResult) view() view {
	t := r.model.routeTable("each route where its share is largest", r.Routes, r.RouteCoordinates, r.telling)
	return answerView(r.Warnings, r.Plot, r.Table(), t)
}
