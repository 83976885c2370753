package basin

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Settling describes how the transitions of a model begin.
type Settling struct {
	// Frames is the frames in A after which a visit has forgotten that it came from B.
	Frames int
	// Horizon is the frames in A over which that was looked for.
	Horizon int
	// Steps is the typical length of a path that has settled so.
	Steps float64
}

const (
	// The first horizon is this many times the memory of velocities or
	// the duration of a transition, and at least leastHorizon.
	memories, durations, leastHorizon = 6, 2, 32
	// doublings bounds its growth.
	doublings = 4
	// Pasts are followed until survivors have reached half the horizon, which shows a
	// share of 1%, or there are mostPasts. With under fewest, the horizon is too far to tell.
	survivors, mostPasts, fewest = 512, 8192, 32
	// tolerance is the share of transitions that may be left unsettled. That is below
	// the noise, so the time found is stretched by a margin, over which the share falls some fivefold.
	tolerance, margin = 0.005, 1.5
	// The integrator's own equilibrium is not quite Boltzmann's, and a past also has to reach
	// that. If it takes over relaxation steps, the two differ by under 1%.
	relaxation = 128
)

// Pasts continues some paths backward from their starts, over a span. Each call has other paths.
type Pasts func(Span) ([]Journey, error)

// Settle finds how long transitions take to settle, from the pasts of paths that have none.
// Their mean duration is given.
func Settle(e *dynamics.Engine, duration float64, pasts Pasts) (Settling, error) {
	steps := max(memories*e.Memory(), durations*duration, leastHorizon)
	first, err := pasts(Span{To: math.MaxInt, Steps: int(steps)})
	if err != nil {
		return Settling{}, err
	}
	// Half the time stands in for what is not seen, if every past goes straight back to B.
	inA, all := steps/2, steps
	for _, j := range first {
		if j.End == dynamics.Between {
			inA += float64(j.InA)
			all += float64(j.Steps)
		}
	}
	share := inA / all
	horizon := max(int(share*steps), leastHorizon)
	var s survival
	for range doublings + 1 {
		s, err = survive(horizon, pasts)
		if err != nil {
			return Settling{}, err
		}
		if !s.stillFalling() {
			break
		}
		horizon *= 2
	}
	frames := max(margin*s.settled(), share*min(duration, relaxation), 1)
	return Settling{Frames: int(frames), Horizon: s.horizon, Steps: duration + frames/share}, nil
}

// survival is how long pasts stayed clear of the products.
type survival struct {
	// losses holds, in order, the frames in A of those of the total that reached it.
	losses         []int
	total, horizon int
}

func survive(horizon int, pasts Pasts) (survival, error) {
	s := survival{horizon: horizon}
	for s.alive(horizon/2) < survivors && s.total < mostPasts {
		more, err := pasts(Span{To: horizon})
		if err != nil {
			return s, err
		}
		s.add(more)
	}
	for s.horizon > leastHorizon && s.alive(s.horizon/2) < fewest {
		s.horizon /= 2
	}
	return s, nil
}

func (s *survival) add(journeys []Journey) {
	s.total += len(journeys)
	for _, j := range journeys {
		if j.End.IsProduct() {
			s.losses = append(s.losses, j.InA)
		}
	}
	slices.Sort(s.losses)
}

// alive counts the pasts that outlasted so many frames.
func (s survival) alive(frames int) float64 {
	lost, _ := slices.BinarySearch(s.losses, frames+1)
	return float64(s.total - lost)
}

// loss is minus the log of the survival between two times, with its variance.
func (s survival) loss(from, to int) (value, variance float64) {
	before, after := s.alive(from)+1, s.alive(to)+1
	return math.Log(before / after), 1/after - 1/before
}

// excess is the loss from a time to half the horizon, less what the steady rate of the second half explains.
func (s survival) excess(from int) estimate.Number {
	half := s.horizon / 2
	early, earlyVariance := s.loss(from, half)
	late, lateVariance := s.loss(half, s.horizon)
	ratio := float64(half-from) / float64(s.horizon-half)
	return estimate.Number{Value: early - ratio*late, Error: math.Sqrt(earlyVariance + ratio*ratio*lateVariance)}
}

// stillFalling reports whether the rate of loss falls over the second half of the horizon.
func (s survival) stillFalling() bool {
	third, thirdVariance := s.loss(s.horizon/2, s.horizon*3/4)
	fourth, fourthVariance := s.loss(s.horizon*3/4, s.horizon)
	return third-fourth > tolerance+noiseLimit*math.Sqrt(thirdVariance+fourthVariance)
}

// noiseLimit is the standard errors that count as noise.
const noiseLimit = 3

// settled is the first time from which the excess is within the tolerance, or within two standard errors.
func (s survival) settled() float64 {
	for _, t := range append([]int{0}, s.losses...) {
		excess := s.excess(min(t, s.horizon/2))
		if t >= s.horizon/2 || excess.Value <= max(tolerance, 2*excess.Error) {
			return float64(min(t, s.horizon/2))
		}
	}
	return float64(s.horizon / 2)
}

// Returning is the share of settled paths whose further pasts go back to B beyond the steady rate and the noise.
func (s Settling) Returning(pasts []Journey) float64 {
	v := survival{horizon: s.Horizon}
	v.add(pasts)
	excess := v.excess(0)
	return max(-math.Expm1(noiseLimit*excess.Error-excess.Value), 0)
}
