package study

import (
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

const (
	// roughestSlope is the most relative error that still tells a plateau from a drift.
	roughestSlope = 0.025
	// historyCost is that of continuing a path into its past and future, in moves.
	historyCost = 8
	// Beyond dearSteps, paths that must also pass between routes take minutes to give a slope.
	dearSteps = 4096
)

// curve is the shape of C(t) at one design, in units of C(TObs).
type curve struct {
	end    ensemble.Plateau
	times  []float64
	values []estimate.Number
}

// curve samples the shape of C(t), with paths that double in length while its slope still rises.
// If it is optional, that ends at paths which are dear, and it is empty if the first are.
func (s *Study) curve(p []float64, precision float64, optional bool) (c curve, err error) {
	precision = min(precision, roughestSlope)
	for times, at := range s.lengths() {
		e, err := at.explored(p, nil)
		if err != nil {
			return c, err
		}
		if optional && e.Chains.Escorts != nil && e.Engine.Steps > dearSteps {
			_, err = s.examine(e)
			return c, err
		}
		if err := at.warmUp(e); err != nil {
			return c, err
		}
		curves := e.NewCurves(1)
		unit := ensemble.Lags / times
		// A slope that is still noisy after this much work never settles.
		const leastTimes, variance = 4, 0.02
		schedule := e.Usual(historyCost)
		schedule.Most = schedule.Least * int64(leastTimes+variance/(precision*precision))
		if s.searching && optional { // k is known, and a drift near the limit would cost more than the search
			schedule.Most = leastTimes * schedule.Least
		}
		err = e.Measure(at.budget("shape of C(t)", precision, curveTime), schedule,
			func(i int, b paths.Block) { curves.Observe(i, b, func(int) int { return 0 }) },
			func() float64 { return curves.Plateau(0, unit).Doubt(precision, 0) })
		if err != nil {
			return c, err
		}
		c = curve{end: curves.Plateau(0, unit)}
		for k := 1; k <= ensemble.Lags; k++ {
			c.times = append(c.times, curves.Time(k))
			c.values = append(c.values, curves.At(0, k, unit))
		}
		_, err = s.examine(e)
		if err != nil || !c.end.Rising() {
			return c, err
		}
	}
	return c, nil
}

// plateaus is curve for every known node of a grid. It returns the length of the last paths.
func (s *Study) plateaus(c *comparison, precision float64) (found []ensemble.Plateau, length float64, err error) {
	// Among many nodes, some seem to drift by chance: one in rare, or by up to wary standard errors.
	const rare, wary = 8, 2
	// A slope is looked at seldom, and given up on sooner than a count of visits.
	const every, impatience = 3 * historyCost, 4
	precision = min(precision, roughestSlope)
	w := c.walk
	found = make([]ensemble.Plateau, w.Grid.Size())
	for times, at := range s.lengths() {
		if times > 1 {
			w, err = at.walk(w.Grid, c.base, w.Bias)
			if err != nil {
				return nil, 0, err
			}
		}
		curves := w.Paths.NewCurves(len(found))
		unit := ensemble.Lags / times
		review := func() (doubt float64, rising bool) {
			var n, known int
			for node := range found {
				if !c.known(node) {
					continue
				}
				p := curves.Plateau(node, unit)
				doubt = max(doubt, p.Doubt(precision, wary))
				known++
				if p.Rising() {
					n++
				}
			}
			return doubt, rare*n > known
		}
		err = w.Paths.Measure(at.budget("shape of C(t)", precision, curveTime), w.Schedule(every, impatience*precision),
			func(i int, b paths.Block) { curves.Observe(i, b, w.Locator(b.Designs())) },
			func() float64 {
				doubt, rising := review()
				if rising && times < longestPaths {
					return 0
				}
				return doubt
			})
		if err != nil {
			return nil, 0, err
		}
		for node := range found {
			p := curves.Plateau(node, unit)
			if p.Flat() || !found[node].Flat() {
				found[node] = p
			}
		}
		length = at.Config.Engine.TObs
		_, rising := review()
		if !rising {
			break
		}
	}
	return found, length, nil
}
