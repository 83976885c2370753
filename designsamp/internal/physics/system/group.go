package system

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// Positions are never wrapped, so a group that is made whole once, at the
// start, has a centre that is linear in them and cannot jump.

// tie is the relative difference below which rounding must not decide between images.
const tie = 1e-9

// group is one of Groups, with its members in rising order.
type group struct {
	members []int
	// weights add up to 1. offset is what making the group whole adds to the mean of its positions as they are written.
	weights, offset []float64
}

func (s *System) checkGroups() error {
	for _, name := range slices.Sorted(maps.Keys(s.Weights)) {
		weights, members := s.Weights[name], s.Groups[name]
		switch {
		case members == nil:
			return fmt.Errorf("Model.Weights: there is no group %q in Model.Groups", name)
		case len(weights) != len(members) || !Finite(weights...) || !positive(floats.Sum(weights)):
			return fmt.Errorf("Model.Weights[%q] is %v; give a finite weight for each of the %d members, "+
				"with a positive sum", name, weights, len(members))
		}
	}
	s.groups = map[string]group{}
	for _, name := range slices.Sorted(maps.Keys(s.Groups)) {
		if !formula.IsName(name) {
			return fmt.Errorf("Model.Groups: a formula cannot refer to %q; %s", name, nameRule)
		}
		if err := s.checkIndices(s.Groups[name]); err != nil {
			return fmt.Errorf("Model.Groups[%q]: %w", name, err)
		}
		s.groups[name] = s.newGroup(s.Groups[name], s.Weights[name])
		if slices.Contains(s.AsWritten, name) {
			clear(s.groups[name].offset)
		}
	}
	s.siteNames = map[string][]int{}
	for name := range s.Unusable {
		s.siteNames[name] = []int{}
	}
	maps.Copy(s.siteNames, s.Groups)
	return nil
}

// newGroup weighs the listed particles as given or, with nil, by mass.
func (s *System) newGroup(listed []int, given []float64) group {
	g := group{members: slices.Sorted(slices.Values(listed)), offset: make([]float64, s.Dim)}
	g.weights = s.weights(g.members)
	total := 0.0
	for _, w := range given {
		total += w
	}
	for k, w := range given {
		g.weights[slices.Index(g.members, listed[k])] = w / total
	}
	for axis, edge := range s.Box {
		for k, image := range s.images(g.members, s.Start, axis) {
			g.offset[axis] += float64(g.weights[k] * image * edge) // unfused, to round alike on every processor
		}
	}
	return g
}

// Offset is what making one of Groups whole adds to the mean of its positions as they are written.
func (s *System) Offset(name string) []float64 { return s.groups[name].offset }

// images returns, for each member, the number of box edges to add to its
// coordinate along the axis for the group to be whole in the configuration x.
// The members are in rising order.
func (s *System) images(members []int, x []float64, axis int) []float64 {
	images := make([]float64, len(members))
	if len(members) == 1 {
		return images
	}
	u := make([]float64, len(s.Particles)) // in box edges
	for i := range u {
		u[i] = x[i*s.Dim+axis] / s.Box[axis]
	}
	molecule, bonded := s.pieces(u)
	var pieces []int
	var sums, counts []float64
	for _, i := range members {
		if !slices.Contains(pieces, molecule[i]) {
			pieces = append(pieces, molecule[i])
			sums, counts = append(sums, 0), append(counts, 0)
		}
		piece := slices.Index(pieces, molecule[i])
		sums[piece] += u[i] + bonded[i]
		counts[piece]++
	}
	for piece := range sums {
		sums[piece] /= counts[piece]
	}
	gathered := gather(sums)
	for k, i := range members {
		images[k] = bonded[i] + gathered[slices.Index(pieces, molecule[i])]
	}
	home := s.home(members, images, u)
	for k := range images {
		images[k] -= home
	}
	return images
}

// pieces labels the particles that Bond, Angle and Dihedral terms join, and
// returns the images that put each next to its partners. u is in box edges. A
// ring around the box has no such images, and is cut where it is written cut.
func (s *System) pieces(u []float64) (molecule []int, images []float64) {
	var links [][2]int
	for _, t := range s.Terms {
		for _, tuple := range t.Tuples {
			if s.checkIndices(tuple) != nil { // checkTerms reports it
				continue
			}
			for k, i := range tuple[1:] {
				links = append(links, [2]int{tuple[k], i})
			}
		}
	}
	span := func(link [2]int) float64 { return math.Abs(u[link[0]] - u[link[1]]) }
	slices.SortFunc(links, func(a, b [2]int) int { return cmp.Compare(span(a), span(b)) })
	molecule, images = make([]int, len(u)), make([]float64, len(u))
	for i := range molecule {
		molecule[i] = i
	}
	for _, link := range links {
		a, b := link[0], link[1]
		kept, joined := molecule[a], molecule[b]
		if kept == joined {
			continue
		}
		shift := images[a] - images[b] + math.Round(u[a]-u[b])
		for i := range molecule {
			if molecule[i] == joined {
				molecule[i], images[i] = kept, images[i]+shift
			}
		}
	}
	return molecule, images
}

// gather returns the images that leave the widest gap between points outside
// them. u is in box edges. Points that run on past a whole edge, with no gap of
// half of one, were never wrapped, and stay.
func gather(u []float64) []float64 {
	images, written := make([]float64, len(u)), slices.Sorted(slices.Values(u))
	lowest := written[0]
	_, widest := widestGap(written, 0)
	if written[len(u)-1]-lowest >= 1 && widest <= 0.5 {
		return images
	}
	folded := make([]float64, len(u))
	for i, v := range u {
		images[i] = -math.Floor(v - lowest)
		folded[i] = v + images[i]
	}
	sorted := slices.Sorted(slices.Values(folded))
	above, _ := widestGap(sorted, lowest+1-sorted[len(u)-1])
	for i, v := range folded {
		if v >= above {
			images[i]--
		}
	}
	return images
}

// widestGap finds the widest gap between sorted values that is wider than
// least, and the value above it. That value is +Inf if there is none.
func widestGap(sorted []float64, least float64) (above, width float64) {
	above, width = math.Inf(1), least
	for k, v := range sorted[1:] {
		if v-sorted[k] > width+tie {
			above, width = v, v-sorted[k]
		}
	}
	return above, width
}

// home is the image that holds most of a group's mass. Of equals it is the one
// that leaves the centre nearest the origin, and then on the positive side.
func (s *System) home(members []int, images, u []float64) float64 {
	shares, centre := map[float64]float64{}, 0.0
	for k, weight := range s.weights(members) {
		shares[images[k]] += weight
		centre += weight * (u[members[k]] + images[k])
	}
	candidates := slices.Sorted(maps.Keys(shares))
	best := candidates[0]
	for _, image := range candidates[1:] {
		gain := shares[image] - shares[best]
		nearer := math.Abs(centre-image) < math.Abs(centre-best)-tie
		if gain > tie || gain > -tie && nearer {
			best = image
		}
	}
	return best
}

// weights is each member's share of the group's mass.
func (s *System) weights(members []int) []float64 {
	weights, total := make([]float64, len(members)), 0.0
	for _, i := range members {
		total += s.Mass[i*s.Dim]
	}
	for k, i := range members {
		weights[k] = s.Mass[i*s.Dim] / total
	}
	return weights
}

// Align returns a path from elsewhere, such as a file, with the members of
// groups moved by whole box edges, so that its first frame is split as the
// start is. Groups that are no nearer to their starting shape for it stay.
func (s *System) Align(frames [][]float64) [][]float64 {
	aligned := s.CutAsAtStart(frames)
	for _, members := range s.mergedGroups() {
		for axis := range s.Box {
			for k, shift := range s.alignment(members, aligned[0], axis) {
				for _, x := range aligned {
					x[members[k]*s.Dim+axis] += shift * s.Box[axis]
				}
			}
		}
	}
	return aligned
}

// alignment is the box edges that Align adds to each member along one axis, or nil.
func (s *System) alignment(members []int, x []float64, axis int) []float64 {
	shifts, atStart := s.images(members, x, axis), s.images(members, s.Start, axis)
	before, after := make([]float64, len(members)), make([]float64, len(members))
	for k, i := range members {
		shifts[k] -= atStart[k]
		before[k] = (x[i*s.Dim+axis] - s.Start[i*s.Dim+axis]) / s.Box[axis]
		after[k] = before[k] + shifts[k]
	}
	if slices.Max(after)-slices.Min(after) > slices.Max(before)-slices.Min(before)-tie {
		return nil
	}
	common := math.Round((slices.Max(after) + slices.Min(after)) / 2)
	for k := range shifts {
		shifts[k] -= common
	}
	return shifts
}

func (s *System) inOneMolecule(group string) bool {
	if !s.Molecular || s.Box == nil {
		return false
	}
	molecule, _ := s.wholeOffset(formula.Site{Name: group})
	return molecule >= 0
}

// mergedGroups lists the groups, with those that share a member joined.
func (s *System) mergedGroups() (merged [][]int) {
	for name, group := range s.Groups {
		if len(group) == 1 || slices.Contains(s.AsWritten, name) || s.inOneMolecule(name) { // it cannot be split, or is dealt with
			continue
		}
		joined := slices.Clone(group)
		var apart [][]int
		for _, other := range merged {
			if slices.ContainsFunc(other, func(i int) bool { return slices.Contains(group, i) }) {
				joined = append(joined, other...)
			} else {
				apart = append(apart, other)
			}
		}
		slices.Sort(joined)
		merged = append(apart, slices.Compact(joined))
	}
	return merged
}
