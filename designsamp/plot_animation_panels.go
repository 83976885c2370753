package designsamp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/designsamp/internal/chart/extent"
	"github.com/designsamp/designsamp/designsamp/internal/chart/structure"
	"github.com/designsamp/designsamp/designsamp/internal/chart/timeline"
	"github.com/designsamp/designsamp/internal/lists"
)

// play makes a panel move. overlay is given a frame of the animation, and that of the path which it shows.
func (f *film) play(panel *Panel, overlay func(k, t int) chart.Overlay) *Panel {
	panel.motion = &motion{len(f.shown), f.still, func(k int) chart.Overlay { return overlay(k, f.shown[k]) }}
	return panel
}

// caption tells the time and the state of a frame.
func (f *film) caption(t int) string {
	text := fmt.Sprint("frame ", t)
	if dt := f.path.Dt; dt > 0 {
		text = fmt.Sprint("t = ", roundedLike(dt*float64(t), dt*float64(len(f.states))/10))
		text += strings.NewReplacer("(", "", ")", "").Replace(f.model.unit("ps"))
	}
	if f.states[t] != "" {
		text += ",  in " + f.states[t]
	}
	return text
}

// stage is the panel in which the particles move.
func (f *film) stage(s structure.Structure) (*Panel, error) {
	if len(s.Particles) == 1 && s.Dim < 3 && f.hasEnergy {
		return f.landscapeStage()
	}
	picture := s.Moving(lists.Map(f.shown, func(t int) []float64 { return f.path.Frames[t] }), f.active)
	panel := f.model.backdrop(picture)
	switch {
	case !s.Free:
	case s.Dim == 1:
		panel.X.Label += ", with drift removed"
	case s.Box == nil:
		panel.X.Label = "drift and tumbling removed"
	}
	return f.play(panel, func(k, t int) chart.Overlay {
		return chart.Overlay{Caption: f.caption(t), Series: []chart.Series{picture.Frame(k)}}
	}), nil
}

// landscapeStage has a lone particle move on the curve or the map of its energy.
func (f *film) landscapeStage() (*Panel, error) {
	m := f.model
	scanners, err := m.scanners([]Design{f.path.Design})
	if err != nil {
		return nil, err
	}
	axes := []int{0, 1}[:m.Dim]
	view := scanners[0].Frame(axes, false)
	var track [2][]float64
	for _, d := range axes {
		const margin = 0.04 // of the view, so that the particle stays clear of the frame
		track[d] = lists.Map(f.path.Frames, func(x []float64) float64 { return x[d] })
		room := margin * (view.Hi[d] - view.Lo[d])
		view.Lo[d], view.Hi[d] = min(view.Lo[d], slices.Min(track[d])-room), max(view.Hi[d], slices.Max(track[d])+room)
	}
	var panel *Panel
	if m.Dim == 1 {
		track[1] = f.curves[slices.Index(f.formulas, "energy")]
		view.Floor, view.Ceiling = min(view.Floor, slices.Min(track[1])), max(view.Ceiling, slices.Max(track[1]))
		panel = m.energyCurves(scanners, "x(0)", view)
	} else {
		panel = m.energyMap(scanners[0], axes, view)
		panel.Z.Hidden = true
	}
	panel.Title = ""
	return f.play(panel, func(_, t int) chart.Overlay {
		const mostPoints, ballSize = 600, 10
		trail := chart.Series{Kind: chart.Line, Color: chart.Color(Black), Size: 0.6}
		for u := 0; u < t && m.Dim == 2; u += len(track[0])/mostPoints + 1 {
			trail.X, trail.Y = append(trail.X, track[0][u]), append(trail.Y, track[1][u])
		}
		trail.X, trail.Y = append(trail.X, track[0][t]), append(trail.Y, track[1][t])
		ball := bead(track[0][t], track[1][t], ballSize)
		return chart.Overlay{Caption: f.caption(t), Series: append([]chart.Series{trail}, ball...)}
	}), nil
}

// bead marks the present on a curve.
func bead(x, y float64, size vg.Length) []chart.Series {
	const rim = 1.4
	outer := chart.Series{Kind: chart.Points, X: []float64{x}, Y: []float64{y}, Color: chart.Color(Black), Size: size}
	inner := outer
	inner.Color, inner.Size = chart.Color(Orange), size-rim
	return []chart.Series{outer, inner}
}

// curvePanels draws each curve against time, with a cursor. The states are shaded by
// their zones where a curve has some, and else by the times that the path is in them.
func (f *film) curvePanels() (panels []*Panel) {
	zones := f.model.atlasAround(f.path).zones(f.formulas...)
	dt := cmp.Or(f.path.Dt, 1)
	for i, curve := range f.curves {
		panel := f.model.coursesOf(f.formulas[i], []Path{f.path}, f.curves[i:i+1], zones[i])
		const ink = 0x404040 // lighter than the cursor's bead, which must show on a noisy curve
		panel.series[0].Color(ink).Size(0.7)
		const margin = 0.025 // of the duration; a state in which the path only starts or ends shows there
		panel.X.Min, panel.X.Max = -margin*panel.X.Max, (1+margin)*panel.X.Max
		if zones[i] == nil {
			panel.Y.spanning(zoneMargin, curve...)
			panel.shadeZonesX(f.visits(dt))
		}
		switch {
		case i < len(f.curves)-1:
			panel.X.Label, panel.X.Hidden = "", true
		case f.path.Dt == 0:
			panel.X.Label = "frame"
		}
		if f.formulas[i] == "energy" {
			panel.Y.Label += f.model.unit("kJ/mol")
		}
		panels = append(panels, f.play(panel, func(_, t int) chart.Overlay {
			const beadSize = 5.5
			now := dt * float64(t)
			cursor := chart.Series{Kind: chart.Line, X: []float64{now, now}, Y: []float64{panel.Y.Min, panel.Y.Max}}
			cursor.Color, cursor.Size = chart.Color(Grey), 0.7
			return chart.Overlay{Series: append([]chart.Series{cursor}, bead(now, curve[t], beadSize)...)}
		}))
	}
	return panels
}

// visits are the times that the path spends in each state. The first and last reach beyond it.
func (f *film) visits(dt float64) (found []zone) {
	const dots = 400 // across a panel; a shorter absence would not show
	for _, s := range f.model.states() {
		for _, span := range timeline.Visits(f.states, s.name, len(f.states)/dots) {
			times := extent.Range{Lo: dt * (float64(span.First) - 0.5), Hi: dt * (float64(span.Last) + 0.5)}
			if span.First == 0 {
				times.Lo = math.Inf(-1)
			}
			if span.Last == len(f.states)-1 {
				times.Hi = math.Inf(1)
			}
			found = append(found, zone{s, times})
		}
	}
	return found
}
