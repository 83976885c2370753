package study

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/study/brute"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
	"github.com/designsamp/designsamp/designsamp/internal/study/route"
)

// Mechanism is designsamp.MechanismResult.
type Mechanism struct {
	Time                  estimate.Number
	Times                 []Point
	Coordinates           ensemble.Coordinates
	X, Y                  []float64
	Density, DensityError [][]float64
	Path                  judge.Path
	Committor             []Point
	Routes                []Route
	grouping              route.Grouping
	// Telling indexes the routes' coordinates, by how well they tell the routes apart.
	Telling []int
}

// Grouping is the transitions that the routes were found from. It is not stored.
func (r *Mechanism) Grouping() route.Grouping { return r.grouping }

// Mechanism describes the transitions at a design. The coordinates may be none, and suggest completes them.
func (s *Study) Mechanism(p []float64, coordinates []string, suggest Suggester) (*Mechanism, error) {
	if err := s.check(p); err != nil {
		return nil, err
	}
	chooser, err := s.newChooser(coordinates, suggest)
	if err != nil {
		return nil, err
	}
	v, err := s.part("transitions", 0, transitionTime).transitions(p, chooser, true)
	if err != nil {
		return nil, err
	}
	r := &Mechanism{Coordinates: chooser.chosen, grouping: v.routes}
	r.summarize(v.Ensemble, v.Transitions)
	s.Warnings.Precision(r.Time.Relative(), s.Precision)
	if err := s.judgeRoutes(v); err != nil {
		return nil, err
	}
	for i := range v.routes.Routes {
		r.Routes = append(r.Routes, describeRoute(v.routes, v.Exhibits(), i))
	}
	// Among several routes, a path of the mean duration may be typical of none.
	if len(r.Routes) > 1 && r.Routes[0].Path.Frames != nil {
		r.Path = r.Routes[0].Path
	}
	r.Routes[0].Path = r.Path
	r.Telling = tellingOf(v.routes, r.Routes)
	return r, s.committor(r)
}

func (r *Mechanism) summarize(e *ensemble.Ensemble, t *ensemble.Transitions) {
	// The times have binsPerMean bins up to their mean, and go on until only a tail is left, or there are mostBins.
	const binsPerMean, mostBins, tail = 8, 48, 0.001
	dt := e.Engine.Dt
	steps := t.Steps()
	r.Time = steps.Times(estimate.Number{Value: dt})
	width := int(steps.Value/binsPerMean) + 1
	for from := 1; len(r.Times) < mostBins && t.Share(from, math.MaxInt).Value > tail; from += width {
		density := t.Share(from, from+width).Times(estimate.Number{Value: 1 / (dt * float64(width))})
		r.Times = append(r.Times, pointAt(dt*(float64(from)+float64(width-1)/2), density))
	}
	for i, cells := range t.Density() {
		share := (float64(i) + 0.5) / ensemble.Bins
		r.X = append(r.X, t.Low[0]+share*(t.High[0]-t.Low[0]))
		r.Y = append(r.Y, t.Low[1]+share*(t.High[1]-t.Low[1]))
		var values, errs []float64
		for _, cell := range cells {
			values, errs = append(values, cell.Value), append(errs, cell.Error)
		}
		r.Density, r.DensityError = append(r.Density, values), append(r.DensityError, errs)
	}
	b := e.Chains.Blocks[0]
	c := b.View(0)
	var gaps simd.Row
	for lane := range gaps {
		gaps[lane] = math.Abs(float64(c.Arrive[lane]-c.Leave[lane]) - steps.Value)
	}
	typical := floats.MinIdx(gaps[:])
	r.Path = paths.PathOf(b, c, typical, c.Leave[typical], c.Arrive[typical])
}

// committor shoots from frames spread evenly along the result's path.
func (s *Study) committor(r *Mechanism) error {
	const points, rounds = 17, 8 // a deadline can end the work after any round
	const patience = 20          // the longest shot, in units of TObs or of the mean transition
	const mostOpen = 0.05        // the most that undecided shots may add to the error
	e := s.Config.Engine
	longest := patience * max(e.Steps, int(r.Time.Value/e.Dt))
	last := len(r.Path.Frames) - 1
	n := min(last+1, points)
	const mostVariance = 0.25 // of a shot, which either commits or does not
	rows := int(mostVariance/estimate.Square(s.Precision))/(rounds*simd.Lanes) + 1
	shots := make([]brute.Shots, n)
	machines := make([]*dynamics.Machine, n)
	for i := range machines {
		machines[i] = s.machine("committor", i)
	}
	b := s.budget("committor", 1, committorTime)
	for round := 0; round < rounds && (round == 0 || !b.Late()); round++ {
		err := parallel.Do(n, s.Config.Team.Threads, func(i int) error {
			return shots[i].Shoot(machines[i], r.Path.Design, r.Path.Frames[i*last/(n-1)], rows, longest)
		})
		if err != nil {
			return err
		}
		b.Report(float64(round+1) / rounds)
	}
	for i, shot := range shots {
		// An undecided shot might have gone either way.
		total := float64(shot.ToA + shot.ToB + shot.Undecided)
		open := float64(shot.Undecided) / total / 2
		if open > mostOpen {
			s.Warnings.Undecided(float64(longest) * e.Dt)
			continue
		}
		smooth := (float64(shot.ToB) + 1) / (total + 2)
		r.Committor = append(r.Committor, Point{
			float64(i*last/(n-1)) * e.Dt, float64(shot.ToB)/total + open, math.Hypot(math.Sqrt(smooth*(1-smooth)/total), open),
		})
	}
	return nil
}
