package structure

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
)

func solidsOf(s chart.Series, shape chart.Shape) []chart.Solid {
	return slices.DeleteFunc(slices.Clone(s.Solids), func(solid chart.Solid) bool { return solid.Shape != shape })
}

func apart(a, b [2]float64) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

func flatten(points []r3.Vec) (x []float64) {
	for _, p := range points {
		x = append(x, p.X, p.Y, p.Z)
	}
	return x
}

func cage() Structure {
	return Structure{
		Dim: 3, Free: true, Particles: []Particle{{Size: 1}, {Size: 1}, {Size: 1}, {Size: 1}, {Size: 0.5, Name: "4"}},
		Start: []float64{1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1, 0, 0, 0},
		Bonds: [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}},
	}
}

func TestATetrahedronIsNoSquareAndHidesNothing(t *testing.T) {
	s := cage()
	p := s.Still(s.Start)
	balls := solidsOf(p.Frame(0), chart.Ball)
	for i, a := range balls {
		for _, b := range balls[:i] {
			if apart(a.From, b.From) < a.Radius+b.Radius {
				t.Errorf("ball %s overlaps %s", a.Text, b.Text)
			}
		}
	}
	points := p.frames[0]
	for _, b := range s.Bonds { // in the square view, two bonds cross on the guest
		if d := r3.Norm(fromSegment(points[4], points[b[0]], points[b[1]])); d < 2*p.stick {
			t.Errorf("the bond %v passes %g from the guest's centre", b, d)
		}
	}
	if len(balls) != 5 || len(solidsOf(p.Frame(0), chart.Stick)) != 6 {
		t.Errorf("the solids are %v", p.Frame(0).Solids)
	}
}

func handedness(p []r3.Vec) float64 {
	return r3.Dot(r3.Sub(p[1], p[0]), r3.Cross(r3.Sub(p[2], p[0]), r3.Sub(p[3], p[0])))
}

func TestAMirrorImageStaysOne(t *testing.T) {
	s := cage()
	mirrored := s.points(s.Start)
	for i := range mirrored {
		mirrored[i].X *= -1
	}
	for _, points := range [][]r3.Vec{s.points(s.Start), mirrored} {
		if got, want := handedness(s.Still(flatten(points)).frames[0]), handedness(points); math.Abs(got-want) > 1e-9 {
			t.Errorf("the signed volume is drawn as %g, want %g", got, want)
		}
	}
}

func TestTheCageStaysPutAsItsGuestLeaves(t *testing.T) {
	s := cage()
	var frames [][]float64
	for k := range 10 {
		points := s.points(s.Start)
		points[4].X += 0.4 * float64(k)
		for i, p := range points {
			points[i] = r3.Add(r3.Rotate(p, 0.5*float64(k), r3.Vec{X: 1, Y: 2, Z: 3}), r3.Vec{Y: float64(k)})
		}
		frames = append(frames, flatten(points))
	}
	p := s.Moving(frames, slices.Repeat([]bool{true}, len(frames)))
	for i, want := range []float64{0, 0, 0, 0, 3.6} {
		if moved := r3.Norm(r3.Sub(p.frames[9][i], p.frames[0][i])); math.Abs(moved-want) > 0.01 {
			t.Errorf("particle %d moves by %g, want %g", i, moved, want)
		}
	}
	s.Free = false
	p = s.Moving(frames, slices.Repeat([]bool{true}, len(frames)))
	if moved := r3.Norm(r3.Sub(p.frames[9][0], p.frames[0][0])); moved < 5 {
		t.Errorf("in a field, the cage moves by only %g", moved)
	}
}

func TestAStraightChainIsSeenFromTheSide(t *testing.T) {
	s := Structure{Dim: 3, Free: true, Particles: make([]Particle, 3), Bonds: [][2]int{{0, 1}, {1, 2}}}
	s.Start = []float64{0, 0, 0, 0, 0, 1, 0, 0, 2}
	if points := s.Still(s.Start).frames[0]; points[2].X-points[0].X < 1.98 {
		t.Errorf("the chain is drawn at %v", points)
	}
}

func TestNoBondCrossesTheBox(t *testing.T) {
	for name, c := range map[string]struct {
		bonds  [][2]int
		sticks int
	}{"a dimer": {[][2]int{{0, 2}}, 1}, "a ring round the box": {[][2]int{{0, 1}, {1, 2}, {2, 0}}, 4}} {
		s := Structure{Dim: 2, Box: []float64{6, 6}, Particles: []Particle{{Mentioned: true}, {}, {Mentioned: true}}, Bonds: c.bonds}
		s.Start = []float64{1, 0, 3, 0, 5 + 12, 0}
		sticks := solidsOf(s.Still(s.Start).Frame(0), chart.Stick)
		for _, stick := range sticks {
			if length := apart(stick.From, stick.To); length > 2 {
				t.Errorf("%s: a stick is %g long", name, length)
			}
		}
		if len(sticks) != c.sticks {
			t.Errorf("%s: %d sticks, want %d", name, len(sticks), c.sticks)
		}
	}
}

func TestSolventDoesNotHideTheSolute(t *testing.T) {
	s := Structure{Dim: 3, Free: true, Box: []float64{10, 10, 10}, Particles: make([]Particle, 1000)}
	for i := range s.Particles {
		s.Start = append(s.Start, float64(i%10), float64(i/10%10), float64(i/100))
	}
	s.Particles[0] = Particle{Name: "0", Mentioned: true}
	scene := s.Still(s.Start).Frame(0)
	opaque := slices.DeleteFunc(solidsOf(scene, chart.Ball), func(b chart.Solid) bool { return b.Faint })
	if len(opaque) != 1 || len(solidsOf(scene, chart.Tag)) != 1 || len(solidsOf(scene, chart.Wire)) != 12 {
		t.Errorf("%d opaque balls, %d tags, %d edges", len(opaque), len(solidsOf(scene, chart.Tag)), len(solidsOf(scene, chart.Wire)))
	}
}

func TestATrailDoesNotCrossTheBox(t *testing.T) {
	s := Structure{Dim: 2, Box: []float64{4, 4}, Particles: []Particle{{}}, Start: []float64{2, 2}}
	p := s.Moving([][]float64{{2, 2}, {3, 2}, {3.9, 2}, {4.1, 2}, {5, 2}}, slices.Repeat([]bool{true}, 5))
	trail := slices.DeleteFunc(solidsOf(p.Frame(4), chart.Wire), func(w chart.Solid) bool { return w.Color != trailColor })
	if len(trail) != 3 || slices.ContainsFunc(trail, func(w chart.Solid) bool { return apart(w.From, w.To) > 2 }) {
		t.Errorf("the trail is %v", trail)
	}
}
