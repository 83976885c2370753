#include "textflag.h"

// The frame makes the assembler save the link register.

// func call(code *byte, args *arguments)
TEXT ·call(SB), NOSPLIT, $16-16
	MOVD code+0(FP), R1
	MOVD args+8(FP), R0
	CALL (R1)
	RET
