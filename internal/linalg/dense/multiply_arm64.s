//go:build !noasm

#include "textflag.h"

// Both kernels take a tileOperands in R0. R1 counts the depth, R2 to R5 walk the rows of A by R6,
// and R7 walks B by R8.
#define LOAD_OPERANDS \
	MOVD t+0(FP), R0 \
	MOVD 0(R0), R1   \
	LDP  8(R0), (R2, R3)  \
	LDP  24(R0), (R4, R5) \
	LDP  40(R0), (R6, R7) \
	MOVD 56(R0), R8

#define CLEAR(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16 \
	VEOR b.B16, b.B16, b.B16 \
	VEOR c.B16, c.B16, c.B16 \
	VEOR d.B16, d.B16, d.B16

// NEXT_LEFT fills both lanes of v with the next element of a row of A.
#define NEXT_LEFT(row, v) \
	VLD1R (row), [v.D2] \
	ADD   R6, row

// ADD_ROW adds v times the row of B in V24 to V29 to six sums.
#define ADD_ROW(v, s0, s1, s2, s3, s4, s5) \
	VFMLA V24.D2, v.D2, s0.D2 \
	VFMLA V25.D2, v.D2, s1.D2 \
	VFMLA V26.D2, v.D2, s2.D2 \
	VFMLA V27.D2, v.D2, s3.D2 \
	VFMLA V28.D2, v.D2, s4.D2 \
	VFMLA V29.D2, v.D2, s5.D2

// func wideTileNEON(t *tileOperands, sums *[48]float64)
TEXT ·wideTileNEON(SB), NOSPLIT, $0-16
	LOAD_OPERANDS
	CLEAR(V0, V1, V2, V3)
	CLEAR(V4, V5, V6, V7)
	CLEAR(V8, V9, V10, V11)
	CLEAR(V12, V13, V14, V15)
	CLEAR(V16, V17, V18, V19)
	CLEAR(V20, V21, V22, V23)

loop:
	ADD  $64, R7, R9
	VLD1 (R7), [V24.D2, V25.D2, V26.D2, V27.D2]
	VLD1 (R9), [V28.D2, V29.D2]
	ADD  R8, R7
	NEXT_LEFT(R2, V30)
	ADD_ROW(V30, V0, V1, V2, V3, V4, V5)
	NEXT_LEFT(R3, V31)
	ADD_ROW(V31, V6, V7, V8, V9, V10, V11)
	NEXT_LEFT(R4, V30)
	ADD_ROW(V30, V12, V13, V14, V15, V16, V17)
	NEXT_LEFT(R5, V31)
	ADD_ROW(V31, V18, V19, V20, V21, V22, V23)
	SUBS $1, R1
	BNE  loop

	MOVD   sums+8(FP), R0
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R0)
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R0)
	VST1.P [V8.D2, V9.D2, V10.D2, V11.D2], 64(R0)
	VST1.P [V12.D2, V13.D2, V14.D2, V15.D2], 64(R0)
	VST1.P [V16.D2, V17.D2, V18.D2, V19.D2], 64(R0)
	VST1.P [V20.D2, V21.D2, V22.D2, V23.D2], 64(R0)
	RET

// func narrowTileNEON(t *tileOperands, second int, sums *[48]float64)
TEXT ·narrowTileNEON(SB), NOSPLIT, $0-24
	LOAD_OPERANDS
	MOVD second+8(FP), R10
	CLEAR(V0, V1, V2, V3)

loop:
	ADD  R10, R7, R9
	VLD1 (R7), V24.D[0]
	VLD1 (R9), V24.D[1]
	ADD  R8, R7
	NEXT_LEFT(R2, V28)
	VFMLA V24.D2, V28.D2, V0.D2
	NEXT_LEFT(R3, V29)
	VFMLA V24.D2, V29.D2, V1.D2
	NEXT_LEFT(R4, V30)
	VFMLA V24.D2, V30.D2, V2.D2
	NEXT_LEFT(R5, V31)
	VFMLA V24.D2, V31.D2, V3.D2
	SUBS $1, R1
	BNE  loop

	MOVD sums+16(FP), R0
	VST1 [V0.D2, V1.D2, V2.D2, V3.D2], (R0)
	RET
