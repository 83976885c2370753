package xyz

import (
	"math"
	"slices"
	"strconv"
)

// Keys of the comment line. Programs such as ASE copy both when they wrap or move
// the atoms, so the first is only a claim, which the second lets a reader check.
const (
	unwrappedKey = "unwrapped"
	checksumKey  = "unwrapped_sum"
)

// These are fractions of a box's edge.
const (
	// rounding allows for a program that copies positions with fewer digits, as ASE does with 8 decimals.
	rounding = 1e-6
	// nearWhole is how close to a whole number of edges a step must be to look like a wrap.
	nearWhole = 0.1
)

// markUnwrapped notes in Info that the frame's present positions are not wrapped into its box.
func (f *Frame) markUnwrapped() {
	f.Info[unwrappedKey] = "T"
	f.Info[checksumKey] = strconv.FormatFloat(f.checksum(), 'g', -1, 64)
}

// checksum weighs the coordinates unevenly, so that opposite wraps do not cancel.
func (f *Frame) checksum() (sum float64) {
	for i, a := range f.Atoms {
		for d, x := range a.Position {
			sum += x * (1 + math.Sin(float64(3*i+d))/2)
		}
	}
	return sum
}

// untouched reports whether the frame has the positions that Write gave it.
func (f *Frame) untouched() bool {
	want, err := Number(f.Info[checksumKey])
	if err != nil {
		return f.fullDigits // earlier versions wrote no checksum
	}
	edge := max(f.Lattice[0][0], f.Lattice[1][1], f.Lattice[2][2])
	return math.Abs(f.checksum()-want) <= rounding*edge
}

// trajectory gathers the positions of successive frames, to undo their jumps across a periodic box.
type trajectory struct {
	// positions has a row of coordinates for each frame.
	positions [][]float64

	boxes [][]float64
	// unclaimed says that some frame does not claim to be unwrapped, and touched that some claim is unproven.
	unclaimed, touched bool
}

// add appends the coordinates x of f, which has an edge of box for each dimension, or no box.
func (t *trajectory) add(f Frame, x, box []float64) {
	t.positions = append(t.positions, x)
	t.boxes = append(t.boxes, box)
	if box != nil {
		claimed, err := strconv.ParseBool(f.Info[unwrappedKey])
		t.unclaimed = t.unclaimed || err != nil || !claimed
		t.touched = t.touched || !f.untouched()
	}
}

// unwrap moves each atom to the image nearest its last position, unless the
// frames claim to be unwrapped and their positions bear that out.
func (t *trajectory) unwrap() {
	if !t.unclaimed && !t.touched {
		return
	}
	var dim int
	for _, box := range t.boxes {
		dim = max(dim, len(box))
	}
	for axis := range dim { // a program may wrap along some axes only
		if t.unclaimed || t.fitsBox(axis, dim) || !t.strides(axis, dim) {
			t.eachStep(axis, dim, func(x *float64, edges, edge float64) { *x -= edge * math.Round(edges) })
		}
	}
}

// eachStep visits each coordinate along an axis, with its change since the frame before in edges of the box.
func (t *trajectory) eachStep(axis, dim int, visit func(x *float64, edges, edge float64)) {
	for n, x := range t.positions {
		if n == 0 || t.boxes[n] == nil {
			continue
		}
		edge := t.boxes[n][axis]
		for i := axis; i < len(x); i += dim {
			visit(&x[i], (x[i]-t.positions[n-1][i])/edge, edge)
		}
	}
}

// fitsBox reports whether one box, wherever it is centred, holds all coordinates along an axis.
func (t *trajectory) fitsBox(axis, dim int) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for _, x := range t.positions {
		for i := axis; i < len(x); i += dim {
			low, high = min(low, x[i]), max(high, x[i])
		}
	}
	holds := func(box []float64) bool { return box != nil && high-low <= box[axis]*(1+rounding) }
	return slices.ContainsFunc(t.boxes, holds)
}

// strides reports whether some step along an axis is over half the box, and yet unlike a wrap.
func (t *trajectory) strides(axis, dim int) (found bool) {
	t.eachStep(axis, dim, func(_ *float64, edges, _ float64) {
		whole := math.Round(edges)
		found = found || whole != 0 && math.Abs(edges-whole) > nearWhole
	})
	return found
}
