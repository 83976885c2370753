package extent

import (
	"math"
	"testing"
)

// disc is a state about (1, 2) of radius 0.5, which says nothing of the third coordinate.
func disc(points [][]float64) (inside []bool) {
	for _, p := range points {
		inside = append(inside, math.Hypot(p[0]-1, p[1]-2) < 0.5)
	}
	return inside
}

func TestADiscIsFoundWithNoPointGiven(t *testing.T) {
	box := []Range{{-3, 3}, {-3, 3}, {0, 1}}
	s := Find(disc, box, nil)
	ranges := s.Along([]int{0, 1, 2})
	for d, centre := range []float64{1, 2} {
		r := ranges[d]
		if len(r) != 1 || math.Abs(r[0].Lo-centre+0.5) > 0.01 || math.Abs(r[0].Hi-centre-0.5) > 0.01 {
			t.Errorf("coordinate %d has the ranges %v", d, r)
		}
	}
	if ranges[2] != nil {
		t.Errorf("a coordinate that is not limited has the ranges %v", ranges[2])
	}
	x, columns := s.Plane(0, 1, Range{0, 2}, Range{1, 3})
	area := 0.0
	for _, column := range columns {
		for _, r := range column {
			area += (r.Hi - r.Lo) * (x[1] - x[0])
		}
	}
	if math.Abs(area-math.Pi/4) > 0.01 {
		t.Errorf("the area is %g, want π/4", area)
	}
}
