package designsamp

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
)

// The shares of the error wanted that each source may have. Their squares add up to under 1.
const anchorShare, libraryShare, walkShare, slopeShare = 0.45, 0.25, 0.75, 0.4

// comparison holds the reaction probabilities on a grid, up to a common factor.
type comparison struct {
	*lattice.Walk
	survey *lattice.Survey
	// base is the node whose ratios to the others met the precision.
	base int
}

// compare measures the ratios of the wanted nodes to the start. If wanted is
// nil, it measures those of all nodes to the fastest.
func (s *study) compare(g lattice.Grid, start int, precision float64, wanted []int) (*comparison, error) {
	s.report(Progress{Stage: "library"})
	survey, err := lattice.NewSurvey(s.ctx, s.Config, g, start)
	if err != nil {
		return nil, err
	}
	w, err := s.walk(g, start, survey.Bias())
	if err != nil {
		return nil, err
	}
	c := &comparison{w, survey, start}
	if wanted == nil {
		// The bias has had to rise by as much as ln P is low.
		first := survey.Bias()
		for node, bias := range w.Bias {
			if math.IsInf(bias, -1) {
				continue
			}
			if wanted = append(wanted, node); bias-first[node] < w.Bias[c.base]-first[c.base] && s.usable(g.Design(node)) {
				c.base = node
			}
		}
	}
	if err := survey.Refine(s.goal("library", libraryShare*precision, 0.1), c.base); err != nil {
		return nil, err
	}
	if !survey.Library.Settled() {
		s.warnUnsettled()
	}
	return c, w.Count(s.goal("counting visits", walkShare*precision, 0.5), func() (worst float64) {
		for _, node := range wanted {
			worst = max(worst, w.LogRatio(node, c.base).Error)
		}
		return worst
	})
}

// walk spreads chains over a grid.
func (s *study) walk(g lattice.Grid, start int, bias []float64) (*lattice.Walk, error) {
	s.report(Progress{Stage: "first paths"})
	w, err := lattice.NewWalk(s.ctx, s.Config, g, start, bias)
	if err != nil {
		return nil, err
	}
	if err := w.Learn(s.goal("learning the bias", 1, 0.4)); err != nil {
		return nil, err
	}
	if !w.Flat {
		s.warn("stuck", "The chains did not spread evenly over the designs, so the errors may be too small. Allow more time, or narrow the ranges.")
	}
	return w, nil
}

// known reports whether the data support a number at a node.
func (c *comparison) known(node int) bool { return c.Visited(node) && !c.survey.Uncovered[node] }

// ratio is P at a node over P at another.
func (c *comparison) ratio(node, over int) effort.Estimate {
	paths, z := c.LogRatio(node, over), c.survey.LogRatio(node, over)
	value := math.Exp(paths.Value - z.Value)
	return effort.Estimate{Value: value, Error: value * math.Hypot(paths.Error, z.Error)}
}
