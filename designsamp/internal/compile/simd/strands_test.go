package simd

import (
	"slices"
	"testing"
)

// numbered has strands that run forward, backward and not at all, and whose every value is its own.
func numbered(frames, width int) (strands Strands) {
	for lane := range strands {
		values := make([]float64, (2*frames+1)*width+lane)
		for i := range values {
			values[i] = float64(1 + i*Lanes + lane)
		}
		strands[lane] = Strand{Values: values, At: frames*width + lane, Step: (lane%3 - 1) * width}
	}
	return strands
}

func TestWeaveAndUnweave(t *testing.T) {
	const frames = 5
	for _, backend := range Available() {
		for _, width := range []int{2, 6, 30} {
			strands, rows := numbered(frames, width), make([]Row, frames*width)
			backend.Weave(rows, width, &strands)
			want := numbered(frames, width)
			for i := range rows {
				for lane, s := range strands {
					at := s.At + i/width*s.Step + i%width
					if rows[i][lane] != s.Values[at] {
						t.Fatalf("%s, width %d: row %d of lane %d is %g", backend, width, i, lane, rows[i][lane])
					}
					rows[i][lane] *= -1
					want[lane].Values[at] = rows[i][lane]
				}
			}
			backend.Unweave(rows, width, &strands)
			for lane, s := range strands {
				if !slices.Equal(s.Values, want[lane].Values) {
					t.Errorf("%s, width %d: lane %d is %v", backend, width, lane, s.Values)
				}
			}
		}
	}
}

func TestAStrandThatIsTooShortPanics(t *testing.T) {
	const frames, width = 5, 2
	for _, backend := range Available() {
		for _, step := range []int{2 * width, -2 * width} {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s wrote beyond a strand with the step %d", backend, step)
					}
				}()
				strands := numbered(frames, width)
				strands[1].Step = step
				backend.Unweave(make([]Row, frames*width), width, &strands)
			}()
		}
	}
}
