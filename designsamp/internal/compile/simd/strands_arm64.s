#include "textflag.h"

// Both routines transpose two values of four lanes at a time. R8 to R11 walk the lanes' frames,
// R12 to R15 hold what is left of their steps after a frame, R4 counts the values of a frame, and R0 walks the rows.

#define ROW 128

// REST turns a lane's step, in values, into the bytes from the end of one frame to the start of the next.
#define REST(step) SUB R2, step, step; LSL $3, step, step

#define START \
	LDP 0(R3), (R8, R9)    \
	LDP 16(R3), (R10, R11) \
	LDP 32(R3), (R12, R13) \
	LDP 48(R3), (R14, R15) \
	REST(R12); REST(R13); REST(R14); REST(R15)

#define NEXT ADD R12, R8; ADD R13, R9; ADD R14, R10; ADD R15, R11

// func weaveQuad(rows *float64, frames, width int, q *quadStrands)
TEXT ·weaveQuad(SB), NOSPLIT, $0-32
	MOVD rows+0(FP), R0
	MOVD frames+8(FP), R1
	MOVD width+16(FP), R2
	MOVD q+24(FP), R3
	START

frame:
	MOVD R2, R4

pair:
	FMOVQ.P 16(R8), F0
	FMOVQ.P 16(R9), F1
	FMOVQ.P 16(R10), F2
	FMOVQ.P 16(R11), F3
	VZIP1   V1.D2, V0.D2, V4.D2
	VZIP1   V3.D2, V2.D2, V5.D2
	VZIP2   V1.D2, V0.D2, V6.D2
	VZIP2   V3.D2, V2.D2, V7.D2
	FSTPQ   (F4, F5), (R0)
	FSTPQ   (F6, F7), ROW(R0)
	ADD     $(2*ROW), R0
	SUBS    $2, R4
	BGT     pair

	NEXT
	SUBS $1, R1
	BNE  frame
	RET

// func unweaveQuad(rows *float64, frames, width int, q *quadStrands)
TEXT ·unweaveQuad(SB), NOSPLIT, $0-32
	MOVD rows+0(FP), R0
	MOVD frames+8(FP), R1
	MOVD width+16(FP), R2
	MOVD q+24(FP), R3
	START

frame:
	MOVD R2, R4

pair:
	FLDPQ   (R0), (F4, F5)
	FLDPQ   ROW(R0), (F6, F7)
	VZIP1   V6.D2, V4.D2, V0.D2
	VZIP2   V6.D2, V4.D2, V1.D2
	VZIP1   V7.D2, V5.D2, V2.D2
	VZIP2   V7.D2, V5.D2, V3.D2
	FMOVQ.P F0, 16(R8)
	FMOVQ.P F1, 16(R9)
	FMOVQ.P F2, 16(R10)
	FMOVQ.P F3, 16(R11)
	ADD     $(2*ROW), R0
	SUBS    $2, R4
	BGT     pair

	NEXT
	SUBS $1, R1
	BNE  frame
	RET
