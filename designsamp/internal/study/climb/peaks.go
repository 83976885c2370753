package climb

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

// height is the goal's at a peak.
func (s *Search) height(p *Peak) float64 {
	return s.Goal.Height(p.Point, p.Like(), slices.Max(s.Goal.Stiffnesses()))
}

// admit adds a peak to the others. Of two on the same hill, it keeps the higher.
func (s *Search) admit(p *Peak, precision float64) error {
	for i, other := range s.Peaks {
		higher, err := s.higherOnHill(p, other, precision)
		if higher == other || err != nil {
			return err
		}
		if higher == p {
			s.Peaks = slices.Delete(s.Peaks, i, i+1)
			break
		}
	}
	if len(s.Peaks) == 0 {
		s.Peaks = []*Peak{p}
		return nil
	}
	// A peak whose rates cannot be measured must not join the others.
	if err := s.level(p.Design, s.rankingPrecision(precision)); err != nil {
		return err
	}
	s.Peaks = append(s.Peaks, p)
	return s.rank(s.Peaks, precision)
}

// higherOnHill returns the higher of two peaks if the straight way between them is allowed, and has no dip deeper than
// their noise. Otherwise it returns nil. Parameters that make no difference leave the climbs of one hill far apart.
func (s *Search) higherOnHill(p, other *Peak, precision float64) (*Peak, error) {
	const looks = 16
	var way [][]float64
	for i := 1; i < looks; i++ {
		way = append(way, s.Space.Between(p.Design, other.Design, float64(i)/looks))
	}
	forbidden := func(p []float64) bool { return !s.Ground.Allowed(p) }
	if math.IsInf(s.apart(p.Design, other.Design), 1) || slices.ContainsFunc(way, forbidden) {
		return nil, nil
	}
	noise := max(precision, p.Regret, other.Regret)
	const clear = 2 // times the noise, which needs no more measurements
	dip, _, err := s.profile(p, other, way)
	if dip > clear*noise || err != nil {
		return nil, err
	}
	// The slopes show a valley on its sides. At its bottom they vanish, as at the peaks.
	for _, side := range [][]float64{way[looks/4-1], way[3*looks/4-1]} {
		if s.apart(p.Design, other.Design) < 2*sameDesign {
			break
		}
		err := s.survey(newPeak(side))
		if _, failed := errors.AsType[*Failure](err); failed {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
	}
	dip, higher, err := s.profile(p, other, way)
	if dip > noise || err != nil {
		return nil, err
	}
	return higher, nil
}

// profile returns how far the way between two peaks dips below both, and the higher of them.
func (s *Search) profile(p, other *Peak, way [][]float64) (dip float64, higher *Peak, err error) {
	v, err := s.look(way[len(way)/2], 0)
	if err != nil {
		return 0, nil, err
	}
	from, to := v.at(p.Design, nil), v.at(other.Design, nil)
	for _, design := range way {
		at := v.at(design, nil)
		dip = max(dip, min(s.Goal.Shortfall(at, from), s.Goal.Shortfall(at, to)))
	}
	if s.height(&Peak{Point: from}) > s.height(&Peak{Point: to}) {
		return dip, p, nil
	}
	return dip, other, nil
}

// rankingPrecision is that of each rate, for a difference of several to be known to about the precision of a round.
// The last round does no better than the check of its winner,
// as a peak that it cannot tell from the best is nearly as good.
func (s *Search) rankingPrecision(precision float64) float64 { return max(precision/2, s.Precision) }

// rank measures the rates at some peaks, and puts all in order.
func (s *Search) rank(peaks []*Peak, precision float64) error {
	for _, p := range peaks {
		if err := s.level(p.Design, s.rankingPrecision(precision)); err != nil {
			return err
		}
		v, err := s.look(p.Design, 0)
		if err != nil {
			return err
		}
		p.LogErrors = v.logErrors(p.Point)
		// Where the goal needs them, they have placed the peak, and its height is that of the fit that did so.
		if !s.Goal.NeedsRates() || len(s.axes) == 0 {
			p.Point = v.at(p.Design, nil)
		} else {
			v.box = around(s.place(p.Design), p.radius)
			p.Point = v.summit(p.Design, nil)
		}
	}
	slices.SortStableFunc(s.Peaks, func(a, b *Peak) int { return cmp.Compare(s.height(b), s.height(a)) })
	return nil
}

// Summits returns the best peak, and those others that are also better than every design one discrete step away.
// Peaks has a climb's end for each choice that was tried, however poor.
func (s *Search) Summits() []*Peak {
	summits := s.Peaks[:1:1]
	for i, p := range s.Peaks[1:] {
		higher, lower := s.Peaks[:i+1], s.Peaks[i+2:]
		mayBeBetter := func(other []float64) bool {
			sameChoice := func(q *Peak) bool { return s.choice(q.Design) == s.choice(other) }
			isWorse := slices.ContainsFunc(lower, sameChoice) && !slices.ContainsFunc(higher, sameChoice)
			return !isWorse && s.Ground.Allowed(other)
		}
		if !slices.ContainsFunc(neighbours(s.Space, p.Design), mayBeBetter) {
			summits = append(summits, p)
		}
	}
	return summits
}

// lead is by how much the best peak is above another, in the log of a rate.
func (s *Search) lead(other *Peak) estimate.Number {
	best := s.Peaks[0]
	return estimate.Number{
		Value: s.Goal.Shortfall(other.Point, best.Point),
		Error: floats.Norm(slices.Concat(best.LogErrors, other.LogErrors), 2),
	}
}

// contenders returns the best peak, and those that noise or an unfinished climb may have put below it.
func (s *Search) contenders(precision float64) []*Peak {
	const noise, most = 3, 4 // standard errors; each contender costs as much as the winner
	all := s.Peaks[:1:1]
	for _, p := range s.Peaks[1:] {
		lead := s.lead(p)
		if len(all) < most && lead.Value < noise*lead.Error+precision {
			all = append(all, p)
		}
	}
	return all
}

// allowForTies adds to the regret the loss that is expected from another peak being the higher.
func (s *Search) allowForTies() {
	// With one contender, its rates were not measured again. Targets are met at either of two.
	if len(s.Peaks) < 2 || s.Peaks[0].LogErrors == nil || s.Goal.Ceiling(s.Peaks[0].Design) < math.Inf(1) {
		return
	}
	lead := s.lead(s.Peaks[1])
	z := lead.Value / lead.Error
	s.Peaks[0].Regret += lead.Error*distuv.UnitNormal.Prob(z) - lead.Value*distuv.UnitNormal.CDF(-z)
}

// allowForFlats widens the error of each parameter to as far as the goal is not clearly lower.
// The errors of a climb take the fitted curvature as known, and in a flat direction that is mostly noise.
func (s *Search) allowForFlats(p *Peak) error {
	const clearly = 1.5 // standard errors, and then the error is one part in so many of the distance
	v, err := s.look(p.Design, 0)
	if err != nil {
		return err
	}
	stiffness := slices.Max(s.Goal.Stiffnesses())
	top, weights := v.at(p.Design, nil), p.Like()
	height := s.Goal.Height(top, weights, stiffness)
	for axis, k := range s.axes {
		for _, step := range []float64{-0.4, -0.2, -0.1, 0.1, 0.2, 0.4} {
			u, halfWay := s.place(p.Design), s.place(p.Design)
			u[axis] += step
			halfWay[axis] += step / 2
			at := v.point(u, nil, v.newSlopes())
			if u[axis] < 0 || u[axis] > 1 || !s.Ground.Allowed(at.Design) {
				continue
			}
			doubt := 0.0
			for i, r := range v.reliefs {
				doubt = math.Hypot(doubt, weights.Logs[i]*step*r.Error(halfWay, axis))
			}
			if height-s.Goal.Height(at, at.Like(), stiffness) < clearly*doubt {
				p.Errors[k] = max(p.Errors[k], math.Abs(at.Design[k]-p.Design[k])/clearly)
			}
		}
	}
	return nil
}

// Restore gives the best peak the values of a design, in each parameter that has no clear effect on any rate.
// Where targets are missed, the least noise in a slope would otherwise take such a parameter to a bound.
func (s *Search) Restore(given []float64) error {
	const noise = 3 // standard errors
	best := s.Peaks[0]
	v, err := s.look(best.Design, 0)
	if err != nil {
		return err
	}
	u, slopes := s.place(best.Design), v.newSlopes()
	v.point(u, nil, slopes)
	for axis, k := range s.axes {
		p := slices.Clone(best.Design)
		p[k] = given[k]
		moved := v.at(p, nil)
		idle := s.Ground.Allowed(p)
		for i, r := range v.reliefs {
			unclear := noise * r.Error(u, axis)
			change := math.Abs(moved.Logs[i] - best.Logs[i])
			idle = idle && math.Abs(slopes[i][axis]) < unclear && change < min(unclear, roughPrecision)
		}
		if idle {
			best.Point, best.Errors[k] = moved, max(best.Errors[k], math.Abs(p[k]-best.Design[k]))
		}
	}
	return nil
}
