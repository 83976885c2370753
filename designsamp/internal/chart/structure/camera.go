package structure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// camera holds the page's axes in space. They are right-handed, so a molecule keeps its chirality.
type camera struct{ right, up, toward r3.Vec }

var flat = camera{r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}}

// see returns a point's place on the page, with its nearness as Z.
func (c camera) see(p r3.Vec) r3.Vec {
	return r3.Vec{X: r3.Dot(p, c.right), Y: r3.Dot(p, c.up), Z: r3.Dot(p, c.toward)}
}

// inSpace is the inverse of see.
func (c camera) inSpace(p r3.Vec) r3.Vec {
	return r3.Add(r3.Scale(p.X, c.right), r3.Add(r3.Scale(p.Y, c.up), r3.Scale(p.Z, c.toward)))
}

func (c camera) seeAll(points []r3.Vec) []r3.Vec {
	seen := make([]r3.Vec, len(points))
	for i, p := range points {
		seen[i] = c.see(p)
	}
	return seen
}

// upright looks from an azimuth and an elevation, with z up.
func upright(azimuth, elevation float64) camera {
	sin, cos := math.Sincos(azimuth)
	toward := r3.Vec{X: cos * math.Cos(elevation), Y: sin * math.Cos(elevation), Z: math.Sin(elevation)}
	right := r3.Vec{X: -sin, Y: cos}
	return camera{right, r3.Cross(toward, right), toward}
}

// cameras are the views to choose from: any for a free molecule, and else upright
// ones from a little above, in which no edge of a box hides another.
func (s Structure) cameras() (all []camera) {
	const degree = math.Pi / 180
	if s.tumbles() {
		const count = 200 // about 10° apart, on a spiral over half of the sphere; the other half mirrors it
		goldenAngle := math.Pi * (3 - math.Sqrt(5))
		for k := range count {
			all = append(all, upright(float64(k)*goldenAngle, math.Asin((float64(k)+0.5)/count)))
		}
		return all
	}
	for _, elevation := range []float64{20, 28} {
		for _, azimuth := range []float64{-65, -72, -58, -115, -108, -122, -25, -18, -32, 25, 18, 32} {
			all = append(all, upright(azimuth*degree, elevation*degree))
		}
	}
	return all
}

// tumbles reports whether the system may be turned at will.
func (s Structure) tumbles() bool { return s.Free && s.Box == nil }

// chooseCamera finds a view in which the frames hide little of themselves. For one
// frame it keeps the best view of the start if that will do, so that stills can be compared.
func (p *Picture) chooseCamera(frames [][]r3.Vec) camera {
	const mostFrames = 5          // they stand for the rest
	const worse, slack = 1.3, 0.2 // the clutter that will do: a factor on the least, and a little more
	if p.Dim < 3 {
		return flat
	}
	judged := p.judged()
	bonds := slices.DeleteFunc(slices.Clone(p.Bonds), func(b [2]int) bool {
		return !slices.Contains(judged, b[0]) || !slices.Contains(judged, b[1])
	})
	clearest := func(sample ...[]r3.Vec) (best camera, least float64) {
		best, least = flat, math.Inf(1)
		for _, c := range p.cameras() {
			cost := 0.0
			for _, points := range sample {
				cost += p.clutter(c, points, judged, bonds)
			}
			if cost < least {
				best, least = c, cost
			}
		}
		if p.tumbles() {
			best = best.levelled(slices.Concat(sample...))
		}
		return best, least
	}
	best, least := clearest(spread(frames, mostFrames)...)
	if len(frames) == 1 && p.tumbles() {
		usual, _ := clearest(p.points(p.Start))
		if p.clutter(usual, frames[0], judged, bonds) < worse*least+slack {
			return usual
		}
	}
	return best
}

// spread returns at most that many frames, evenly chosen, with the first and the last.
func spread(frames [][]r3.Vec, most int) (sample [][]r3.Vec) {
	n := min(most, len(frames))
	for k := range n {
		sample = append(sample, frames[k*(len(frames)-1)/max(1, n-1)])
	}
	return sample
}

// judged lists the particles by which a view is judged: those that the states name, and an even sample of the rest.
func (p *Picture) judged() (judged []int) {
	const most = 60 // the cost is quadratic
	var solid []int
	for i, l := range p.looks {
		if !l.faint {
			solid = append(solid, i)
		}
	}
	stride := (len(solid) + most - 1) / most
	for k, i := range solid {
		if k%stride == 0 || p.Particles[i].Name != "" && len(judged) < 2*most {
			judged = append(judged, i)
		}
	}
	return judged
}

// clutter grows as balls cover balls and sticks, and as the system's extent is lost in depth.
func (p *Picture) clutter(c camera, points []r3.Vec, judged []int, bonds [][2]int) float64 {
	const (
		elbowRoom   = 1.5 // balls nearer than this many times touching begin to count
		ballWeight  = 3   // a ball hides more than a stick does
		namedWeight = 3
		depthWeight = 0.1 // for each ball; it decides between views that hide nothing
	)
	seen := make([]r3.Vec, len(points))
	for _, i := range judged {
		seen[i] = c.see(points[i])
	}
	covering := func(d r3.Vec, touching float64) float64 {
		overlap := max(0, 1-math.Sqrt(d.X*d.X+d.Y*d.Y)/(elbowRoom*touching))
		return overlap * overlap
	}
	var cost, depth, extent float64
	for _, i := range judged {
		hidden := 0.0
		for _, j := range judged {
			if j != i {
				d := r3.Sub(seen[i], seen[j])
				hidden += ballWeight * covering(d, p.looks[i].radius+p.looks[j].radius)
				depth, extent = depth+d.Z*d.Z, extent+r3.Norm2(d)
			}
		}
		for _, b := range bonds {
			if b[0] != i && b[1] != i {
				hidden += covering(fromSegment(seen[i], seen[b[0]], seen[b[1]]), p.looks[i].radius+p.stick)
			}
		}
		if p.Particles[i].Name != "" {
			hidden *= namedWeight
		}
		cost += hidden
	}
	for _, b := range bonds { // a stick that points at the eye hides its length, and the number on the ball behind
		d := r3.Sub(seen[b[0]], seen[b[1]])
		if length := r3.Norm2(d); length > 0 {
			tilt := d.Z * d.Z / length
			cost += tilt * tilt * tilt * tilt
		}
	}
	if extent > 0 {
		cost += depthWeight * float64(len(judged)) * depth / extent
	}
	return cost
}

// fromSegment is the step on the page to p from the nearest point between a and b.
func fromSegment(p, a, b r3.Vec) r3.Vec {
	along, d := r3.Sub(b, a), r3.Sub(p, a)
	along.Z, d.Z = 0, 0
	length := r3.Norm2(along)
	if length == 0 {
		return d
	}
	return r3.Sub(d, r3.Scale(max(0, min(1, r3.Dot(d, along)/length)), along))
}

// levelled rolls the camera so that the points' longest extent lies across the page, with the first on the left.
func (c camera) levelled(points []r3.Vec) camera {
	seen := c.seeAll(points)
	centre := centroid(seen, slices.Repeat([]float64{1}, len(seen)))
	var xx, xy, yy float64
	for _, p := range seen {
		d := r3.Sub(p, centre)
		xx, xy, yy = xx+d.X*d.X, xy+d.X*d.Y, yy+d.Y*d.Y
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
	if first := r3.Sub(seen[0], centre); first.X*cos+first.Y*sin > 0 {
		sin, cos = -sin, -cos
	}
	right := r3.Add(r3.Scale(cos, c.right), r3.Scale(sin, c.up))
	return camera{right, r3.Cross(c.toward, right), c.toward}
}
