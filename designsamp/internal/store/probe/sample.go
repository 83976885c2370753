package probe

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// A sample holds up to sampleNumbers numbers, which keeps its file small, but within these counts of points.
const (
	sampleNumbers            = 1 << 15
	fewestPoints, mostPoints = 16, 512
)

// sample is a bottom-k sketch: it keeps the points with the lowest hashes. That
// is a uniform sample of all that were offered, which does not depend on their order or on the threads.
type sample struct {
	// limit is the hash that a point must be below. It is zero until begin, and most offers read nothing else.
	limit  atomic.Uint64
	mu     sync.Mutex
	points []point // by rising hash
}

type point struct {
	hash uint64
	// values holds so many coordinates, and then the design.
	values      []float32
	coordinates int
}

func (s *sample) begin() { s.limit.Store(math.MaxUint64) }

func (s *sample) offer(x, p []float64) {
	hash := mix(sumOfBits(x) + sumOfBits(p))
	if hash >= s.limit.Load() {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	i, known := slices.BinarySearchFunc(s.points, hash, func(pt point, h uint64) int { return cmp.Compare(pt.hash, h) })
	if known {
		return
	}
	pt := point{hash: hash, coordinates: len(x)}
	for _, v := range slices.Concat(x, p) {
		pt.values = append(pt.values, float32(v))
	}
	if len(pt.values) == 0 {
		return
	}
	s.points = slices.Insert(s.points, i, pt)
	if most := min(max(sampleNumbers/len(pt.values), fewestPoints), mostPoints); len(s.points) > most {
		s.limit.Store(s.points[most].hash)
		s.points = s.points[:most]
	}
}

func (s *sample) kept() []point {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.points)
}

func sumOfBits(values []float64) (sum uint64) {
	for _, v := range values {
		sum += math.Float64bits(v)
	}
	return sum
}

// mix is the finaliser of SplitMix64, in which every bit of the result depends on every bit of z.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
