//go:build !purego

#include "textflag.h"

// One element of a row of a, times the strip's row in Y8 and Y9.
#define ACCUMULATE(element, low, high) \
	VBROADCASTSD element, Y10; \
	VFMADD231PD  Y8, Y10, low; \
	VFMADD231PD  Y9, Y10, high

// Adds one row of the tile to c, and moves DI to the next row.
#define STORE(low, high) \
	VADDPD  (DI), low, low;     \
	VADDPD  32(DI), high, high; \
	VMOVUPD low, (DI);          \
	VMOVUPD high, 32(DI);       \
	ADDQ    DX, DI

// func addTileAVX2(c *float64, cStride int, a *float64, aStride int, strip *float64, depth int)
TEXT ·addTileAVX2(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DI
	MOVQ cStride+8(FP), DX
	MOVQ a+16(FP), SI
	MOVQ aStride+24(FP), AX
	MOVQ strip+32(FP), BX
	MOVQ depth+40(FP), CX
	SHLQ $3, DX
	SHLQ $3, AX
	LEAQ (AX)(AX*2), R8

	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

next:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ACCUMULATE((SI), Y0, Y1)
	ACCUMULATE((SI)(AX*1), Y2, Y3)
	ACCUMULATE((SI)(AX*2), Y4, Y5)
	ACCUMULATE((SI)(R8*1), Y6, Y7)
	ADDQ $8, SI
	ADDQ $64, BX
	DECQ CX
	JNZ  next

	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	VZEROUPPER
	RET
