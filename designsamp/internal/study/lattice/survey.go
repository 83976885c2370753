package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Survey is what equilibrium in A says of each node: its prior and its Z.
type Survey struct {
	Library *library.Library
	// Forbidden marks the nodes that the prior excludes, and Uncovered those
	// where the library has too few configurations.
	Forbidden, Uncovered []bool

	config      sampler.Config
	designs     [][]float64
	prior, logZ []float64
	influence   []simd.Row
}

// NewSurvey samples a library that covers the grid, from a node that is
// allowed, and where the model's start is in A.
func NewSurvey(ctx context.Context, c sampler.Config, g Grid, start int) (*Survey, error) {
	n := g.Size()
	s := &Survey{config: c, Forbidden: make([]bool, n), Uncovered: make([]bool, n), logZ: make([]float64, n), influence: make([]simd.Row, n)}
	m := c.Engine.NewMachine(ctx, c.Key.Sub("survey", 0))
	var probes [][]float64
	for node := range n {
		p := g.Design(node)
		prior, err := m.LogPrior(dynamics.Rows(p))
		if err != nil {
			return nil, err
		}
		s.designs, s.prior = append(s.designs, p), append(s.prior, prior[0])
		if s.Forbidden[node] = !system.Finite(prior[0]); !s.Forbidden[node] {
			probes = append(probes, p)
		}
	}
	recipe := library.Recipe{References: []library.Reference{{Design: s.designs[start], Start: m.Start}}, Rows: c.FirstRows()}
	var err error
	if s.Library, err = library.New(ctx, c.Engine, c.Key.Sub("library", 0), c.Threads, recipe); err != nil {
		return nil, err
	}
	if c.LogZ == nil {
		err = s.Library.Cover(farthestFirst(c, probes), library.MaxReferences)
	}
	if err != nil {
		return nil, err
	}
	return s, s.evaluate()
}

// farthestFirst orders designs so that the first 16, which the library checks
// by sampling at them, are spread out and hold the corners.
func farthestFirst(c sampler.Config, designs [][]float64) [][]float64 {
	for i := 1; i < min(len(designs), simd.Lanes); i++ {
		best, widest := i, 0.0
		for j := i; j < len(designs); j++ {
			gap := math.Inf(1)
			for _, chosen := range designs[:i] {
				gap = min(gap, c.Engine.Space.Distance(chosen, designs[j]))
			}
			if gap > widest {
				best, widest = j, gap
			}
		}
		designs[i], designs[best] = designs[best], designs[i]
	}
	return designs
}

func (s *Survey) evaluate() error {
	e := s.Library.NewEvaluator(s.Library.Machine)
	for node, p := range s.designs {
		switch effective := 0.0; {
		case s.Forbidden[node]:
		case s.config.LogZ != nil:
			s.logZ[node] = s.config.LogZ(p)
			s.Uncovered[node] = !system.Finite(s.logZ[node])
		default:
			s.logZ[node], effective, s.influence[node] = e.Influence(p)
			s.Uncovered[node] = effective < sampler.FewConfigurations
		}
	}
	return s.Library.Machine.Context.Err()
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
func (s *Survey) LogRatio(node, over int) effort.Estimate {
	change := s.influence[node]
	for lane, v := range s.influence[over] {
		change[lane] -= v
	}
	return effort.Estimate{Value: s.prior[node] + s.logZ[node] - s.prior[over] - s.logZ[over], Error: math.Sqrt(library.Variance(change))}
}

// Refine grows the library until the ratios to one node meet the goal, or it can grow no more.
func (s *Survey) Refine(g effort.Goal, over int) error {
	for s.config.LibrarySize == 0 && !g.Late() {
		worst := 0.0
		for node := range s.designs {
			if !s.Forbidden[node] && !s.Uncovered[node] {
				worst = max(worst, s.LogRatio(node, over).Error)
			}
		}
		if g.Progress(1, 1, worst); worst <= g.Precision {
			break
		}
		if grew, err := s.Library.Grow(min(1.3*effort.Square(worst/g.Precision), 16)); !grew || err != nil {
			return err
		}
		if err := s.evaluate(); err != nil {
			return err
		}
	}
	return nil
}
