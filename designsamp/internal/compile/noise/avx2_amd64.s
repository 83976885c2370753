#include "textflag.h"

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

// NEXT draws 32 bits in each lane from the generator in V0 to V3.
#define NEXT(to) \
	VPADDD V0, V3, to; \
	VPSRLD $25, to, V15; \
	VPSLLD $7, to, to; \
	VPOR   V15, to, to; \
	VPADDD V0, to, to; \
	VPSLLD $9, V1, V15; \
	VPXOR  V0, V2, V2; \
	VPXOR  V1, V3, V3; \
	VPXOR  V2, V1, V1; \
	VPXOR  V3, V0, V0; \
	VPXOR  V15, V2, V2; \
	VPSRLD $21, V3, V15; \
	VPSLLD $11, V3, V3; \
	VPOR   V15, V3, V3

// func fillAVX2(state *uint32, rows *float32, batches int, table *uint32)
TEXT ·fillAVX2(SB), NOSPLIT, $192-32
	MOVQ state+0(FP), AX
	MOVQ rows+8(FP), DI
	MOVQ batches+16(FP), CX
	MOVQ table+24(FP), BX
#include "vector_amd64.h"
	RET
