#include "textflag.h"

// Both routines transpose two values of four lanes at a time. R8 to R11 point at the lanes' frames,
// AX counts the values of a frame, and DI walks the rows.

#define ROW 128

#define START \
	MOVQ 0(SI), R8   \
	MOVQ 8(SI), R9   \
	MOVQ 16(SI), R10 \
	MOVQ 24(SI), R11

// NEXT moves a lane on by its step. Sixteen strands are too many for the processor to see what
// comes next, so it also asks for the frame eight steps on. A prefetch cannot fault.
#define NEXT(step, frame) \
	MOVQ step(SI), BX        \
	SHLQ $3, BX              \
	ADDQ BX, frame           \
	PREFETCHT0 (frame)(BX*8)

// func weaveQuad(rows *float64, frames, width int, q *quadStrands)
TEXT ·weaveQuad(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), DI
	MOVQ frames+8(FP), CX
	MOVQ width+16(FP), DX
	MOVQ q+24(FP), SI
	START

frame:
	XORQ AX, AX

pair:
	VMOVUPD     (R8)(AX*8), X0
	VMOVUPD     (R9)(AX*8), X1
	VINSERTF128 $1, (R10)(AX*8), Y0, Y0
	VINSERTF128 $1, (R11)(AX*8), Y1, Y1
	VUNPCKLPD   Y1, Y0, Y2
	VUNPCKHPD   Y1, Y0, Y3
	VMOVUPD     Y2, (DI)
	VMOVUPD     Y3, ROW(DI)
	ADDQ        $(2*ROW), DI
	ADDQ        $2, AX
	CMPQ        AX, DX
	JLT         pair

	NEXT(32, R8)
	NEXT(40, R9)
	NEXT(48, R10)
	NEXT(56, R11)
	DECQ CX
	JNZ  frame
	VZEROUPPER
	RET

// func unweaveQuad(rows *float64, frames, width int, q *quadStrands)
TEXT ·unweaveQuad(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), DI
	MOVQ frames+8(FP), CX
	MOVQ width+16(FP), DX
	MOVQ q+24(FP), SI
	START

frame:
	XORQ AX, AX

pair:
	VMOVUPD      (DI), Y2
	VMOVUPD      ROW(DI), Y3
	VUNPCKLPD    Y3, Y2, Y0
	VUNPCKHPD    Y3, Y2, Y1
	VMOVUPD      X0, (R8)(AX*8)
	VMOVUPD      X1, (R9)(AX*8)
	VEXTRACTF128 $1, Y0, (R10)(AX*8)
	VEXTRACTF128 $1, Y1, (R11)(AX*8)
	ADDQ         $(2*ROW), DI
	ADDQ         $2, AX
	CMPQ         AX, DX
	JLT          pair

	NEXT(32, R8)
	NEXT(40, R9)
	NEXT(48, R10)
	NEXT(56, R11)
	DECQ CX
	JNZ  frame
	VZEROUPPER
	RET
