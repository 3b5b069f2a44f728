//go:build !purego

#include "textflag.h"

// These are the loops of block_portable.go, two lanes at a time. SSE2 is in every
// amd64 processor, and rounds as the scalar instructions do.

// TERM adds X4 times two lanes of the row at AX to a sum.
#define TERM(offset, sum) \
	MOVUPD offset(R10)(AX*1), X5; \
	MULPD  X4, X5;                \
	ADDPD  X5, sum

// func mulBlock(start []uint32, col []int32, val, dst, x []float64)
TEXT ·mulBlock(SB), NOSPLIT, $0-120
	MOVQ start_base+0(FP), SI
	MOVQ start_len+8(FP), CX
	MOVQ col_base+24(FP), R8
	MOVQ val_base+48(FP), R9
	MOVQ dst_base+72(FP), DI
	MOVQ x_base+96(FP), R10
	MOVL (SI), BX
	JMP  rows

row:
	ADDQ  $4, SI
	MOVL  (SI), DX
	XORPS X0, X0
	XORPS X1, X1
	XORPS X2, X2
	XORPS X3, X3
	JMP   arcs

arc:
	MOVL     (R8)(BX*4), AX
	SHLQ     $6, AX
	MOVSD    (R9)(BX*8), X4
	UNPCKLPD X4, X4
	TERM(0, X0)
	TERM(16, X1)
	TERM(32, X2)
	TERM(48, X3)
	INCQ     BX

arcs:
	CMPQ   BX, DX
	JLT    arc
	MOVUPD X0, (DI)
	MOVUPD X1, 16(DI)
	MOVUPD X2, 32(DI)
	MOVUPD X3, 48(DI)
	ADDQ   $64, DI

rows:
	DECQ CX
	JGT  row
	RET

// LANES adds (lane + X4) times two lanes of the row at SI to those at DI.
#define LANES(offset, lane) \
	MOVAPD lane, X5;       \
	ADDPD  X4, X5;         \
	MOVUPD offset(SI), X6; \
	MULPD  X6, X5;         \
	MOVUPD offset(DI), X6; \
	ADDPD  X6, X5;         \
	MOVUPD X5, offset(DI)

// func addRows(dst, src []float64, lane *[Width]float64, scale float64, byRow []float64)
TEXT ·addRows(SB), NOSPLIT, $0-88
	MOVQ   dst_base+0(FP), DI
	MOVQ   src_base+24(FP), SI
	MOVQ   lane+48(FP), AX
	MOVUPD (AX), X0
	MOVUPD 16(AX), X1
	MOVUPD 32(AX), X2
	MOVUPD 48(AX), X3
	MOVSD  scale+56(FP), X7
	MOVQ   byRow_base+64(FP), BX
	MOVQ   byRow_len+72(FP), CX
	JMP    rows

row:
	MOVSD    (BX), X4
	MULSD    X7, X4
	UNPCKLPD X4, X4
	LANES(0, X0)
	LANES(16, X1)
	LANES(32, X2)
	LANES(48, X3)
	ADDQ     $8, BX
	ADDQ     $64, SI
	ADDQ     $64, DI

rows:
	DECQ CX
	JPL  row
	RET
