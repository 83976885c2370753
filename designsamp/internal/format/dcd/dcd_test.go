package dcd

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// .ci/formats has other programs read such a file.
func TestRecords(t *testing.T) {
	var file bytes.Buffer
	path := xyz.Path{Dim: 3, Dt: 0.5, Frames: [][]float64{{1, 2, 3, 4, 5, 6}, {0, 0, 0.5, 0, 0, -0.5}}}
	if err := Write(&file, []float64{2, 3, 4}, path); err != nil {
		t.Fatal(err)
	}
	word := binary.LittleEndian.Uint32
	var sizes []uint32
	var last []byte
	for rest := file.Bytes(); len(rest) > 0; {
		size := word(rest)
		if word(rest[4+size:]) != size {
			t.Fatalf("record %d does not end with its size", len(sizes))
		}
		sizes = append(sizes, size)
		last, rest = rest[4:4+size], rest[8+size:]
	}
	if want := []uint32{84, 84, 4, 48, 8, 8, 8, 48, 8, 8, 8}; !slices.Equal(sizes, want) {
		t.Errorf("the records have the sizes %v, not %v", sizes, want)
	}
	if math.Float32frombits(word(last)) != 5 || math.Float32frombits(word(last[4:])) != -5 {
		t.Errorf("the last z are % x", last)
	}
}
