package simd

import (
	"math"
	"unsafe"
)

// RowBytes is the displacement of one row.
const RowBytes = uint64(unsafe.Sizeof(Row{}))

// Table holds a record for each iteration of a loop. It is immutable.
type Table struct {
	words []uint64
	width int
	// largest holds each word's largest value over the records, which bounds it as a displacement.
	largest []uint64
}

// NewTable takes over records of the given width. A word is the bits of a number,
// or a displacement: a whole number of float64s, in bytes.
func NewTable(words []uint64, width int) *Table {
	t := &Table{words: words, width: width, largest: make([]uint64, width)}
	for at := 0; at < len(words); at += width {
		for k, word := range words[at:][:width] {
			if word%8 != 0 {
				word = math.MaxUint64 // no displacement
			}
			t.largest[k] = max(t.largest[k], word)
		}
	}
	return t
}

// Len is the number of records.
func (t *Table) Len() int { return len(t.words) / t.width }

// records is part of a table. The zero value serves a loop that walks none.
type records struct {
	words []uint64
	width int
}

// displacedRow is the last row that a program reaches in a stream through one word.
type displacedRow struct{ stream, word, row int }

// Walk is Run for a program that reads a table, over the n records from first on.
func (r *Runner) Walk(t *Table, first, n int, noise []NoiseRow, streams ...Stream) {
	if n <= 0 {
		return
	}
	for _, d := range r.program.displaced {
		if t.largest[d.word] > math.MaxInt32 {
			panic("simd: a word of the table is no displacement")
		}
		beyond := t.largest[d.word] + RowBytes - 1
		streams[d.stream].check(n, d.row+1+int(beyond/RowBytes))
	}
	r.run(n, noise, records{t.words[first*t.width : (first+n)*t.width : len(t.words)], t.width}, streams)
}
