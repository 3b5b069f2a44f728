//go:build !purego

#include "textflag.h"

// func each(table unsafe.Pointer, size uintptr, first *uint32, stride uintptr, count int)
TEXT ·each(SB), NOSPLIT, $0-40
	MOVQ table+0(FP), DI
	MOVQ size+8(FP), BX
	MOVQ first+16(FP), SI
	MOVQ stride+24(FP), DX
	MOVQ count+32(FP), CX

next:
	MOVL       (SI), AX
	IMULQ      BX, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       DX, SI
	DECQ       CX
	JNZ        next
	RET
