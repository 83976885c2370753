package noise

import (
	"math"
	"math/bits"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// line is a·x + b. The conversion forbids fusing, which the vector code does not do.
func line(a, x, b float32) float32 { return float32(a*x) + b }

// fillPortable is the twin of Code. It works in passes
// over a row, whose short, independent iterations a processor overlaps.
func fillPortable(s *State, rows []simd.NoiseRow) {
	var words [2][simd.Lanes]uint32
	var radius simd.NoiseRow
	for row := 0; row < len(rows); row += 2 {
		for i := range simd.Lanes {
			a, b, c, d := s[0][i], s[1][i], s[2][i], s[3][i]
			words[0][i] = bits.RotateLeft32(a+d, 7) + a
			a, b, c, d = a^d^b, b^c^a, c^a^b<<9, bits.RotateLeft32(d^b, 11)
			words[1][i] = bits.RotateLeft32(a+d, 7) + a
			s[0][i], s[1][i], s[2][i], s[3][i] = a^d^b, b^c^a, c^a^b<<9, bits.RotateLeft32(d^b, 11)
		}
		for i, w := range &words[0] {
			t := int32(math.Float32bits(float32(int32(w>>1))+0.5) - logBias)
			f := math.Float32frombits(uint32(t&mantissa+rootHalf)) - 1
			p := line(line(line(line(log8, f, log7), f, log6), f, log5), f, log4)
			p = line(line(line(line(p, f, log3), f, log2), f, log1), f, log0)
			radius[i] = line(p, f, float32(float32(t>>23)*logScale))
		}
		first, second := &rows[row], &rows[row+1]
		for i, w := range &words[1] {
			// The angle covers half the circle, and the radius has a random sign.
			r := math.Float32frombits(math.Float32bits(float32(math.Sqrt(float64(radius[i])))) ^ w<<31)
			t := float32(int32(w)) * 0x1p-32
			q := t * t
			first[i] = line(line(line(line(cos4, q, cos3), q, cos2), q, cos1), q, cos0) * r
			second[i] = line(line(line(line(sin4, q, sin3), q, sin2), q, sin1), q, sin0) * t * r
		}
	}
}
