//go:build amd64 || arm64

package simd

// quad is the number of lanes that the assembly moves at once: those of one AVX2 register, or two of NEON.
const quad = 4

// quadStrands is what the assembly reads of some strands: the first frames, and the steps in values.
type quadStrands struct {
	first [quad]*float64
	steps [quad]int
}

func (q *quadStrands) set(strands []Strand) {
	for k := range quad {
		s := &strands[k]
		q.first[k], q.steps[k] = &s.Values[s.At], s.Step
	}
}

func weaveVector(rows []Row, frames, width int, strands *Strands) {
	var q quadStrands
	for lane := 0; lane < Lanes; lane += quad {
		q.set(strands[lane:])
		weaveQuad(&rows[0][lane], frames, width, &q)
	}
}

func unweaveVector(rows []Row, frames, width int, strands *Strands) {
	var q quadStrands
	for lane := 0; lane < Lanes; lane += quad {
		q.set(strands[lane:])
		unweaveQuad(&rows[0][lane], frames, width, &q)
	}
}

//go:noescape
func weaveQuad(rows *float64, frames, width int, q *quadStrands)

//go:noescape
func unweaveQuad(rows *float64, frames, width int, q *quadStrands)
