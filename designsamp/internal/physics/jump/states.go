package jump

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// compileArms returns a kernel whose result changes when an arm of an angle in
// A or B passes half the box, or nil if there is no such angle.
func compileArms(e *dynamics.Engine) *simd.Runner {
	if e.Box == nil {
		return nil
	}
	g := expr.New()
	counts := e.Frame(g, g.Loads(0, 0, e.Coordinates), g.Uniforms(1, 0, len(e.Space))).Arms()
	if counts == nil {
		return nil
	}
	code := g.Const(0)
	for k, count := range counts { // unequal weights, so that two changes do not cancel
		code = g.Add(code, g.Scale(1/float64(len(counts)+k), count))
	}
	return simd.Compile(simd.Outputs(2, 0, code), e.Backend).NewRunner()
}

// flips finds whether, in the steps in hand, a state changes just where an arm takes another image.
func (d *Detector) flips() bool {
	var low simd.Row
	var result [1]simd.Row
	high := simd.Fill(1)
	place := func(t simd.Row) []simd.Row {
		for i := range d.x {
			for lane := range t {
				d.x[i][lane] = d.from[i][lane] + t[lane]*(d.to[i][lane]-d.from[i][lane])
			}
		}
		return d.x
	}
	images := func(x []simd.Row) simd.Row {
		d.arms.Run(1, nil, simd.Stream{Rows: x}, simd.Stream{Rows: d.design}, simd.Stream{Rows: result[:]})
		return result[0]
	}
	first, last := images(d.from), images(d.to)
	if first == last {
		return false
	}
	for width := 0.5; width >= narrowest; width /= 2 {
		var middle simd.Row
		for lane := range middle {
			middle[lane] = low[lane] + width
		}
		for lane, code := range images(place(middle)) {
			if code == first[lane] {
				low[lane] = middle[lane]
			} else {
				high[lane] = middle[lane]
			}
		}
	}
	before := d.m.Inspect(place(low), d.design).State
	after := d.m.Inspect(place(high), d.design).State
	for lane := range before {
		sound := before[lane] != dynamics.Lost && after[lane] != dynamics.Lost && d.tame(lane)
		if sound && before[lane] != after[lane] {
			return !d.m.Cancelled()
		}
	}
	return false
}
