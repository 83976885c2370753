package system

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

const (
	// The approach to a cutoff starts at the share farthestInset of it inside,
	// and comes 8 times nearer in each of its steps. The last is a few roundings away.
	farthestInset, approachSteps = 0x1p-10, 14
	// A formula is continuous at its cutoff if the value there and the nearest
	// inside agree to this share. It lets a square root pass.
	continuity = 1e-6
	// converged is the largest last change, as a share, of an approach that has a limit.
	converged = 1e-3
	// rounding is the share of an energy that its rounding may come to.
	rounding = 1e-13
	// maxSpecimens bounds the particles whose properties are tried at the cutoff.
	maxSpecimens = 12
)

func inset(step int) float64 { return math.Ldexp(farthestInset, -3*step) }

// findEdge sets where a term's shift is taken and its range ends. That is the
// cutoff, unless the formula has only a limit there, as exp(1/(r − cutoff)) has.
func (s *System) findEdge(t *term) error {
	cutoff := t.Cutoff
	designs := make([]simd.Row, len(s.Space))
	rng := rand.New(rand.NewPCG(0, 0))
	simd.Broadcast(designs, s.Space.Centre())
	for lane := 1; lane < simd.Lanes; lane++ {
		simd.Scatter(designs, lane, s.Space.Corner(rng))
	}
	for _, pair := range s.specimens(t) {
		values, found := s.approach(t, pair, designs), false
		for lane := range simd.Lanes {
			share, ok := limitInset(simd.Gather(make([]float64, len(values)), values, lane), s.KT)
			t.edge = min(t.edge, cutoff*(1-share))
			found = found || ok
		}
		if !found {
			return fmt.Errorf("the energy of particles %d and %d has no finite limit as r rises to the cutoff %g, "+
				"so it cannot be shifted to zero there; change the cutoff or the formula", pair[0], pair[1], cutoff)
		}
	}
	return nil
}

// specimens lists one pair for each combination of kinds of particle.
func (s *System) specimens(t *term) (pairs [][]int) {
	kinds, count := map[int]string{}, map[string]int{}
	var chosen []int
	for _, i := range t.pairs.Members {
		p := s.Particles[i]
		kinds[i] = fmt.Sprint(p.Type, p.Properties)
		for _, c := range t.columns {
			kinds[i] += fmt.Sprint(" ", c.values[i], c.variation(i))
		}
		count[kinds[i]]++
		if count[kinds[i]] <= 2 && len(chosen) < maxSpecimens {
			chosen = append(chosen, i)
		}
	}
	seen := map[[2]string]bool{}
	consider := func(a, b int) {
		if key := [2]string{kinds[a], kinds[b]}; !seen[key] {
			seen[key] = true
			pairs = append(pairs, []int{a, b})
		}
	}
	first := t.first() // exclusions may leave none among the chosen
	consider(first[0], first[1])
	for k, i := range chosen {
		for _, j := range chosen[k+1:] {
			if a, b, acts := t.pairs.Order(i, j); acts {
				consider(a, b)
			}
		}
	}
	return pairs
}

// approach is the unshifted energy of a pair at each step toward the cutoff, and then at it.
func (s *System) approach(t *term, pair []int, designs []simd.Row) []simd.Row {
	g := expr.New()
	f := s.Frame(g, nil, g.Uniforms(0, 0, len(designs))).within(t)
	u := must(f.radial(t, g.Load(1, 0), f.scope(t, 0, pair)))
	r := slices.Repeat([]simd.Row{simd.Fill(t.Cutoff)}, approachSteps+1)
	for step := range approachSteps {
		r[step] = simd.Fill(t.Cutoff * (1 - inset(step)))
	}
	values := make([]simd.Row, len(r))
	simd.Compile(simd.Outputs(2, 0, u), simd.Portable).NewRunner().Run(len(r), nil,
		simd.Stream{Rows: designs}, simd.Stream{Rows: r, Step: 1}, simd.Stream{Rows: values, Step: 1})
	return values
}

// limitInset reads an approach, and returns the share of the cutoff by which to
// stay inside it. It stops where the changes grow, as they do once rounding spoils a 0/0.
func limitInset(u []float64, kT float64) (share float64, ok bool) {
	nearest, at := u[approachSteps-1], u[approachSteps]
	if Finite(at) && math.Abs(at-nearest) <= continuity*(kT+math.Abs(at)) {
		return 0, true
	}
	scale := kT + math.Abs(u[0])
	step, change := 0, math.Inf(1)
	for ; step+1 < approachSteps; step++ {
		next := math.Abs(u[step+1] - u[step])
		if !(next <= change+rounding*scale) {
			break
		}
		change = next
	}
	if !Finite(change) || change > converged*scale {
		return 0, false
	}
	return inset(step), true
}
