package designsamp

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

// longestPaths is the most times TObs that paths are lengthened to.
const longestPaths = 8

// longer returns the study of the model with a multiple of its TObs, or nil beyond the limits.
func (s *study) longer(times int) *study {
	if times > longestPaths || times*s.Engine.Steps > system.MaxSteps {
		return nil
	}
	m := s.model
	m.TObs *= float64(times)
	longer, err := s.part("longer", times, 1).of(m)
	if err != nil { // only the memory can be at fault
		return nil
	}
	return longer
}

// paths returns warmed-up chains of reactive paths at one design.
func (s *study) paths(p []float64) (*ensemble.Ensemble, error) {
	s.report(Progress{Stage: "first paths"})
	e, err := ensemble.New(s.ctx, s.Config, p)
	if err != nil {
		return nil, err
	}
	if err := e.WarmUp(s.goal("warm-up", 1, 0.3)); err != nil {
		return nil, err
	}
	if !e.Mixed {
		s.warn("stuck", "The chains still disagree on the transition, so what rests on their paths may be wrong. They may be stuck in different pathways; allow more time, or tighten the states.")
	}
	return e, nil
}

// examine passes on the sampler's warnings of jumps, and of the given kinds.
func (s *study) examine(e *ensemble.Ensemble, kinds ...string) error {
	evidence, err := e.Examine()
	for _, w := range (&Run{Moves: summarizeMoves(e.Counts)}).modelWarnings(e.Space, evidence) {
		if w.Kind == "jump" || w.Kind == "start" || slices.Contains(kinds, w.Kind) {
			s.warn(w.Kind, "%s", w.Message)
		}
	}
	return err
}

// checkTimeStep judges the time step by the first paths that a search finds.
func (s *study) checkTimeStep(p []float64) error {
	e, err := ensemble.New(s.ctx, s.Config, p)
	if err != nil {
		return err
	}
	return s.examine(e, "time-step")
}

// curve is the shape of C(t) at one design, in units of C(TObs).
type curve struct {
	ensemble.Plateau
	times  []float64
	values []effort.Estimate
}

// curve samples the shape of C(t), with paths that double in length while its slope still rises.
func (s *study) curve(p []float64, precision float64) (c curve, err error) {
	for times, at := 1, s; at != nil; times, at = 2*times, s.longer(2*times) {
		e, err := at.paths(p)
		if err != nil {
			return c, err
		}
		curves, unit := e.NewCurves(1), ensemble.Lags/times
		plan := e.Usual(8)
		plan.Most = plan.Least * int64(4+0.02/(precision*precision))
		err = e.Measure(at.goal("shape of C(t)", precision, 0.4), plan,
			func(i int, b *chain.Block) { curves.Observe(i, b, func(int) int { return 0 }) },
			func() float64 { return curves.Plateau(0, unit).Doubt(precision, 0) })
		if err != nil {
			return c, err
		}
		c = curve{Plateau: curves.Plateau(0, unit)}
		for k := 1; k <= ensemble.Lags; k++ {
			c.times, c.values = append(c.times, curves.Time(k)), append(c.values, curves.At(0, k, unit))
		}
		if err := s.examine(e, "time-step"); err != nil || !c.Rising() {
			return c, err
		}
	}
	return c, nil
}

// plateaus is curve for every known node of a grid. It returns the length of the last paths.
func (s *study) plateaus(c *comparison, precision float64) (found []ensemble.Plateau, length float64, err error) {
	found = make([]ensemble.Plateau, c.Size())
	for times, at, w := 1, s, c.Walk; at != nil; times, at = 2*times, s.longer(2*times) {
		if times > 1 {
			if w, err = at.walk(c.Grid, c.base, w.Bias); err != nil {
				return nil, 0, err
			}
		}
		curves, unit := w.NewCurves(c.Size()), ensemble.Lags/times
		// A few nodes may seem to rise by chance.
		rising := func() bool {
			n, known := 0, 0
			for node := range found {
				if c.known(node) {
					if known++; curves.Plateau(node, unit).Rising() {
						n++
					}
				}
			}
			return 8*n > known
		}
		err = w.Measure(at.goal("shape of C(t)", precision, 0.4), w.Schedule(24, 4*precision),
			func(i int, b *chain.Block) { curves.Observe(i, b, w.Locator(b)) },
			func() (worst float64) {
				for node := 0; node < len(found) && (times == longestPaths || !rising()); node++ {
					if c.known(node) {
						worst = max(worst, curves.Plateau(node, unit).Doubt(precision, 2))
					}
				}
				return worst
			})
		if err != nil {
			return nil, 0, err
		}
		for node := range found {
			if p := curves.Plateau(node, unit); p.Flat() || !found[node].Flat() {
				found[node] = p
			}
		}
		if length = at.model.TObs; !rising() {
			break
		}
	}
	return found, length, nil
}

// noPlateau says why a curve has none.
func noPlateau(p ensemble.Plateau) string {
	switch {
	case p.Rising():
		return "it is still rising, so the transition takes longer than that. Lengthen TObs, or bring the states nearer to the barrier"
	case p.Drift.Value < 0 && p.Drift.Error < 0.1:
		return "it is already falling, so the reaction is not rare on that time scale, or B is not stable. Shorten TObs, or choose a B that is more stable"
	}
	return "it is too noisy to tell. Allow more time"
}
