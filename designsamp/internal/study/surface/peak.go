package surface

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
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
	const starts = 128
	top = math.Inf(-1)
	for i := range starts {
		if p := s.draw(i, starts); h(p) > top {
			best, top = slices.Clone(p), h(p)
		}
	}
	p := make([]float64, len(best))
	for range 1000 + 400*len(p) {
		copy(p, best)
		for range 1 + s.rng.IntN(2) {
			k := s.rng.IntN(len(p))
			s.nudge(p, k, 1e-3, s.rng)
			p[k] = min(max(p[k], s.axes[k].low), s.axes[k].high)
		}
		if v := h(p); v > top && s.allowed(p) {
			top = v
			copy(best, p)
		}
	}
	return best, top
}

// Peak is the maximum of a surface.
type Peak struct {
	// Best is the design, and Error the root mean square distance of each parameter from where it might be.
	Best, Error []float64
	// Regret is by how much ln P at Best is expected to fall short of the maximum.
	Regret float64
}

// Peak finds the maximum.
func (s *Surface) Peak() Peak {
	const variants = 48
	best, _ := s.climb(s.height(s.chosen.basis, s.chosen.theta))
	peak := Peak{Best: best, Error: make([]float64, len(best))}
	for range variants {
		h := s.variant()
		other, top := s.climb(h)
		peak.Regret += max(top-h(best), 0) / variants
		for k, v := range other {
			peak.Error[k] = math.Hypot(peak.Error[k], (v-best[k])/math.Sqrt(variants))
		}
	}
	return peak
}

// Inside is the share of the draws whose ln P is within drop of the maximum.
// The nearer to a half, the better they know the edge of that region. It is 1 if
// the region may reach beyond all of them, into designs that were not visited.
func (s *Surface) Inside(drop float64) float64 {
	const n = 1024
	h := s.height(s.chosen.basis, s.chosen.theta)
	_, top := s.climb(h)
	inside := 0.0
	for i := range n {
		if h(s.draw(i, n)) >= top-drop {
			inside += 1.0 / n
		}
	}
	// Draws fall off as P^L, so they say nothing of much slower designs.
	if inside > 0.99 && s.share < 1 {
		return 1
	}
	return min(inside, 0.99)
}

// Share is the part of the allowed designs whose ln P is within drop of the
// maximum, and the standard error of its logarithm. It hurries once stopped gives an error.
func (s *Surface) Share(drop float64, g effort.Goal, stopped func() error) (share, logError float64) {
	const variants, tries = 16, 1 << 14
	allowed := 0.0
	for range tries {
		if s.allowed(s.Space.Uniform(s.rng)) {
			allowed += 1.0 / tries
		}
	}
	n := max(16000/len(s.axes), 400)
	volume := s.logVolume(s.height(s.chosen.basis, s.chosen.theta), drop, 4*n)
	var squares, done float64
	for ; done == 0 || done < variants && stopped() == nil && (done < 4 || !g.Late()); done++ {
		squares += effort.Square(s.logVolume(s.variant(), drop, n) - volume)
		g.Report((done + 1) / variants)
	}
	logError = math.Sqrt(squares / done)
	allowed = max(allowed, 1.0/tries)
	return min(math.Exp(volume)*s.share/allowed, 1), math.Hypot(logError, math.Sqrt((1-min(allowed, 1))/(allowed*tries)))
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
	var points []point
	tried := 0
	for ; len(points) < n && (tried < 200*n || points == nil); tried++ {
		if p := s.uniform(s.rng); s.allowed(p) {
			points = append(points, point{p, h(p)})
		}
	}
	volume = math.Log(float64(len(points)) / float64(tried))
	for {
		slices.SortFunc(points, func(a, b point) int { return cmp.Compare(b.h, a.h) })
		level := min(points[len(points)/5].h, top-drop)
		kept := slices.IndexFunc(points, func(q point) bool { return q.h < level })
		if kept < 0 && level < top-drop && points[0].h > level { // most points tie, at one discrete design
			kept = slices.IndexFunc(points, func(q point) bool { return q.h <= level })
			level = points[kept-1].h
		} else if kept < 0 {
			kept = len(points)
		}
		if volume += math.Log(float64(kept) / float64(len(points))); level >= top-drop {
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
				if s.nudge(q.p, k, 0.3, s.rng) && h(q.p) >= level && s.allowed(q.p) {
					continue
				}
				q.p[k] = old
			}
			q.h = h(q.p)
		}
	}
}
