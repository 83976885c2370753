package designsamp

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/internal/lists"
)

// pathCoordinate is a function of the positions, followed along a path.
type pathCoordinate struct {
	name string
	// along is nil for a coordinate that cannot be followed.
	along func(Path) []float64
}

// eachFrame follows a function of one frame along a path.
func eachFrame(of func(x []float64, path Path) float64) func(Path) []float64 {
	return func(path Path) []float64 {
		return lists.Map(path.Frames, func(x []float64) float64 { return of(x, path) })
	}
}

// mostFollowed is as many coordinates as fit beside one another.
const mostFollowed = 3

// followed returns the coordinates to draw along paths: those of B, of the rivals and of A, in that order.
func (m Model) followed(paths []Path) (found []pathCoordinate) {
	states := m.states()
	for _, s := range append(states[1:], states[0]) {
		for _, c := range m.coordinatesIn(s.formula, paths) {
			if !slices.ContainsFunc(found, func(seen pathCoordinate) bool { return seen.name == c.name }) {
				found = append(found, c)
			}
		}
	}
	if found == nil {
		return pathCoordinates(m, paths)
	}
	return found[:min(mostFollowed, len(found))]
}

var coordinateCall = regexp.MustCompile(`\b(x|y|z|radius|dist|angle|dihedral)\s*\(([^()]*)\)`)

// coordinatesIn returns the calls in a formula, first those that change most from the paths' starts to their ends.
func (m Model) coordinatesIn(formula string, paths []Path) (found []pathCoordinate) {
	change := map[string]float64{}
	for _, call := range callsIn(formula) {
		c := m.stateCoordinate(call)
		if c.along == nil {
			continue
		}
		for _, p := range paths {
			p.Frames = [][]float64{p.Frames[0], p.Frames[len(p.Frames)-1]}
			ends := c.along(p)
			change[c.name] += math.Abs(ends[1] - ends[0])
		}
		found = append(found, c)
	}
	slices.SortStableFunc(found, func(a, b pathCoordinate) int { return cmp.Compare(change[b.name], change[a.name]) })
	return found
}

// displacement names the coordinate of last resort.
const displacement = "rms displacement"

func pathCoordinates(m Model, paths []Path) (found []pathCoordinate) {
	found = m.coordinatesIn(m.A+" "+m.B, paths)
	switch {
	case len(found) > 0:
		return found[:min(mostFollowed, len(found))]
	case len(m.Particles) == 1:
		for _, axis := range []string{"x", "y", "z"}[:m.Dim] {
			found = append(found, m.firstPosition(axis))
		}
		return found
	}
	return []pathCoordinate{{displacement, eachFrame(func(x []float64, p Path) float64 {
		return floats.Distance(x, p.Frames[0], 2) / math.Sqrt(float64(len(m.Particles)))
	})}}
}

// firstPosition follows the first particle along an axis.
func (m Model) firstPosition(axis string) pathCoordinate {
	return m.stateCoordinate(call{axis, []string{"0"}})
}

// stateCoordinate follows a call. Its along is nil unless the arguments are plain
// particle numbers or group names.
func (m Model) stateCoordinate(of call) pathCoordinate {
	c := pathCoordinate{name: of.String()}
	function, names := of.function, of.args
	groups := m.siteMembers(of)
	if groups == nil {
		return c
	}
	offsets := m.groupOffsets(names, groups)
	centre := func(x []float64, site int) []float64 {
		sum := make([]float64, m.Dim)
		total := 0.0
		for k, i := range groups[site] {
			mass := cmp.Or(m.Particles[i].Mass, 1)
			if weights := m.Weights[names[site]]; k < len(weights) {
				mass = weights[k]
			}
			floats.AddScaled(sum, mass, x[i*m.Dim:][:m.Dim])
			total += mass
		}
		floats.Scale(1/total, sum)
		floats.Add(sum, offsets[site])
		return sum
	}
	axis := strings.Index("xyz"[:m.Dim], function)
	switch {
	case function == "angle" || function == "dihedral":
		return m.angleCoordinate(c.name)
	case axis >= 0:
		c.along = eachFrame(func(x []float64, _ Path) float64 { return centre(x, 0)[axis] })
	case function == "radius":
		c.along = eachFrame(func(x []float64, _ Path) float64 { return floats.Norm(centre(x, 0), 2) })
	case function == "dist" && len(groups) == 2:
		whole, box := m.reach(names, groups)
		c.along = eachFrame(func(x []float64, _ Path) float64 {
			r := centre(x, 0)
			floats.Sub(r, centre(x, 1))
			for d, offset := range whole {
				r[d] += offset
			}
			for d, edge := range box {
				r[d] = math.Remainder(r[d], edge)
			}
			return floats.Norm(r, 2)
		})
	}
	return c
}

// reach says how states measure between two sites: what they add to the vector, and in which box they then seek its nearest image.
func (m Model) reach(names []string, groups [][]int) (offset, box []float64) {
	if m.Box == nil || !m.molecular() {
		return nil, m.Box
	}
	e, err := m.completed().compile("")
	if err != nil {
		return nil, m.Box
	}
	var sites [2]formula.Site
	for k := range sites {
		sites[k].Particle = groups[k][0]
		if len(groups[k]) > 1 {
			sites[k].Name = names[k]
		}
	}
	offset, direct := e.Direct(sites[0], sites[1])
	if direct {
		return offset, nil
	}
	return nil, m.Box
}

// groupOffsets is what makes each group whole in the box. It is zero for a model that does not compile.
func (m Model) groupOffsets(names []string, groups [][]int) [][]float64 {
	offsets := make([][]float64, len(groups))
	for k, group := range groups {
		offsets[k] = make([]float64, m.Dim)
		if m.Box == nil || len(group) == 1 {
			continue
		}
		e, err := m.completed().compile("")
		if err == nil {
			offsets[k] = e.Offset(names[k])
		}
	}
	return offsets
}
