package designsamp

import (
	"cmp"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/chart/extent"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// zoneMargin is the room beside the data, as a share of their range, in which a state that they only touch still shows.
const zoneMargin = 0.16

// spanning gives an axis the range of the values, with room for zones.
func (a *Axis) spanning(values ...float64) {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !system.Finite(v) })
	if len(values) > 0 {
		lo, hi := slices.Min(values), slices.Max(values)
		margin := zoneMargin * cmp.Or(hi-lo, math.Abs(hi), 1)
		a.Min, a.Max = lo-margin, hi+margin
	}
}

// shown returns the part of a zone that is on the axis, and whether there is any.
func (a Axis) shown(z zone) (lo, hi float64, ok bool) {
	lo, hi = max(z.Lo, a.Min), min(z.Hi, a.Max)
	return lo, hi, lo < hi
}

// at is the value a share of the way along an axis with set ends.
func (a Axis) at(share float64) float64 { return a.Min + share*(a.Max-a.Min) }

// nameAt writes a state's name, if its zone takes enough of the axis to hold it.
func (p *Panel) nameAt(x, y float64, name string, share float64) {
	const narrowest, size = 0.06, 8
	if share > narrowest {
		p.Text(x, y, name).Color(Black).Size(size)
	}
}

// shadeZonesY marks zones of the Y axis, in a panel whose axes have set ends.
// A is named on the right and the products on the left, where a path is not in them.
func (p *Panel) shadeZonesY(zones []zone) {
	for _, z := range zones {
		lo, hi, ok := p.Y.shown(z)
		if !ok {
			continue
		}
		p.ShadeY(lo, hi).Color(z.color)
		const inset, perLetter = 0.035, 0.022 // shares of the width
		across := inset + perLetter*float64(len(z.name))
		if z.name == "A" {
			across = 1 - across
		}
		p.nameAt(p.X.at(across), (lo+hi)/2, z.name, (hi-lo)/(p.Y.Max-p.Y.Min))
	}
}

// shadeZonesX is shadeZonesY for the X axis. The names are at the top.
func (p *Panel) shadeZonesX(zones []zone) {
	const nearTop = 0.92
	for _, z := range zones {
		if lo, hi, ok := p.X.shown(z); ok {
			p.ShadeX(lo, hi).Color(z.color)
			p.nameAt((lo+hi)/2, p.Y.at(nearTop), z.name, (hi-lo)/(p.X.Max-p.X.Min))
		}
	}
}

// markPlane marks the states in a panel of two coordinates whose axes have set ends: each as the rectangles
// that its zones allow. A or B, if it has none, is named at its end of the track x, y.
func (p *Panel) markPlane(states []state, across, up []zone, x, y []float64) {
	for k, s := range states {
		others := func(z zone) bool { return z.name != s.name }
		xs, ys := slices.DeleteFunc(slices.Clone(across), others), slices.DeleteFunc(slices.Clone(up), others)
		whole := []zone{{s, extent.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}}}
		switch {
		case len(xs)+len(ys) == 0 && k < 2 && len(x) > 0:
			end := k * (len(x) - 1)
			p.Points(x[end:][:1], y[end:][:1], nil).Color(s.color).Size(11)
			p.Text(x[end], y[end], s.name).Color(0xFFFFFF).Size(8)
		case len(xs) == 0 && len(ys) > 0:
			xs = whole
		case len(ys) == 0:
			ys = whole
		}
		for _, zx := range xs {
			for _, zy := range ys {
				p.shadeRectangle(zx, zy)
			}
		}
	}
}

func (p *Panel) shadeRectangle(across, up zone) {
	left, right, wide := p.X.shown(across)
	bottom, top, high := p.Y.shown(up)
	if wide && high {
		p.shade("shade", []float64{left, right}, []float64{bottom, top}).Color(across.color)
		share := min((right-left)/(p.X.Max-p.X.Min), (top-bottom)/(p.Y.Max-p.Y.Min))
		p.nameAt((left+right)/2, bottom+0.8*(top-bottom), across.name, share)
	}
}
