#include "textflag.h"

// LINE puts a cache's least line size in R3, from four bits of CTR_EL0, and the code's first line in R4.
#define LINE(lowest) \
	UBFX $lowest, R2, $4, R4 \
	MOVD $4, R3              \
	LSL  R4, R3, R3          \
	NEG  R3, R4              \
	AND  R0, R4, R4

#define INNER_SHAREABLE $11
#define FULL_SYSTEM     $15

// func flushInstructions(code []byte)
TEXT ·flushInstructions(SB), NOSPLIT, $0-24
	MOVD code_base+0(FP), R0
	MOVD code_len+8(FP), R1
	ADD  R0, R1, R1
	MRS  CTR_EL0, R2

	LINE(16)

clean:
	DC  CVAU, R4
	ADD R3, R4, R4
	CMP R1, R4
	BLO clean
	DSB INNER_SHAREABLE

	LINE(0)

invalidate:
	WORD $0xD50B7524 // IC IVAU, R4
	ADD  R3, R4, R4
	CMP  R1, R4
	BLO  invalidate
	DSB  INNER_SHAREABLE
	ISB  FULL_SYSTEM
	RET
