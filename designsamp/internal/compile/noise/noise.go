// Package noise draws rows of standard Gaussian numbers.
//
// Each lane has its own xoshiro128++ generator (Blackman and Vigna), and the
// Box-Muller transform runs in float32. The numbers have 24 bits of precision
// and reach 6.66 standard deviations. Every back end gives the same bits.
package noise

import (
	"math"
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// State is the four words of each lane's generator.
type State [4][simd.Lanes]uint32

// Source is a stream of noise, for one goroutine.
type Source struct {
	State State
	// vectors are the loops that fill rows, the longest first. There are none in portable Go.
	vectors []*simd.SourceRunner
	buffer  []simd.NoiseRow
}

// New returns a source seeded from rng.
func New(rng *rand.Rand, backend simd.Backend) *Source {
	s := &Source{}
	for _, loop := range loops(backend) {
		s.vectors = append(s.vectors, loop.NewRunner())
	}
	for lane := range simd.Lanes {
		for word := range s.State {
			s.State[word][lane] = rng.Uint32()
		}
		s.State[0][lane] |= 1 // never all zero
	}
	return s
}

// Rows are drawn in batches, and what is left of the last one is dropped, so the batch is part of every seed's stream.
// LongBatch changes no number. It gives the processor enough chains of dependent instructions to overlap.
const batch, LongBatch = 4, 16

// Rows returns n fresh rows, valid until the next call.
func (s *Source) Rows(n int) []simd.NoiseRow {
	padded := (max(n, 1) + batch - 1) / batch * batch
	if len(s.buffer) < padded {
		s.buffer = make([]simd.NoiseRow, padded)
	}
	rows := s.buffer[:padded]
	for _, v := range s.vectors {
		rows = v.Fill(s.State[:], rows)
	}
	fillPortable(&s.State, rows)
	return s.buffer[:n]
}

// Polynomials interpolated at Chebyshev nodes, lowest power first, each good to 1e-7.
const (
	// −2 ln(1+f)/f for 1+f from √½ to √2
	log0, log1, log2, log3, log4 = -2, 0.99999994, -0.66668385, 0.50002706, -0.39911866
	log5, log6, log7, log8       = 0.33155987, -0.29954803, 0.28538516, -0.17066626
	// sin(πt)/t and cos(πt) in t², for |t| ≤ ½
	sin0, sin1, sin2, sin3, sin4 = 3.1415927, -5.1677103, 2.5500774, -0.59829038, 0.077655911
	cos0, cos1, cos2, cos3, cos4 = 0.99999994, -4.934793, 4.0584106, -1.3318729, 0.21968243
)

const (
	rootHalf = 0x3f3504f3        // the bits of √½
	logBias  = rootHalf + 31<<23 // also divides the uniform by 2^31
	mantissa = 1<<23 - 1
	logScale = -2 * math.Ln2
)
