package noise

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// table holds the constants of vector_amd64.h, each in every lane.
var table = func() (t [26][simd.Lanes]uint32) {
	words := []uint32{logBias, mantissa, rootHalf}
	for _, v := range []float32{
		0.5, 1, logScale, 0x1p-32,
		log0, log1, log2, log3, log4, log5, log6, log7, log8,
		sin0, sin1, sin2, sin3, sin4, cos0, cos1, cos2, cos3, cos4,
	} {
		words = append(words, math.Float32bits(v))
	}
	for i, w := range words {
		for lane := range t[i] {
			t[i][lane] = w
		}
	}
	return t
}()

func fillVector(backend simd.Backend, s *State, rows []simd.NoiseRow) bool {
	switch backend {
	case simd.AVX512:
		fillAVX512(&s[0][0], &rows[0][0], len(rows)/batch, &table[0][0])
	case simd.AVX2:
		fillAVX2(&s[0][0], &rows[0][0], len(rows)/batch, &table[0][0])
		fillAVX2(&s[0][8], &rows[0][8], len(rows)/batch, &table[0][0])
	default:
		return false
	}
	return true
}

//go:noescape
func fillAVX512(state *uint32, rows *float32, batches int, table *uint32)

//go:noescape
func fillAVX2(state *uint32, rows *float32, batches int, table *uint32)
