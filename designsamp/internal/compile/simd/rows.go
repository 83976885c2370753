package simd

import (
	"math"
	"unsafe"
)

// Fill returns a row with v in every lane.
func Fill(v float64) (r Row) {
	for i := range r {
		r[i] = v
	}
	return r
}

// Mask returns the lane value that a kernel reads as true or false.
func Mask(v bool) float64 {
	if v {
		return math.Float64frombits(math.MaxUint64)
	}
	return 0
}

// Broadcast puts values[i] in every lane of rows[i].
func Broadcast(rows []Row, values []float64) {
	for i, v := range values {
		rows[i] = Fill(v)
	}
}

// Gather fills values from one lane of rows, and returns it.
func Gather(values []float64, rows []Row, lane int) []float64 {
	for i := range values {
		values[i] = rows[i][lane]
	}
	return values
}

// Scatter writes values to one lane of rows.
func Scatter(rows []Row, lane int, values []float64) {
	for i, v := range values {
		rows[i][lane] = v
	}
}

// Cycle returns rows whose lanes take the vectors in turn, from the one numbered first, and start again when those run out.
func Cycle(vectors [][]float64, first int) []Row {
	rows := make([]Row, len(vectors[0]))
	for lane := range Lanes {
		Scatter(rows, lane, vectors[(first+lane)%len(vectors)])
	}
	return rows
}

// CopyLane copies one lane of src to one lane of dst.
func CopyLane(dst []Row, to int, src []Row, from int) {
	for i := range dst {
		dst[i][to] = src[i][from]
	}
}

// Flat views rows as one run of numbers.
func Flat(rows []Row) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows)*Lanes)
}
