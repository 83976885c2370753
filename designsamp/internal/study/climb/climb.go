package climb

import (
	"errors"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
	"github.com/designsamp/designsamp/designsamp/internal/study/relief"
)

const (
	// widestStep is the most that a parameter changes between measurements, as a share of its range.
	// The first step knows no curvature, and is short so as not to leap over the start's own hill.
	widestStep, firstStep = 0.35, 0.15
	// A climb ends after mostSteps, or when failures have cut its steps to narrowestStep.
	mostSteps, narrowestStep = 40, 0.01
	// Measurements start at these precisions. When their noise holds a climb back, it falls by the factor sharper.
	roughSlopes, roughRates, sharper = 0.25, 0.15, 1.7
	// Slopes are never measured more finely than this share of the precision that is wanted.
	finestSlopes = 1.0 / 16
	// sameDesign is the distance, as a share of each range, within which a climb has come to a known peak.
	sameDesign = 0.08
)

// Peak is the end of a climb.
type Peak struct {
	goal.Point
	// Errors holds the standard error of each parameter, and LogErrors that of each of Logs once they are measured.
	Errors, LogErrors []float64
	// Regret is the expected shortfall from the true peak, in the log of a rate. It is +Inf until that is known.
	Regret float64

	// slopes and rates are the precisions of the next measurements, and radius is the longest step.
	slopes, rates, radius float64
	// work is that of the last measurement of slopes.
	work float64
	// last is the last design that was measured.
	last []float64
}

func newPeak(start []float64) *Peak {
	return &Peak{
		Point: goal.Point{Design: start}, Errors: make([]float64, len(start)), Regret: math.Inf(1),
		slopes: roughSlopes, rates: roughRates, radius: firstStep,
	}
}

// errKnown ends a climb that has come to a known peak.
var errKnown = errors.New("the peak is known")

// ascend takes steps until the regret is within the precision, or can be made no less.
func (s *Search) ascend(p *Peak, precision float64, known []*Peak) error {
	for range mostSteps {
		err := s.measure(p)
		failure, failed := errors.AsType[*Failure](err)
		if failed && p.last != nil { // the step went too far
			s.Failures = append(s.Failures, failure)
			p.radius = s.apart(p.Design, p.last) / 2
			p.Design, err = p.last, nil
		}
		if err != nil {
			return err
		}
		p.last = p.Design
		done, err := s.step(p, precision)
		if err != nil {
			return err
		}
		if p.radius == firstStep {
			p.radius = widestStep
		}
		if slices.ContainsFunc(known, func(other *Peak) bool { return s.apart(p.Design, other.Design) < sameDesign }) {
			return errKnown
		}
		if done || p.radius < narrowestStep {
			break
		}
	}
	return nil
}

// tolerances returns the shortfalls, from errors in the rates and in their slopes, at which a climb ends.
// The second is of second order in the errors, so it is made too small for a check to see where that is cheap.
func (s *Search) tolerances(p *Peak, precision float64) (ofRates, ofSlopes float64) {
	const least, usual, most = 0.1, 0.5, 2.5 // of the precision
	const dear = 2e10                        // the work, some seconds, at which the whole precision will do
	ofSlopes = precision * min(max(math.Sqrt(p.work/dear), least), most)
	if !s.final { // a rough climb, to which each parameter adds its share
		ofSlopes = max(ofSlopes, usual*precision*math.Sqrt(max(float64(len(s.axes))/2, 1)))
	}
	if s.Goal.NeedsRates() {
		ofRates = usual * precision * math.Sqrt(float64(len(s.sites)))
	}
	return ofRates, ofSlopes
}

// measure finds the slopes at a peak's design, and the rates too if the goal needs them and they are not known.
func (s *Search) measure(p *Peak) error {
	if err := s.survey(p); err != nil {
		return err
	}
	if s.Goal.NeedsRates() || len(s.axes) == 0 {
		return s.level(p.Design, p.rates)
	}
	return nil
}

// survey measures the slopes at a peak's design.
func (s *Search) survey(p *Peak) error {
	p.work = 0
	for product := range s.sites {
		if len(s.axes) == 0 {
			break
		}
		found, err := s.Ground.Slopes(product, p.Design, p.slopes)
		if err != nil {
			return err
		}
		p.work += found.Work
		for _, site := range found.Sites {
			s.record(product, site)
		}
	}
	return nil
}

// level measures each rate at a design, unless the measurements so far give it to the precision.
func (s *Search) level(p []float64, precision float64) error {
	const slack = 1.1 // an error is itself rough, and a little too large is no reason to pay again
	for product, known := range s.sites {
		have := math.Inf(1)
		if sites := known[s.choice(p)]; sites != nil {
			r, err := relief.Fit(sites, s.place(p))
			if err != nil {
				return err
			}
			have = r.Error(s.place(p), relief.Value)
		}
		if have <= slack*precision {
			continue
		}
		rest := precision / math.Sqrt(1-estimate.Square(precision/have))
		log, err := s.Ground.LogRate(product, p, min(rest, roughRates))
		if err != nil {
			return err
		}
		s.record(product, Site{Design: p, Log: log})
	}
	return nil
}

// step moves a peak to the summit of what is known, and decides how well to measure there.
func (s *Search) step(p *Peak, precision float64) (done bool, err error) {
	// A summit is trusted if it is at most so many tolerances above the last measurement. It is clearly
	// above if by so many times the regret, and then the measurements were sharp enough.
	const trusted, clear = 3, 3
	v, err := s.look(p.Design, p.radius)
	if err != nil {
		return false, err
	}
	from, top := v.at(p.Design, nil), v.summit(p.Design, nil)
	if v.fault != nil {
		return false, v.fault
	}
	gain := s.Goal.Shortfall(from, top)
	ofRates, ofSlopes := v.doubts(from, top)
	p.LogErrors = nil
	if s.Goal.NeedsRates() || len(s.axes) == 0 {
		p.LogErrors = v.logErrors(top)
	}
	p.Point, p.Regret = top, ofRates.shortfall+ofSlopes.shortfall
	for k := range p.Errors {
		p.Errors[k] = math.Hypot(ofRates.errors[k], ofSlopes.errors[k])
	}
	forRates, forSlopes := s.tolerances(p, precision)
	tolerance := forRates + forSlopes
	// On a gentle slope, a step that the radius cut short gains little, and the next would gain as much again.
	cutShort := s.apart(from.Design, top.Design) > p.radius*(1-fine) && gain > max(tolerance, p.Regret)
	arrived := gain <= trusted*tolerance && !cutShort
	held := arrived || gain <= clear*p.Regret
	if !arrived {
		p.Regret = max(p.Regret, gain)
	}
	finest := finestSlopes * precision
	ratesWill := ofRates.shortfall <= forRates || !s.Goal.NeedsRates()
	slopesWill := ofSlopes.shortfall <= forSlopes || p.slopes <= finest
	if held && !ratesWill {
		const margin, mostGain = 0.85, 8
		p.rates = max(min(p.rates, slices.Max(p.LogErrors))*max(margin*forRates/ofRates.shortfall, 1.0/mostGain), finest)
	}
	if held && !slopesWill {
		p.slopes = max(p.slopes/sharper, finest)
	}
	return arrived && ratesWill && slopesWill, nil
}
