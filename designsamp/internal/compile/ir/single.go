package ir

// The instructions on 32-bit words, two to a lane. The noise is made of them, and no formula is.
const (
	Add32 Op = 128 + iota // of float32 values, as are the next two
	Mul32
	Sqrt32
	Float32 // the float32 nearest to the int32 A
	AddBits32
	ShiftLeft32  // by Imm
	ShiftRight32 // by Imm
	Rotate32     // left by Imm, from 1 to 31
)
