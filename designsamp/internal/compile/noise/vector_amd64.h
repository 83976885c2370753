// The loop that both vector widths share; fillPortable is its Go twin.
// AX is the state, DI the rows, CX the count of batches and BX the table.
// Two Box-Muller pairs are made side by side, to hide their latency.

#define BIAS     (0*64)(BX)
#define MANTISSA (1*64)(BX)
#define ROOT     (2*64)(BX)
#define HALF     (3*64)(BX)
#define ONE      (4*64)(BX)
#define LOGSCALE (5*64)(BX)
#define TURN     (6*64)(BX)
#define LOG(k)   ((7+k)*64)(BX)
#define SIN(k)   ((16+k)*64)(BX)
#define COS(k)   ((21+k)*64)(BX)

// BOTH applies op with a constant to two registers.
#define BOTH(op, constant, a, b, toA, toB) VMOVUPS constant, V14; op V14, a, toA; op V14, b, toB
// HORNER takes two polynomials p, at x, one step on.
#define HORNER(constant, pA, xA, pB, xB) BOTH(VADDPS, constant, pA, pB, pA, pB); VMULPS xA, pA, pA; VMULPS xB, pB, pB

	LEAQ    63(SP), DX
	ANDQ    $-64, DX
	VMOVUPS 0(AX), V0
	VMOVUPS 64(AX), V1
	VMOVUPS 128(AX), V2
	VMOVUPS 192(AX), V3

loop:
	NEXT(V4)
	NEXT(V5)
	NEXT(V9)
	NEXT(V10)

	// Reduce the radii's logarithms to V6 and V11. Their exponents wait in the rows.
	VPSRLD    $1, V4, V4
	VPSRLD    $1, V9, V9
	VCVTDQ2PS V4, V4
	VCVTDQ2PS V9, V9
	BOTH(VADDPS, HALF, V4, V9, V4, V9)
	BOTH(VPSUBD, BIAS, V4, V9, V4, V9)
	BOTH(VANDPS, MANTISSA, V4, V9, V6, V11)
	BOTH(VPADDD, ROOT, V6, V11, V6, V11)
	BOTH(VSUBPS, ONE, V6, V11, V6, V11)
	VPSRAD    $23, V4, V4
	VPSRAD    $23, V9, V9
	VCVTDQ2PS V4, V4
	VCVTDQ2PS V9, V9
	BOTH(VMULPS, LOGSCALE, V4, V9, V4, V9)
	VMOVUPS   V4, 0(DI)
	VMOVUPS   V9, 128(DI)

	// Square the angles into V5 and V10. The angles wait in the rows, and the signs on the stack.
	VPSLLD    $31, V5, V4
	VPSLLD    $31, V10, V9
	VMOVUPS   V4, 0(DX)
	VMOVUPS   V9, 64(DX)
	VCVTDQ2PS V5, V5
	VCVTDQ2PS V10, V10
	BOTH(VMULPS, TURN, V5, V10, V5, V10)
	VMOVUPS   V5, 64(DI)
	VMOVUPS   V10, 192(DI)
	VMULPS    V5, V5, V5
	VMULPS    V10, V10, V10

	// The six polynomials advance together: logarithms in V4 and V9, cosines in V7 and V12, sines in V8 and V13.
	BOTH(VMULPS, LOG(8), V6, V11, V4, V9)
	HORNER(LOG(7), V4, V6, V9, V11)
	HORNER(LOG(6), V4, V6, V9, V11)
	BOTH(VMULPS, COS(4), V5, V10, V7, V12)
	BOTH(VMULPS, SIN(4), V5, V10, V8, V13)
	HORNER(LOG(5), V4, V6, V9, V11)
	HORNER(COS(3), V7, V5, V12, V10)
	HORNER(LOG(4), V4, V6, V9, V11)
	HORNER(SIN(3), V8, V5, V13, V10)
	HORNER(LOG(3), V4, V6, V9, V11)
	HORNER(COS(2), V7, V5, V12, V10)
	HORNER(LOG(2), V4, V6, V9, V11)
	HORNER(SIN(2), V8, V5, V13, V10)
	HORNER(LOG(1), V4, V6, V9, V11)
	HORNER(LOG(0), V4, V6, V9, V11)
	VADDPS    0(DI), V4, V4
	VADDPS    128(DI), V9, V9
	VSQRTPS   V4, V4
	VSQRTPS   V9, V9
	HORNER(COS(1), V7, V5, V12, V10)
	HORNER(SIN(1), V8, V5, V13, V10)
	HORNER(SIN(0), V8, 64(DI), V13, 192(DI))
	VXORPS    0(DX), V4, V4
	VXORPS    64(DX), V9, V9
	HORNER(COS(0), V7, V4, V12, V9)
	VMULPS    V4, V8, V8
	VMULPS    V9, V13, V13

	VMOVUPS V7, 0(DI)
	VMOVUPS V8, 64(DI)
	VMOVUPS V12, 128(DI)
	VMOVUPS V13, 192(DI)
	ADDQ    $256, DI
	DECQ    CX
	JNZ     loop

	VMOVUPS V0, 0(AX)
	VMOVUPS V1, 64(AX)
	VMOVUPS V2, 128(AX)
	VMOVUPS V3, 192(AX)
	VZEROUPPER
