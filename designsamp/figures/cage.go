package figures

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	ds "github.com/designsamp/designsamp/designsamp"
)

// The cage's trapped particle, and its distance from the centre at the edge of B.
const (
	guest   = 4
	escaped = 1.1
)

// centred returns the positions in a frame, from the centre of the tetrahedron.
func centred(frame []float64) (at [guest + 1]r3.Vec) {
	var centre r3.Vec
	for i := range at {
		at[i] = r3.Vec{X: frame[3*i], Y: frame[3*i+1], Z: frame[3*i+2]}
		if i != guest {
			centre = r3.Add(centre, r3.Scale(1.0/guest, at[i]))
		}
	}
	for i := range at {
		at[i] = r3.Sub(at[i], centre)
	}
	return at
}

// crossing returns a reactive path's first frame, and its first in B.
func crossing(path ds.Path) (before, after []float64) {
	inB := func(frame []float64) bool { return r3.Norm(centred(frame)[guest]) > escaped }
	arrival := slices.IndexFunc(path.Frames, inB)
	return path.Frames[0], path.Frames[max(arrival, 0)]
}

// cagePicture draws two frames from the side, so that the escape runs to the right.
func (j *job) cagePicture(before, after []float64) panel {
	const span, pointsPerLength = 3.5, 2.2 * 72 / 3.5
	p := j.panel("a", "", "", "")
	p.X, p.Y = ds.Axis{Min: -1.65, Max: span - 1.65, Hidden: true}, ds.Axis{Min: -span / 2, Max: span / 2, Hidden: true}
	last, corners := centred(after), []int{0, 1, 2, 3}
	ahead := func(i int) float64 { return r3.Dot(last[i], last[guest]) }
	slices.SortFunc(corners, func(a, b int) int { return cmp.Compare(ahead(a), ahead(b)) })
	for f, frame := range [][]float64{before, after} {
		at, state, lift := centred(frame), "AB"[f:f+1], 0.85*float64(1-2*f)-0.05
		// The corner that the guest leaves behind points left, and another nearly up.
		right, top := r3.Unit(r3.Scale(-1, at[corners[0]])), at[corners[3]]
		up := r3.Rotate(r3.Unit(r3.Sub(top, r3.Scale(r3.Dot(top, right), right))), 0.15, right)
		depth := r3.Cross(right, up)
		var c curve
		for _, v := range at {
			c.X, c.Y = append(c.X, r3.Dot(v, right)), append(c.Y, r3.Dot(v, up)+lift)
		}
		p.record(state, c)
		p.Text(-1.4, lift, state)
		order := []int{0, 1, 2, 3, guest}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(r3.Dot(at[a], depth), r3.Dot(at[b], depth)) })
		for _, i := range order {
			color, size := ds.Red, 0.27*pointsPerLength
			if i != guest {
				color, size = ds.Blue, 0.36*pointsPerLength
				for k := range i {
					p.Line([]float64{c.X[i], c.X[k]}, []float64{c.Y[i], c.Y[k]}).Color(ds.Grey)
				}
			}
			p.Points(c.X[i:i+1], c.Y[i:i+1], nil).Color(ds.Black).Size(size + 1)
			p.Points(c.X[i:i+1], c.Y[i:i+1], nil).Color(color).Size(size)
		}
	}
	return p
}
