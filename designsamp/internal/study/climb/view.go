package climb

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
	"github.com/designsamp/designsamp/designsamp/internal/study/relief"
)

// view is what the measurements say of the designs near one, which share its discrete values.
type view struct {
	*Search
	base    []float64
	box     box
	reliefs []*relief.Relief
	// fault is the first point at which the goal had no value.
	fault error
}

// look fits the measurements around a design.
func (s *Search) look(p []float64, radius float64) (*view, error) {
	v := &view{Search: s, base: p, box: around(s.place(p), radius)}
	for _, known := range s.sites {
		r, err := relief.Fit(known[s.choice(p)], s.place(p))
		if err != nil {
			return nil, err
		}
		v.reliefs = append(v.reliefs, r)
	}
	return v, nil
}

// design is the one at u.
func (v *view) design(u, into []float64) []float64 {
	copy(into, v.base)
	for i, k := range v.axes {
		into[k] = v.Space[k].At(u[i])
	}
	return into
}

// tilt is one way in which the truth may differ from the reliefs near a place: by product, in value and in slopes.
type tilt struct {
	at, levels []float64
	slopes     [][]float64
}

// point returns the design at u and its rates, under any tilt. It puts their derivatives in slopes.
func (v *view) point(u []float64, t *tilt, slopes [][]float64) goal.Point {
	at := goal.Point{Design: v.design(u, make([]float64, len(v.base)))}
	for i, r := range v.reliefs {
		log := r.At(u, slopes[i])
		if t != nil {
			log += t.levels[i] + floats.Dot(t.slopes[i], u) - floats.Dot(t.slopes[i], t.at)
			floats.Add(slopes[i], t.slopes[i])
		}
		at.Logs = append(at.Logs, log)
	}
	return at
}

func (v *view) newSlopes() (slopes [][]float64) {
	for range v.reliefs {
		slopes = append(slopes, make([]float64, len(v.axes)))
	}
	return slopes
}

// at is point, for a design.
func (v *view) at(p []float64, t *tilt) goal.Point {
	at := v.point(v.place(p), t, v.newSlopes())
	at.Design = p
	return at
}

// height is the goal as a function of the place.
func (v *view) height(t *tilt, stiffness float64) slope {
	ofRates, ofGoal := v.newSlopes(), v.at(v.base, nil).Like()
	return func(u, gradient []float64) float64 {
		at := v.point(u, t, ofRates)
		if !v.Ground.Allowed(at.Design) {
			return math.Inf(-1)
		}
		height := v.Goal.Height(at, ofGoal, stiffness)
		if !(height < math.Inf(1)) {
			if v.fault == nil && t == nil {
				v.fault = v.Goal.NotFinite(at)
			}
			return math.Inf(-1)
		}
		for i, k := range v.axes {
			gradient[i] = ofGoal.Design[k] * (v.Space[k].Max - v.Space[k].Min)
		}
		for i, weight := range ofGoal.Logs {
			floats.AddScaled(gradient, weight, ofRates[i])
		}
		return height
	}
}

// summit returns the peak within the box that lies uphill from a design.
func (v *view) summit(from []float64, t *tilt) goal.Point {
	u := v.place(from)
	for _, stiffness := range v.Goal.Stiffnesses() {
		f := v.height(t, stiffness)
		blocked := v.box.ascend(f, u)
		if blocked && len(u) > 0 {
			v.box.creep(f, u, v.Rand)
		}
	}
	if slices.Equal(u, v.place(from)) { // rounding must not move a design across a constraint
		return v.at(from, t)
	}
	return v.point(u, t, v.newSlopes())
}

// doubt is what one kind of error means for a summit.
type doubt struct {
	// shortfall is the mean one, and errors holds each parameter's root mean square distance from the true peak.
	shortfall float64
	errors    []float64
}

// doubts finds the summit again under errors of the rates, and under errors of their slopes. Those are
// as at the last measurement, since a finer one would not lessen what the way from there adds.
func (v *view) doubts(measured, top goal.Point) (ofRates, ofSlopes doubt) {
	u := v.place(top.Design)
	rates := tilt{u, make([]float64, len(v.reliefs)), v.newSlopes()}
	slopes := tilt{u, make([]float64, len(v.reliefs)), v.newSlopes()}
	for i, r := range v.reliefs {
		if v.Goal.NeedsRates() {
			rates.levels[i] = r.Error(u, relief.Value)
		}
		for axis := range u {
			slopes.slopes[i][axis] = r.Error(v.place(measured.Design), axis)
		}
	}
	return v.doubt(top, rates), v.doubt(top, slopes)
}

// doubt tries tilts whose parts have the given standard deviations. Each part takes
// the same evenly spread quantiles in its own order, so that a few tilts are enough.
func (v *view) doubt(top goal.Point, sd tilt) doubt {
	const tries = 16
	tilts := make([]tilt, tries)
	for j := range tilts {
		tilts[j] = tilt{sd.at, make([]float64, len(sd.levels)), v.newSlopes()}
	}
	quantile := func(rank int) float64 { return distuv.UnitNormal.Quantile((float64(rank) + 0.5) / tries) }
	for i, level := range sd.levels {
		for j, rank := range v.Rand.Perm(tries) {
			tilts[j].levels[i] = level * quantile(rank)
		}
		for axis, slope := range sd.slopes[i] {
			for j, rank := range v.Rand.Perm(tries) {
				tilts[j].slopes[i][axis] = slope * quantile(rank)
			}
		}
	}
	d := doubt{errors: make([]float64, len(top.Design))}
	for _, t := range tilts {
		other := v.summit(top.Design, &t)
		d.shortfall += v.Goal.Shortfall(v.at(top.Design, &t), other) / tries
		for k, value := range other.Design {
			d.errors[k] = math.Hypot(d.errors[k], (value-top.Design[k])/math.Sqrt(tries))
		}
	}
	return d
}

// logErrors is the standard error of each of a point's logs.
func (v *view) logErrors(at goal.Point) (errs []float64) {
	for _, r := range v.reliefs {
		errs = append(errs, r.Error(v.place(at.Design), relief.Value))
	}
	return errs
}
