package lattice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Survey is what equilibrium in A says of each node: its prior and its Z.
type Survey struct {
	Z *partition.Normaliser
	// Forbidden marks the nodes that the prior excludes, and Uncovered those
	// where the library has too few configurations.
	Forbidden, Uncovered []bool

	designs     [][]float64
	prior, logZ []float64
	influence   []simd.Row
	// basins holds, with no TObs, the natural trajectories at each node that has any. They settle for so many frames.
	basins []*basin.Source
	settle int
}

// NewSurvey samples a library that covers the grid, from a node that is
// allowed, and where the model's start is in A.
func NewSurvey(ctx context.Context, c sampler.Config, g Grid, start int) (s *Survey, err error) {
	n := g.Size()
	s = &Survey{Uncovered: make([]bool, n), logZ: make([]float64, n), influence: make([]simd.Row, n)}
	m := c.Engine.NewMachine(ctx, c.Key.Sub("survey", 0))
	var sites [][]float64
	for node := range n {
		p := g.Design(node)
		prior, err := m.LogPrior(dynamics.Rows(p))
		if err != nil {
			return nil, err
		}
		s.designs = append(s.designs, p)
		s.prior = append(s.prior, prior[0])
		s.Forbidden = append(s.Forbidden, !system.Finite(prior[0]) || slices.Contains(g.Closed, node))
		if !s.Forbidden[node] {
			sites = append(sites, p)
		}
	}
	first := library.Reference{Design: s.designs[start], Start: m.Start}
	recipe := library.Recipe{References: []library.Reference{first}, Rows: c.Z.FirstRows()}
	s.Z, err = partition.FromRecipe(ctx, c.Engine, c.Key, c.Team.Threads, c.Z, recipe)
	if err == nil && c.Z.LogZ == nil {
		err = s.Z.Library.Cover(farthestFirst(m.Space, sites), library.MaxReferences)
	}
	if err != nil {
		return nil, err
	}
	s.evaluate()
	return s, ctx.Err()
}

// farthestFirst orders designs so that the first 16, which the library checks
// by sampling at them, are spread out and hold the corners.
func farthestFirst(space design.Space, designs [][]float64) [][]float64 {
	for i := 1; i < min(len(designs), simd.Lanes); i++ {
		best, widest := i, 0.0
		for j := i; j < len(designs); j++ {
			gap := math.Inf(1)
			for _, chosen := range designs[:i] {
				gap = min(gap, space.Distance(chosen, designs[j]))
			}
			if gap > widest {
				best, widest = j, gap
			}
		}
		designs[i], designs[best] = designs[best], designs[i]
	}
	return designs
}

func (s *Survey) evaluate() {
	e := s.Z.Library.NewEvaluator(s.Z.Library.Machine)
	for node, p := range s.designs {
		switch {
		case s.Forbidden[node]:
		case s.Z.LogZ != nil:
			s.logZ[node] = s.Z.LogZ(p)
			s.Uncovered[node] = !system.Finite(s.logZ[node])
		default:
			var effective float64
			s.logZ[node], effective, s.influence[node] = e.Influence(p)
			s.Uncovered[node] = effective < partition.FewConfigurations
		}
	}
}

// Bias is the bias under which chains would visit the nodes in proportion to P.
func (s *Survey) Bias() []float64 {
	bias := slices.Repeat([]float64{math.Inf(-1)}, len(s.designs))
	for node := range bias {
		if !s.Forbidden[node] && !s.Uncovered[node] {
			bias[node] = -s.prior[node] - s.logZ[node]
		}
	}
	return bias
}

// LogRatio estimates the log of prior·Z at a node over that at another.
func (s *Survey) LogRatio(node, over int) estimate.Number {
	change := s.influence[node]
	for lane, v := range s.influence[over] {
		change[lane] -= v
	}
	value := s.prior[node] + s.logZ[node] - s.prior[over] - s.logZ[over]
	return estimate.Number{Value: value, Error: math.Sqrt(library.Variance(change))}
}

// Refine grows the library until the ratios to one node meet the budget, or it can grow no more.
func (s *Survey) Refine(b mcmc.Budget, over int) error {
	err := s.Z.Grow(func() float64 {
		s.evaluate()
		worst := 0.0
		for node := range s.designs {
			if !s.Forbidden[node] && !s.Uncovered[node] {
				worst = max(worst, s.LogRatio(node, over).Error)
			}
		}
		excess := estimate.Square(worst / b.Precision)
		b.Report(min(1/excess, 1))
		if b.Late() {
			return 0
		}
		return excess
	})
	return cmp.Or(err, s.Z.Library.Machine.Context.Err())
}
