#include "textflag.h"

#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

// NEXT draws 32 bits in each lane from the generator in V0 to V3.
#define NEXT(to) \
	VPADDD     V0, V3, to; \
	VPROLD     $7, to, to; \
	VPADDD     V0, to, to; \
	VPSLLD     $9, V1, V15; \
	VPXORD     V1, V3, V3; \
	VPTERNLOGD $0x96, V0, V2, V1; \
	VPTERNLOGD $0x96, V0, V15, V2; \
	VPXORD     V3, V0, V0; \
	VPROLD     $11, V3, V3

// func fillAVX512(state *uint32, rows *float32, batches int, table *uint32)
TEXT ·fillAVX512(SB), NOSPLIT, $192-32
	MOVQ state+0(FP), AX
	MOVQ rows+8(FP), DI
	MOVQ batches+16(FP), CX
	MOVQ table+24(FP), BX
#include "vector_amd64.h"
	RET
