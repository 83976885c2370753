// Package climb finds the design that best meets a goal, from noisy measurements of the rates and their slopes.
//
// A climb measures at one design, fits a relief of each rate to all that is known, and steps to the best design
// nearby on those. It measures more finely only when noise is what holds it back. A search climbs roughly from
// several starts, and then ever more finely from those peaks that may still be the highest.
package climb

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
	"github.com/designsamp/designsamp/designsamp/internal/study/relief"
)

// Goal is what a search makes high.
type Goal interface {
	// Products names the rates that it depends on.
	Products() []string
	// Height puts its derivatives in slopes. It is climbed at each of Stiffnesses in turn, and the last counts.
	Height(at, slopes goal.Point, stiffness float64) float64
	Stiffnesses() []float64
	// NeedsRates is false if the slopes alone lead to a peak.
	NeedsRates() bool
	// Shortfall is how much worse a point is than the best, in the log of a rate.
	Shortfall(at, best goal.Point) float64
	// Ceiling is a height that a design cannot exceed, whatever its rates.
	Ceiling(p []float64) float64
	NotFinite(at goal.Point) error
}

// Ground makes the measurements. Products are numbered as in the goal.
type Ground interface {
	Allowed(p []float64) bool
	// Slopes measures what tells the slopes at p, to a share of the largest change of ln k over a range, or of 1.
	Slopes(product int, p []float64, precision float64) (Survey, error)
	LogRate(product int, p []float64, precision float64) (estimate.Number, error)
}

// Survey is the result of measuring slopes, and its cost in the units of Engine.StepWork.
type Survey struct {
	Sites []Site
	Work  float64
}

// Site holds, for one design, the log of a rate or else its derivatives by parameter.
type Site struct {
	Design []float64
	Log    estimate.Number
	Slopes map[int]estimate.Number
}

// Failure is a measurement that failed at one design, and may succeed at another.
type Failure struct {
	Where, Why string
	// Unusable is set if the design could not even be tried.
	Unusable bool
}

func (f *Failure) Error() string { return f.Where + ": " + f.Why }

// Search is one search for the best design.
type Search struct {
	Space     design.Space
	Goal      Goal
	Ground    Ground
	Rand      *rand.Rand
	Precision float64

	// Peaks holds those found so far, the best first.
	Peaks []*Peak
	// Failures holds those that the search went around.
	Failures []*Failure

	// final is set in the last round.
	final bool
	// axes lists the continuous parameters.
	axes []int
	// sites holds the measurements, by product and by the values of the discrete parameters.
	sites []map[string][]relief.Site
}

// place is where a design lies on the axes.
func (s *Search) place(p []float64) []float64 {
	u := make([]float64, len(s.axes))
	for i, k := range s.axes {
		u[i] = s.Space[k].Fraction(p[k], 0)
	}
	return u
}

// choice names the values of a design's discrete parameters.
func (s *Search) choice(p []float64) string {
	var values []float64
	for k, param := range s.Space {
		if param.Values != nil {
			values = append(values, p[k])
		}
	}
	return fmt.Sprint(values)
}

// apart is the largest difference between designs, as a share of a range. It is +Inf if a discrete parameter differs.
func (s *Search) apart(p, q []float64) float64 {
	if s.choice(p) != s.choice(q) {
		return math.Inf(1)
	}
	return floats.Distance(s.place(p), s.place(q), math.Inf(1))
}

func (s *Search) record(product int, found Site) {
	site := relief.Site{At: s.place(found.Design)}
	if found.Slopes == nil {
		site.Readings = []relief.Reading{{Axis: relief.Value, Number: found.Log}}
	}
	for i, k := range s.axes {
		if slope, known := found.Slopes[k]; known {
			span := estimate.Number{Value: s.Space[k].Max - s.Space[k].Min}
			site.Readings = append(site.Readings, relief.Reading{Axis: i, Number: slope.Times(span)})
		}
	}
	choice := s.choice(found.Design)
	s.sites[product][choice] = append(s.sites[product][choice], site)
}

// roughPrecision is that of the first climbs, and each later round is roundGain times finer.
const roughPrecision, roundGain = 0.2, 3.2

// Run searches from the starts. After an error, Peaks holds what was found until then.
func (s *Search) Run(starts [][]float64) error {
	for k, param := range s.Space {
		if param.Values == nil {
			s.axes = append(s.axes, k)
		}
	}
	for range s.Goal.Products() {
		s.sites = append(s.sites, map[string][]relief.Site{})
	}
	precision := max(roughPrecision, s.Precision)
	for _, start := range starts {
		if err := s.explore(start, precision); err != nil {
			return err
		}
		if s.Peaks == nil && s.hopeless() {
			break
		}
	}
	if s.Peaks == nil {
		return s.Failures[len(s.Failures)-1]
	}
	if err := s.tryChoices(precision); err != nil {
		return err
	}
	for !s.final {
		contenders := s.contenders(precision)
		precision = max(precision/roundGain, s.Precision)
		if len(contenders) == 1 {
			precision = s.Precision
		}
		s.final = precision == s.Precision
		if err := s.sharpen(contenders, precision); err != nil {
			return err
		}
	}
	s.allowForTies()
	return s.allowForFlats(s.Peaks[0])
}

// hopeless reports whether so many measurements have failed that the fault is not the design's.
func (s *Search) hopeless() bool {
	const most = 2 // each may have searched for minutes
	tried := slices.DeleteFunc(slices.Clone(s.Failures), func(f *Failure) bool { return f.Unusable })
	return len(tried) >= most
}

// explore climbs roughly from a start, and keeps the peak if it is new.
func (s *Search) explore(start []float64, precision float64) error {
	if s.Peaks != nil && s.Goal.Ceiling(start) < s.height(s.Peaks[0]) {
		return nil
	}
	p := newPeak(start)
	err := s.ascend(p, precision, s.Peaks)
	if err == nil {
		err = s.admit(p, precision)
	}
	failure, failed := errors.AsType[*Failure](err)
	switch {
	case failed:
		s.Failures = append(s.Failures, failure)
	case errors.Is(err, errKnown):
	case err != nil:
		if s.Peaks == nil && p.Logs != nil { // it is the best so far
			s.Peaks = []*Peak{p}
		}
		return err
	}
	return nil
}

// tryChoices climbs from the best peak with each discrete parameter changed, until none of those is better.
func (s *Search) tryChoices(precision float64) error {
	var tried []*Peak
	for !slices.Contains(tried, s.Peaks[0]) {
		best := s.Peaks[0]
		tried = append(tried, best)
		for _, start := range neighbours(s.Space, best.Design) {
			known := slices.ContainsFunc(s.Peaks, func(p *Peak) bool { return s.apart(p.Design, start) < widestStep })
			if known || !s.Ground.Allowed(start) {
				continue
			}
			if err := s.explore(start, precision); err != nil {
				return err
			}
		}
	}
	return nil
}

// sharpen climbs on from some peaks, and compares them again.
func (s *Search) sharpen(contenders []*Peak, precision float64) error {
	var done []*Peak
	for _, p := range contenders {
		err := s.ascend(p, precision, done)
		if errors.Is(err, errKnown) {
			s.Peaks = slices.DeleteFunc(s.Peaks, func(other *Peak) bool { return other == p })
			continue
		}
		if err != nil {
			return err
		}
		done = append(done, p)
	}
	if len(done) == 1 { // the others are out of the running, and the first stays first
		return nil
	}
	return s.rank(done, precision)
}
