//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This is merge_portable.go, operation for operation, without the bounds checks.

// func mergeInto(m *merger, src *Entries, lo, hi uint32, scale float64)
TEXT ·mergeInto(SB), NOSPLIT, $0-32
	MOVQ  m+0(FP), AX
	MOVQ  merger_table(AX), R8
	MOVL  merger_mask(AX), R9
	MOVL  merger_base(AX), R10
	MOVL  merger_used(AX), R11
	MOVL  merger_start(AX), BX
	MOVQ  merger_dst(AX), AX
	MOVQ  Entries_Node(AX), R12
	LEAQ  (R12)(BX*4), R12       // the row's nodes
	MOVQ  Entries_Value(AX), R13
	LEAQ  (R13)(BX*8), R13       // its sums
	MOVQ  src+8(FP), AX
	MOVL  hi+20(FP), BX
	MOVQ  Entries_Node(AX), SI
	LEAQ  (SI)(BX*4), SI
	MOVQ  Entries_Value(AX), DI
	LEAQ  (DI)(BX*8), DI
	MOVSD scale+24(FP), X1
	MOVQ  $const_golden, R14
	MOVL  lo+16(FP), CX
	SUBQ  BX, CX                 // counts up to 0
	JZ    done

next:
	MOVL  (SI)(CX*4), AX
	MOVL  AX, (R12)(R11*4)
	MOVQ  $0, (R13)(R11*8)
	MOVQ  AX, BX
	IMULQ R14, BX
	SHRQ  $32, BX

probe:
	ANDL    R9, BX
	MOVL    (R8)(BX*4), DX
	SUBL    R10, DX
	CMPL    DX, R11
	CMOVLCC R11, DX
	CMPL    AX, (R12)(DX*4)
	JNE     collision
	LEAL    (R10)(DX*1), AX
	MOVL    AX, (R8)(BX*4)
	MOVSD   (DI)(CX*8), X0
	MULSD   X1, X0
	ADDSD   (R13)(DX*8), X0
	MOVSD   X0, (R13)(DX*8)
	CMPL    DX, R11
	SBBL    $-1, R11         // adds 1 unless the node was seen
	INCQ    CX
	JNZ     next

done:
	MOVQ m+0(FP), AX
	MOVL R11, merger_used(AX)
	RET

collision:
	INCL BX
	JMP  probe

// This gives the same result with a branch for a node that has been seen. No load then waits
// for the last store, which is quicker where the branch is seldom taken.

// func mergeMostlyNew(m *merger, src *Entries, lo, hi uint32, scale float64)
TEXT ·mergeMostlyNew(SB), NOSPLIT, $0-32
	XORPS X2, X2
	MOVQ  m+0(FP), AX
	MOVQ  merger_table(AX), R8
	MOVL  merger_mask(AX), R9
	MOVL  merger_base(AX), R10
	MOVL  merger_used(AX), R11
	MOVL  merger_start(AX), BX
	MOVQ  merger_dst(AX), AX
	MOVQ  Entries_Node(AX), R12
	LEAQ  (R12)(BX*4), R12       // the row's nodes
	MOVQ  Entries_Value(AX), R13
	LEAQ  (R13)(BX*8), R13       // its sums
	MOVQ  src+8(FP), AX
	MOVL  hi+20(FP), BX
	MOVQ  Entries_Node(AX), SI
	LEAQ  (SI)(BX*4), SI
	MOVQ  Entries_Value(AX), DI
	LEAQ  (DI)(BX*8), DI
	MOVSD scale+24(FP), X1
	MOVQ  $const_golden, R14
	MOVL  lo+16(FP), CX
	SUBQ  BX, CX                 // counts up to 0
	JZ    done

next:
	MOVL  (SI)(CX*4), AX
	MOVQ  AX, BX
	IMULQ R14, BX
	SHRQ  $32, BX
	MOVSD (DI)(CX*8), X0
	MULSD X1, X0

probe:
	ANDL  R9, BX
	MOVL  (R8)(BX*4), DX
	SUBL  R10, DX
	CMPL  DX, R11
	JCS   taken
	MOVL  AX, (R12)(R11*4)
	LEAL  (R10)(R11*1), AX
	MOVL  AX, (R8)(BX*4)
	ADDSD X2, X0           // as the portable loop does, which turns -0 into 0
	MOVSD X0, (R13)(R11*8)
	INCL  R11
	INCQ  CX
	JNZ   next

done:
	MOVQ m+0(FP), AX
	MOVL R11, merger_used(AX)
	RET

taken:
	CMPL  AX, (R12)(DX*4)
	JNE   collision
	ADDSD (R13)(DX*8), X0
	MOVSD X0, (R13)(DX*8)
	INCQ  CX
	JNZ   next
	JMP   done

collision:
	INCL BX
	JMP  probe
