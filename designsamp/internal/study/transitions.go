package study

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
	"github.com/designsamp/designsamp/designsamp/internal/study/route"
)

// Suggester lists formulas that suit some paths: axes for a density, best first, and those that tell routes apart.
type Suggester func([]judge.Path) (axes, routes []string)

// chooser completes the user's coordinates once there are paths, and then keeps to its choice.
type chooser struct {
	given    []string
	suggest  Suggester
	compiles func(formula string) bool
	chosen   ensemble.Coordinates
}

func (s *Study) newChooser(given []string, suggest Suggester) (*chooser, error) {
	m := s.machine("check", 0)
	for _, formula := range given {
		if _, err := m.Observe(formula); err != nil {
			return nil, err
		}
	}
	compiles := func(formula string) bool {
		_, err := m.Observe(formula)
		return err == nil
	}
	return &chooser{given: given, suggest: suggest, compiles: compiles}, nil
}

func (c *chooser) choose(e *ensemble.Ensemble) ensemble.Coordinates {
	if c.chosen.Routes != nil {
		return c.chosen
	}
	axes, routes := c.suggest(e.Chains.Sample())
	all := slices.Clone(c.given)
	for _, formula := range axes {
		if len(all) < len(c.chosen.Axes) && !slices.Contains(all, formula) && c.compiles(formula) {
			all = append(all, formula)
		}
	}
	c.chosen = ensemble.Coordinates{Axes: [2]string(all), Routes: all}
	if len(c.given) == 0 && len(routes) > 0 {
		c.chosen.Routes = routes
	}
	return c.chosen
}

// survey is the transitions of one ensemble, with their routes.
type survey struct {
	*ensemble.Ensemble
	*ensemble.Transitions
	routes route.Grouping
}

// regroup brings the routes up to date.
func (v *survey) regroup() {
	if v.Closed() {
		v.routes.Absorb(v.Later())
		return
	}
	seen := v.Seen()
	if len(seen) > len(v.routes.Transitions) {
		v.routes = route.Group(seen)
	}
}

// Chains that keep to their routes for so many looks will not leave them soon.
const patience = 1024

// shed bounds the memory. Once enough transitions have fixed the routes, and shown whether
// the chains pass between them, later ones are only counted.
func (v *survey) shed() {
	held := v.Held()
	switch {
	case v.Closed() && held >= route.Enough/10:
		v.regroup()
	case !v.Closed() && held >= max(route.Enough, 2*len(v.routes.Transitions)):
		v.regroup()
		if v.routes.Mixed() || held >= patience*v.Size() {
			v.Close()
		}
	}
}

// shareError is the largest error of a route's share.
func (v *survey) shareError() (worst float64) {
	for i := range v.routes.Routes {
		worst = max(worst, v.routes.Share(i).Error)
	}
	return worst
}

// cutOff reports whether paths of a fixed length are too short for the transitions, or for those of a slow route.
func (v *survey) cutOff() bool {
	// With so few in the last third of a path's length, far fewer are beyond the end.
	const few, fewOfRoute = 0.01, 0.05
	const noise = 2 // standard errors, for a rare route
	if v.Engine.Arriving() {
		return false
	}
	late := func(t route.Transition) float64 {
		if t.Time >= v.Engine.TObs*2/3 {
			return 1
		}
		return 0
	}
	for i := range v.routes.Routes {
		share := v.routes.Mean(i, late)
		if share.Value-noise*share.Error > fewOfRoute {
			return true
		}
	}
	return v.Share(v.Engine.Steps*2/3, math.MaxInt).Value > few
}

// shortfall is the error that the sampling works to bring down to the goal, and zero where more would not help.
func (v *survey) shortfall(goal float64, timed bool) float64 {
	// A route that is not yet seen has no error to go by. So there are at least as many independent
	// transitions as would give a share of one half to the goal. A harmless slow drift, as of the
	// direction of an escape, also makes them few, so no more than mostRepeats looks count as one.
	const widestSpread, mostRepeats = 0.5, 16
	// The shares are not pursued to more than dearest times the looks that independent transitions would need.
	const dearest = 256
	seen := float64(v.routes.Looks())
	worst := widestSpread / math.Sqrt(max(v.routes.Effective(), seen/mostRepeats))
	tried := seen >= float64(patience*v.Size())
	if tried && worst <= goal && !v.routes.Mixed() {
		return 0
	}
	affordable := widestSpread*math.Sqrt(dearest/seen) > goal
	if affordable || !tried {
		worst = max(worst, v.shareError())
	}
	if timed {
		worst = max(worst, v.Steps().Relative())
	}
	return worst
}

// transitions samples paths until the routes' shares are known and, if timed, the mean duration.
// Paths of a fixed length double in length while they cut off slow transitions.
func (s *Study) transitions(p []float64, c *chooser, timed bool) (v *survey, err error) {
	for times, at := range s.lengths() {
		v = &survey{}
		v.Ensemble, err = at.explored(p, func(e *ensemble.Ensemble) []string { return c.choose(e).Routes })
		if err == nil {
			err = at.warmUp(v.Ensemble)
		}
		if err != nil {
			return nil, err
		}
		v.Transitions, err = v.NewTransitions(c.choose(v.Ensemble))
		if err != nil {
			return nil, err
		}
		budget := at.budget("transitions", s.Precision/2, durationTime)
		schedule := v.Usual(historyCost)
		schedule.After = v.shed
		err = v.Measure(budget, schedule, v.Observe, func() float64 {
			v.regroup()
			if v.cutOff() && times < longestPaths {
				return 0
			}
			return v.shortfall(budget.Precision, timed)
		})
		if err != nil {
			return nil, err
		}
		v.regroup()
		if !v.cutOff() {
			return v, nil
		}
	}
	s.Warnings.CutOff(v.Engine.TObs)
	return v, nil
}

// judgeRoutes judges a survey's shares, and the paths that they rest on.
func (s *Study) judgeRoutes(v *survey) error {
	if !v.routes.Mixed() {
		s.Warnings.RoutesApart()
	}
	s.Warnings.Precision(v.shareError(), s.Precision)
	_, err := s.examine(v.Ensemble)
	return err
}
