package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
)

// The shares of the error wanted that each source may have. Their squares add up to under 1.
const anchorShare, libraryShare, walkShare, slopeShare = 0.45, 0.25, 0.75, 0.4

// basinShare is that of the basin at each of two nodes, which stands in the place of the slope.
const basinShare = 0.25

// comparison holds the reaction probabilities or the rates on a grid, up to a common factor.
type comparison struct {
	walk   *lattice.Walk
	survey *lattice.Survey
	// base is the node whose ratios to the others met the precision.
	base int
}

// compare measures the ratios of the wanted nodes to the start. If wanted is
// nil, it measures those of all nodes to the fastest. Nodes that the chains cannot reach are left out.
func (s *Study) compare(g lattice.Grid, start int, precision float64, wanted []int) (*comparison, error) {
	s.Report("library", 0)
	survey, err := lattice.NewSurvey(s.Context, s.Config, g, start)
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
		rise := floats.SubTo(make([]float64, g.Size()), w.Bias, survey.Bias())
		for node, bias := range w.Bias {
			if math.IsInf(bias, -1) {
				continue
			}
			wanted = append(wanted, node)
			if rise[node] < rise[c.base] && s.usable(g.Design(node)) {
				c.base = node
			}
		}
	}
	wanted = slices.DeleteFunc(slices.Clone(wanted), func(node int) bool { return math.IsInf(w.Bias[node], -1) })
	if s.Config.Engine.Arriving() {
		b := s.budget("weight of the basin", basinShare*precision, libraryTime)
		evidence, err := survey.MeasureBasins(s.Config, w.Paths.Chains.Tuning.Settling.Frames, wanted, c.base, b)
		if err != nil {
			return nil, err
		}
		s.Warnings.Basin(evidence)
	}
	if err := survey.Refine(s.budget("library", libraryShare*precision, libraryTime), c.base); err != nil {
		return nil, err
	}
	s.Warnings.Equilibrium(survey.Z.Library.Settled())
	return c, w.Count(s.budget("counting visits", walkShare*precision, countingTime), func() (worst float64) {
		for _, node := range wanted {
			worst = max(worst, w.LogRatio(node, c.base).Error)
		}
		return worst
	})
}

// walk spreads chains over a grid.
func (s *Study) walk(g lattice.Grid, start int, bias []float64) (*lattice.Walk, error) {
	s.Report("first paths", 0)
	w, err := lattice.NewWalk(s.Context, s.Config, g, start, bias)
	if err != nil {
		return nil, err
	}
	if err := w.Learn(s.budget("learning the bias", 1, learningTime)); err != nil {
		return nil, err
	}
	if !w.Flat {
		s.Warnings.Uneven()
	}
	if !w.Paths.Mixed {
		s.Warnings.Unmixed()
	}
	return w, nil
}

// known reports whether the data support a number at a node.
func (c *comparison) known(node int) bool { return c.walk.Visited(node) && c.survey.Has(node) }

// value is P or k at a node, given what brute force found at the base.
func (c *comparison) value(node int, anchor estimate.Number) estimate.Number {
	weight, z := c.walk.LogRatio(node, c.base), c.survey.LogRatio(node, c.base)
	ratio := math.Exp(weight.Value - z.Value)
	found := anchor.Times(estimate.Number{Value: ratio, Error: ratio * math.Hypot(weight.Error, z.Error)})
	return c.survey.Complete(node, c.base, found)
}
