//go:build !purego

#include "textflag.h"

// These are the portable loops of lanes.go, four lanes at a time. A row of a block is 64 bytes.

// func recurAVX(start []uint32, col []int32, val, dst, x, extra []float64, factors *[3]float64)
TEXT ·recurAVX(SB), NOSPLIT, $0-152
	MOVQ         start_base+0(FP), SI
	MOVQ         start_len+8(FP), CX
	MOVQ         col_base+24(FP), R8
	MOVQ         val_base+48(FP), R9
	MOVQ         dst_base+72(FP), DI
	MOVQ         x_base+96(FP), R10
	MOVQ         extra_base+120(FP), R11
	MOVQ         factors+144(FP), AX
	VBROADCASTSD (AX), Y8
	VBROADCASTSD 8(AX), Y9
	VBROADCASTSD 16(AX), Y10
	MOVL         (SI), BX
	JMP          rows

row:
	ADDQ   $4, SI
	MOVL   (SI), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	JMP    arcs

arc:
	MOVL         (R8)(BX*4), AX
	SHLQ         $6, AX
	VBROADCASTSD (R9)(BX*8), Y4
	VMULPD       (R10)(AX*1), Y4, Y2
	VMULPD       32(R10)(AX*1), Y4, Y3
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	INCQ         BX

arcs:
	CMPQ    BX, DX
	JLT     arc
	VMULPD  Y8, Y0, Y0
	VMULPD  Y8, Y1, Y1
	VMULPD  (DI), Y9, Y2
	VMULPD  32(DI), Y9, Y3
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	VMULPD  (R11), Y10, Y2
	VMULPD  32(R11), Y10, Y3
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, R11

rows:
	DECQ CX
	JGT  row
	VZEROUPPER
	RET

// func combineAVX(dst, src []float64, keep, add *Lanes, byRow []float64)
TEXT ·combineAVX(SB), NOSPLIT, $0-88
	MOVQ    dst_base+0(FP), DI
	MOVQ    src_base+24(FP), SI
	MOVQ    keep+48(FP), AX
	VMOVUPD (AX), Y8
	VMOVUPD 32(AX), Y9
	MOVQ    add+56(FP), AX
	VMOVUPD (AX), Y10
	VMOVUPD 32(AX), Y11
	MOVQ    byRow_base+64(FP), BX
	MOVQ    byRow_len+72(FP), CX
	JMP     rows

row:
	VBROADCASTSD (BX), Y4
	VMULPD       (SI), Y4, Y2
	VMULPD       32(SI), Y4, Y3
	VMULPD       Y10, Y2, Y2
	VMULPD       Y11, Y3, Y3
	VMULPD       (DI), Y8, Y0
	VMULPD       32(DI), Y9, Y1
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	ADDQ         $8, BX
	ADDQ         $64, SI
	ADDQ         $64, DI

rows:
	DECQ CX
	JPL  row
	VZEROUPPER
	RET

// func addDotsAVX(sums *Lanes, a, b, byRow []float64)
TEXT ·addDotsAVX(SB), NOSPLIT, $0-80
	MOVQ    sums+0(FP), AX
	VMOVUPD (AX), Y0
	VMOVUPD 32(AX), Y1
	MOVQ    a_base+8(FP), SI
	MOVQ    b_base+32(FP), DI
	MOVQ    byRow_base+56(FP), BX
	MOVQ    byRow_len+64(FP), CX
	JMP     rows

row:
	VBROADCASTSD (BX), Y4
	VMULPD       (SI), Y4, Y2
	VMULPD       32(SI), Y4, Y3
	VMULPD       (DI), Y2, Y2
	VMULPD       32(DI), Y3, Y3
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	ADDQ         $8, BX
	ADDQ         $64, SI
	ADDQ         $64, DI

rows:
	DECQ    CX
	JPL     row
	VMOVUPD Y0, (AX)
	VMOVUPD Y1, 32(AX)
	VZEROUPPER
	RET
