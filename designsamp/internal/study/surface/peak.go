package surface

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
)

// height is ln P up to a constant, for one goroutine.
type height func(p []float64) float64

func (s *Surface) height(b basis, theta []float64) height {
	row := make([]float64, len(b))
	return func(p []float64) float64 { return floats.Dot(theta, s.features(b, p, row)) / float64(s.L) }
}

// variant is the richer fit as other random numbers might have made it.
func (s *Surface) variant() height {
	theta := slices.Clone(s.rich.theta)
	for _, source := range s.rich.sources {
		floats.AddScaled(theta, s.rng.NormFloat64(), source)
	}
	return s.height(s.rich.basis, theta)
}

func (s *Surface) allowed(p []float64) bool { return !math.IsInf(s.LogPrior(p), -1) }

// climb finds the highest allowed design, by a random search from the best of
// some draws. Steps in two parameters at once let it follow a constraint.
// They are too short to leap to where a polynomial turns up beyond the draws.
func (s *Surface) climb(h height) (best []float64, top float64) {
	const starts = 128                     // enough for one to lie on the highest hill
	const steps, stepsPerParam = 1000, 400 // ample, as a step costs only a polynomial
	const finest = 1e-3                    // of the spread of the draws, which is well within the error of the peak
	top = math.Inf(-1)
	for i := range starts {
		p := s.draw(i, starts)
		height := h(p)
		if height > top {
			best = slices.Clone(p)
			top = height
		}
	}
	p := make([]float64, len(best))
	for range steps + stepsPerParam*len(p) {
		copy(p, best)
		moved := 1 + s.rng.IntN(2)
		for range moved {
			k := s.rng.IntN(len(p))
			s.nudge(p, k, finest, s.rng)
			p[k] = min(max(p[k], s.axes[k].low), s.axes[k].high)
		}
		height := h(p)
		if height > top && s.allowed(p) {
			top = height
			copy(best, p)
		}
	}
	return best, top
}

// Peak is the design at the maximum.
func (s *Surface) Peak() []float64 {
	best, _ := s.climb(s.height(s.chosen.basis, s.chosen.theta))
	return best
}

// Inside is the share of the draws whose ln P is within drop of the maximum.
// The nearer to a half, the better they know the edge of that region. It is 1 if
// the region may reach beyond all of them, into designs that were not visited.
func (s *Surface) Inside(drop float64) float64 {
	const n = 1024         // gives the share to 0.016 or better
	const nearlyAll = 0.99 // the few left over cannot show an edge
	h := s.height(s.chosen.basis, s.chosen.theta)
	_, top := s.climb(h)
	inside := 0.0
	for i := range n {
		if h(s.draw(i, n)) >= top-drop {
			inside += 1.0 / n
		}
	}
	// Draws fall off as P^L, so they say nothing of much slower designs.
	if inside > nearlyAll && s.share < 1 {
		return 1
	}
	return min(inside, nearlyAll)
}

// Share is the part of the allowed designs whose ln P is within drop of the
// maximum, and the standard error of its logarithm. It hurries once stopped gives an error.
func (s *Surface) Share(drop float64, g mcmc.Budget, stopped func() error) (share, logError float64) {
	const variants, leastVariants = 16, 4     // each costs a subset simulation
	const tries = 1 << 14                     // gives an allowed half to under 1%
	const coordinates, minPoints = 16000, 400 // so a subset simulation has much the same size in any dimension
	allowed := 0.0
	for range tries {
		p := s.Space.Uniform(s.rng)
		if s.allowed(p) {
			allowed += 1.0 / tries
		}
	}
	n := max(coordinates/len(s.axes), minPoints)
	volume := s.logVolume(s.height(s.chosen.basis, s.chosen.theta), drop, 4*n)
	var squares, done float64
	for done < variants {
		squares += estimate.Square(s.logVolume(s.variant(), drop, n) - volume)
		done++
		g.Report(done / variants)
		if stopped() != nil || done >= leastVariants && g.Late() {
			break
		}
	}
	logError = math.Sqrt(squares / done)
	allowed = max(allowed, 1.0/tries)
	allowedError := math.Sqrt((1 - min(allowed, 1)) / (allowed * tries))
	return min(math.Exp(volume)*s.share/allowed, 1), math.Hypot(logError, allowedError)
}

// logVolume is the log of the part of the box that is allowed and within drop
// of the maximum of h. It is found by subset simulation with n points: each
// round keeps the highest fifth, and spreads copies of them over their region.
func (s *Surface) logVolume(h height, drop float64, n int) (volume float64) {
	type point struct {
		p []float64
		h float64
	}
	_, top := s.climb(h)
	const maxTries = 200 // for each point, where a constraint forbids most of the box
	const finest = 0.3   // the copies must get away from their originals in a few moves
	var points []point
	tried := 0
	for ; len(points) < n && (tried < maxTries*n || points == nil); tried++ {
		p := s.uniform(s.rng)
		if s.allowed(p) {
			points = append(points, point{p, h(p)})
		}
	}
	volume = math.Log(float64(len(points)) / float64(tried))
	for {
		slices.SortFunc(points, func(a, b point) int { return cmp.Compare(b.h, a.h) })
		const oneIn = 5 // each level keeps so few, which is about the best share for subset simulation
		level := min(points[len(points)/oneIn].h, top-drop)
		kept := slices.IndexFunc(points, func(q point) bool { return q.h < level })
		if kept < 0 && level < top-drop && points[0].h > level { // most points tie, at one discrete design
			kept = slices.IndexFunc(points, func(q point) bool { return q.h <= level })
			level = points[kept-1].h
		} else if kept < 0 {
			kept = len(points)
		}
		volume += math.Log(float64(kept) / float64(len(points)))
		if level >= top-drop {
			return volume
		}
		for i := kept; i < len(points); i++ {
			points[i] = point{slices.Clone(points[i%kept].p), points[i%kept].h}
		}
		for i := range points {
			q := &points[i]
			for move := range 4 + 2*len(q.p) {
				k := move % len(q.p)
				old := q.p[k]
				inBox := s.nudge(q.p, k, finest, s.rng)
				accepted := inBox && h(q.p) >= level && s.allowed(q.p)
				if !accepted {
					q.p[k] = old
				}
			}
			q.h = h(q.p)
		}
	}
}
