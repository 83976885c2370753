package simd

// Strand is one lane's frames in memory of its own. Frame j starts at Values[At+j*Step].
type Strand struct {
	Values   []float64
	At, Step int
}

// Strands holds a strand for each lane.
type Strands = [Lanes]Strand

// Weave fills rows with frames of the given even width, each lane from its strand.
func (b Backend) Weave(rows []Row, width int, strands *Strands) {
	frames := checkStrands(rows, width, strands)
	if b != Portable && frames > 0 {
		weaveVector(rows, frames, width, strands)
		return
	}
	for lane, s := range strands {
		for j := range frames {
			Scatter(rows[j*width:], lane, s.Values[s.At+j*s.Step:][:width])
		}
	}
}

// Unweave is the inverse of Weave: it writes each lane of rows to its strand.
func (b Backend) Unweave(rows []Row, width int, strands *Strands) {
	frames := checkStrands(rows, width, strands)
	if b != Portable && frames > 0 {
		unweaveVector(rows, frames, width, strands)
		return
	}
	for lane, s := range strands {
		for j := range frames {
			Gather(s.Values[s.At+j*s.Step:][:width], rows[j*width:], lane)
		}
	}
}

// checkStrands returns the number of frames in rows. Machine code checks no bounds, so all of them are checked here.
func checkStrands(rows []Row, width int, strands *Strands) (frames int) {
	if width <= 0 || width%2 != 0 {
		panic("simd: a frame must hold pairs of values")
	}
	frames = len(rows) / width
	for lane := 0; lane < Lanes && frames > 0; lane++ {
		s := &strands[lane]
		last := s.At + (frames-1)*s.Step
		_, _ = s.Values[min(s.At, last)], s.Values[max(s.At, last)+width-1]
	}
	return frames
}
