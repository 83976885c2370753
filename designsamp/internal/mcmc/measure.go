package mcmc

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
)

// Budget is when a piece of work may end.
type Budget struct {
	// Precision is the standard error wanted, relative to the measurement's own scale.
	Precision float64
	// Deadline, unless zero, ends the work at the next round that has a result.
	Deadline time.Time
	// Hurry, unless nil, does the same when it ends.
	Hurry context.Context
	// Report receives the share of the work that is done.
	Report func(fraction float64)
}

// Late reports whether the deadline has passed, or the work is to hurry.
func (b Budget) Late() bool { return late(b.Deadline) || b.Hurry != nil && b.Hurry.Err() != nil }

func late(deadline time.Time) bool { return !deadline.IsZero() && time.Now().After(deadline) }

// A check is planned for a little after the target should be met, so that most
// runs end on it. The checks are few, so stopping on them biases little.
const (
	overshoot = 1.05
	// A measurement grows by a factor in this range from one check to the next.
	leastExtension, mostExtension = 1.1, 4
)

// Measurement runs chains until an error meets a budget's precision.
type Measurement struct {
	// Every is the number of moves between calls to Look or the Reader, or zero.
	Every  int64
	Look   func(block int) error
	Reader *Reader
	// Least is the number of moves before the first check, and Most, unless zero, the limit.
	Least, Most int64
	// Error is the relative error so far, or NaN if there is too little to tell.
	Error func() float64
	// Usable, if set, follows every round. It says whether there is a result to
	// end on at the deadline. By default there is after a quarter of Least.
	Usable func() (bool, error)
	// After, if set, follows every round.
	After func()
}

// Measure makes a measurement, counting the moves that are already done.
func (d Driver) Measure(b Budget, m Measurement, done int64) error {
	// needed is the number of moves at which the precision is expected.
	needed := float64(mostExtension * m.Least)
	revise := func(s *Schedule) (err error) {
		if m.After != nil {
			m.After()
		}
		usable := s.Done >= m.Least/4
		if m.Usable != nil {
			usable, err = m.Usable()
		}
		if err == nil && s.Done >= s.Due {
			needed = float64(s.Done) * m.shortfall(b.Precision)
			s.Due = m.extend(s.Done, needed)
		}
		if usable && b.Late() {
			s.Due = s.Done
		}
		b.Report(min(float64(s.Done)/needed, 1))
		return err
	}
	first := Schedule{Done: done, Due: max(m.Least, done+1), Every: m.Every}
	return d.Pursue(&Stretch{Schedule: first, Look: m.Look, Reader: m.Reader, Revise: revise})
}

// shortfall is the factor by which the work so far falls short.
func (m Measurement) shortfall(precision float64) float64 {
	factor := estimate.Square(m.Error() / precision)
	if math.IsNaN(factor) {
		return mostExtension
	}
	return factor
}

func (m Measurement) extend(done int64, needed float64) int64 {
	if needed <= float64(done) {
		return done
	}
	due := min(max(overshoot*needed, leastExtension*float64(done)), mostExtension*float64(done))
	return min(int64(math.Ceil(due)), cmp.Or(m.Most, math.MaxInt64))
}
