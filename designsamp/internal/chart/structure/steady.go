package structure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// member is a particle of a molecule, with an earlier member that it is bonded to. The first has itself.
type member struct{ index, parent int }

// molecules returns the sets of particles that bonds join.
func (s Structure) molecules() (all [][]member) {
	neighbours := make([][]int, len(s.Particles))
	for _, b := range s.Bonds {
		neighbours[b[0]], neighbours[b[1]] = append(neighbours[b[0]], b[1]), append(neighbours[b[1]], b[0])
	}
	seen := make([]bool, len(s.Particles))
	for first := range seen {
		if seen[first] {
			continue
		}
		seen[first] = true
		members := []member{{first, first}}
		for k := 0; k < len(members); k++ {
			for _, j := range neighbours[members[k].index] {
				if !seen[j] {
					seen[j], members = true, append(members, member{j, members[k].index})
				}
			}
		}
		all = append(all, members)
	}
	return all
}

// Side returns the particles that move with the given ones, if their bonds to the pivot are cut.
// In a ring that would take along a particle of held, and then the given ones move alone.
func (s Structure) Side(given, pivot, held []int) []int {
	s.Bonds = slices.DeleteFunc(slices.Clone(s.Bonds), func(b [2]int) bool {
		return slices.Contains(pivot, b[0]) || slices.Contains(pivot, b[1])
	})
	var side []int
	for _, members := range s.molecules() {
		if slices.ContainsFunc(members, func(m member) bool { return slices.Contains(given, m.index) }) {
			for _, m := range members {
				side = append(side, m.index)
			}
		}
	}
	if slices.ContainsFunc(side, func(i int) bool { return slices.Contains(held, i) || s.Particles[i].Frozen }) {
		return given
	}
	return side
}

// focus is the middle of the particles that the states mention, by their nearest images, and false if there are none.
func (s Structure) focus(points []r3.Vec) (middle r3.Vec, ok bool) {
	count := 0.0
	for i, p := range s.Particles {
		if !p.Mentioned {
			continue
		}
		if count == 0 {
			middle = points[i]
		}
		count++
		middle = r3.Add(middle, r3.Scale(1/count, s.nearest(r3.Sub(points[i], middle))))
	}
	return middle, count > 0
}

// wrap moves each molecule, whole, to its image in one cell, and returns that cell's middle. The cell
// is centred on what the states mention: in every frame if the system is free, and else in the first.
func (s Structure) wrap(frames [][]r3.Vec) (middle r3.Vec) {
	molecules := s.molecules()
	middle, focused := s.focus(frames[0])
	if !focused {
		middle = r3.Scale(0.5, vector(s.Box))
	}
	for _, points := range frames {
		var drift r3.Vec
		if focused && s.Free {
			now, _ := s.focus(points)
			drift = r3.Sub(now, middle)
		}
		for _, members := range molecules {
			var sum r3.Vec
			for _, m := range members {
				points[m.index] = r3.Add(points[m.parent], s.nearest(r3.Sub(points[m.index], points[m.parent])))
				sum = r3.Add(sum, points[m.index])
			}
			centre := r3.Scale(1/float64(len(members)), sum)
			image := r3.Add(middle, s.nearest(r3.Sub(centre, r3.Add(middle, drift))))
			for _, m := range members {
				points[m.index] = r3.Add(points[m.index], r3.Sub(image, centre))
			}
		}
	}
	return middle
}

// steady moves and turns each frame onto the reference. Particles that move most count
// least, so that a cage stays put as its guest leaves, and one end of a chain as the other swings.
func (s Structure) steady(frames [][]r3.Vec, reference []r3.Vec) {
	const rounds = 4
	weights := slices.Repeat([]float64{1}, len(reference))
	for range rounds {
		target := slices.Clone(reference)
		wander := make([]float64, len(reference))
		for _, points := range frames {
			superpose(points, target, weights, s.Dim)
			for i, p := range points {
				wander[i] += r3.Norm2(r3.Sub(p, reference[i]))
				// The frame before settles what a straight reference cannot: the turn about its axis.
				target[i] = r3.Scale(0.5, r3.Add(p, reference[i]))
			}
		}
		usual := median(slices.Clone(wander))
		if usual == 0 {
			return
		}
		for i := range weights {
			weights[i] = usual / (usual/4 + wander[i])
		}
	}
}

func centroid(points []r3.Vec, weights []float64) (centre r3.Vec) {
	total := 0.0
	for i, p := range points {
		centre, total = r3.Add(centre, r3.Scale(weights[i], p)), total+weights[i]
	}
	return r3.Scale(1/total, centre)
}

// superpose fits points to target by Kabsch's method. It turns them within dim dimensions, and never mirrors them.
func superpose(points, target []r3.Vec, weights []float64, dim int) {
	from, to := centroid(points, weights), centroid(target, weights)
	covariance, outer := r3.NewMat(nil), r3.NewMat(nil)
	for i, p := range points {
		outer.Outer(weights[i], r3.Sub(target[i], to), r3.Sub(p, from))
		covariance.Add(covariance, outer)
	}
	turn := r3.Eye()
	var svd mat.SVD
	if svd.Factorize(mat.DenseCopyOf(covariance).Slice(0, dim, 0, dim), mat.SVDFull) {
		var u, v, rotation mat.Dense
		svd.UTo(&u)
		svd.VTo(&v)
		if mat.Det(&u)*mat.Det(&v) < 0 {
			for row := range dim {
				u.Set(row, dim-1, -u.At(row, dim-1))
			}
		}
		rotation.Mul(&u, v.T())
		for k := range dim * dim {
			turn.Set(k/dim, k%dim, rotation.At(k/dim, k%dim))
		}
	}
	for i, p := range points {
		points[i] = r3.Add(to, turn.MulVec(r3.Sub(p, from)))
	}
}

// Displacement is each frame's root-mean-square distance from the first, less any drift and tumbling.
func (s Structure) Displacement(frames [][]float64) (rms []float64) {
	first, weights := s.points(frames[0]), slices.Repeat([]float64{1}, len(s.Particles))
	for _, x := range frames {
		points := s.points(x)
		if s.tumbles() {
			superpose(points, first, weights, s.Dim)
		}
		sum := 0.0
		for i, p := range points {
			sum += r3.Norm2(r3.Sub(p, first[i]))
		}
		rms = append(rms, math.Sqrt(sum/float64(len(points))))
	}
	return rms
}
