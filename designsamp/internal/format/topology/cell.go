package topology

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// Cell is a periodic cell. Its first vector is along x, and its second in the plane of x and y.
type Cell struct {
	Vectors [3]r3.Vec
	// Rounding is the most by which the file's digits may have changed an edge.
	Rounding float64
}

// Box is the rectangular cell with some edges.
func Box(edges []float64) Cell {
	var e [3]float64
	copy(e[:], edges)
	return Cell{Vectors: [3]r3.Vec{{X: e[0]}, {Y: e[1]}, {Z: e[2]}}}
}

// Crystal reads three edges in ångströms and three angles in degrees. It returns the zero Cell
// if they are not a cell, or are the cube of 1 Å that stands for none.
func Crystal(fields []string) Cell {
	const (
		right, angleRounding = 90, 0.011 // degrees
		// Edges pass through programs that keep two decimals, as packmol does, and some files have one.
		twoDecimals, oneDecimal = 0.0051, 0.051 // Å
	)
	var edge, cos [3]float64
	rounding := twoDecimals
	for d := range 3 {
		length, badLength := xyz.Number(fields[d])
		angle, badAngle := xyz.Number(fields[3+d])
		if badLength != nil || badAngle != nil || length <= 1 {
			return Cell{}
		}
		edge[d] = length / AngstromsPerNm
		if math.Abs(angle-right) > angleRounding {
			cos[d] = math.Cos(angle * math.Pi / 180)
		}
		if _, decimals, _ := strings.Cut(fields[d], "."); len(decimals) < 2 {
			rounding = oneDecimal
		}
	}
	sin := math.Sqrt(1 - cos[2]*cos[2])
	tilt := (cos[0] - cos[1]*cos[2]) / sin
	height := math.Sqrt(1 - cos[1]*cos[1] - tilt*tilt)
	if !(height > 0) {
		return Cell{}
	}
	return Cell{
		Vectors: [3]r3.Vec{
			{X: edge[0]},
			r3.Scale(edge[1], r3.Vec{X: cos[2], Y: sin}),
			r3.Scale(edge[2], r3.Vec{X: cos[1], Y: tilt, Z: height}),
		},
		Rounding: rounding / AngstromsPerNm,
	}
}

// Heights are the cell's extents along x, y and z: its edges, if it is rectangular.
func (c Cell) Heights() []float64 { return []float64{c.Vectors[0].X, c.Vectors[1].Y, c.Vectors[2].Z} }

// Rectangular reports whether the cell's vectors lie along the axes.
func (c Cell) Rectangular() bool { return c.Vectors == Box(c.Heights()).Vectors }

// Is reports whether the cell is the box with some edges, but for rounding.
func (c Cell) Is(edges []float64) bool {
	const singlePrecision = 1e-5 // of an edge, with room for six digits
	near := func(a, b float64) bool { return math.Abs(a-b) <= singlePrecision*b+c.Rounding }
	return c.Rectangular() && len(edges) <= len(c.Vectors) && slices.EqualFunc(c.Heights()[:len(edges)], edges, near)
}

func (c Cell) String() string {
	if c.Rectangular() {
		return fmt.Sprintf("%.7g", c.Heights())
	}
	return fmt.Sprintf("triclinic, with the vectors %.5g", c.Vectors)
}

// Image is the sum of cell vectors that, taken from d, leaves it shortest. In a triclinic
// cell that holds for what is then under half of the least of Heights.
func (c Cell) Image(d r3.Vec) (image r3.Vec) {
	for axis, height := range slices.Backward(c.Heights()) {
		left := r3.Sub(d, image)
		along := [3]float64{left.X, left.Y, left.Z}[axis]
		if height > 0 {
			image = r3.Add(image, r3.Scale(math.Round(along/height), c.Vectors[axis]))
		}
	}
	return image
}
