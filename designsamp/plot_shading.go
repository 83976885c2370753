package designsamp

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/designsamp/internal/chart/extent"
	"github.com/designsamp/designsamp/designsamp/internal/chart/timeline"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/internal/lists"
)

// Room beside the data, as a share of their range. In the wider, a state that they only touch still shows.
const zoneMargin, plainMargin = 0.16, 0.04

// spanning gives an axis the range of the values, and a margin.
func (a *Axis) spanning(share float64, values ...float64) {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !system.Finite(v) })
	if len(values) > 0 {
		lo, hi := slices.Min(values), slices.Max(values)
		margin := share * cmp.Or(hi-lo, math.Abs(hi), 1)
		a.Min, a.Max = lo-margin, hi+margin
	}
}

// shown returns the part of a zone that is on the axis, and whether there is any.
func (a Axis) shown(z zone) (lo, hi float64, ok bool) {
	lo, hi = max(z.Lo, a.Min), min(z.Hi, a.Max)
	return lo, hi, lo < hi
}

func (a Axis) ends() extent.Range { return extent.Range{Lo: a.Min, Hi: a.Max} }

// at is the value a share of the way along an axis with set ends.
func (a Axis) at(share float64) float64 { return a.Min + share*(a.Max-a.Min) }

// A state's name has that size in points, and fits in a zone that takes more than that share of an axis.
const nameSize, roomForName = 8, 0.06

func (p *Panel) name(x, y float64, name string) { p.Text(x, y, name).Color(Black).Size(nameSize) }

// shadeZonesY marks zones of a Y axis with set ends. Each state is named once, beside the
// panel where no curve can hide the name, at its zone that is nearest the middle.
func (p *Panel) shadeZonesY(zones []zone) {
	for _, own := range grouped(zones, func(z zone) string { return z.name }) {
		var middles []float64
		for _, z := range own {
			if lo, hi, ok := p.Y.shown(z); ok {
				p.ShadeY(lo, hi).Color(z.color)
				middles = append(middles, (lo+hi)/2)
			}
		}
		if middles != nil {
			y := middles[floats.NearestIdx(middles, p.Y.at(0.5))]
			p.add("shade", chart.Series{Kind: chart.Aside, Y: []float64{y}, Text: own[0].name}, nil)
		}
	}
}

// shadeZonesX is the same for the X axis, with the names at the top. Both axes have set ends.
func (p *Panel) shadeZonesX(zones []zone) {
	const nearTop = 0.92
	for _, z := range zones {
		lo, hi, ok := p.X.shown(z)
		if ok {
			p.ShadeX(lo, hi).Color(z.color)
		}
		if hi-lo > roomForName*(p.X.Max-p.X.Min) {
			p.name((lo+hi)/2, p.Y.at(nearTop), z.name)
		}
	}
}

// track is a path in two coordinates.
type track struct{ x, y []float64 }

// markPlane shades the states in a panel of two formulas, and widens the axes to show them beside the
// values xs and ys. A or B, if it cannot be shaded, is named at that end of each track.
func (p *Panel) markPlane(m Model, a atlas, formulas []string, xs, ys []float64, tracks []track) {
	across, up := a.variable(formulas[0]), a.variable(formulas[1])
	zones := a.zones(formulas[:2]...)
	margin := func(zones []zone) float64 {
		if zones == nil {
			return plainMargin
		}
		return zoneMargin
	}
	p.X.spanning(margin(zones[0]), xs...)
	p.Y.spanning(margin(zones[1]), ys...)
	var shaded []zone
	if across >= 0 && up >= 0 {
		for i, s := range a.states {
			x, columns := a.extents[i].Plane(across, up, p.X.ends(), p.Y.ends())
			if x != nil {
				p.shadeColumns(s, x, columns)
				shaded = append(shaded, zone{state: s})
			}
		}
	} else {
		p.shadeZonesX(zones[0])
		p.shadeZonesY(zones[1])
		shaded = slices.Concat(zones...)
	}
	for k, s := range m.states()[:2] {
		if slices.ContainsFunc(shaded, func(z zone) bool { return z.name == s.name }) {
			continue
		}
		for _, t := range tracks {
			const discSize, white = 10, 0xFFFFFF
			end := k * (len(t.x) - 1)
			p.Points(t.x[end:][:1], t.y[end:][:1], nil).Color(s.color).Size(discSize)
			p.Text(t.x[end], t.y[end], s.name).Color(white).Size(nameSize)
		}
	}
}

// shadeColumns shades the ranges of y at each x, and names the state in the middle of the first of them.
func (p *Panel) shadeColumns(s state, x []float64, columns [][]extent.Range) {
	most := slices.Max(lists.Map(columns, func(c []extent.Range) int { return len(c) }))
	for k := range most {
		lo, hi := slices.Repeat([]float64{math.NaN()}, len(x)), slices.Repeat([]float64{math.NaN()}, len(x))
		filled := make([]string, len(x))
		for i, column := range columns {
			if k < len(column) {
				lo[i], hi[i], filled[i] = column[k].Lo, column[k].Hi, s.name
			}
		}
		p.Band(x, lo, hi).Color(s.color)
		span := timeline.Visits(filled, s.name, 0)[0]
		if i := (span.First + span.Last) / 2; k == 0 {
			p.name(x[i], (lo[i]+hi[i])/2, s.name)
		}
	}
}
