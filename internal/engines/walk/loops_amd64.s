//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each function is its namesake in loops.go, operation for operation, without
// the bounds checks and with a conditional move where the compiler allows none.
// Each also prefetches what the next will read.

// func chooseUniform(walkers []walker, start []uint32, heads []int32)
TEXT ·chooseUniform(SB), NOSPLIT, $0-72
	MOVQ  walkers_base+0(FP), SI
	MOVQ  walkers_len+8(FP), CX
	MOVQ  start_base+24(FP), DI
	MOVQ  heads_base+48(FP), R11
	MOVQ  $const_gamma, R8
	MOVQ  $const_twist, R9
	TESTQ CX, CX
	JZ    done

next:
	MOVL  walker_node(SI), BX
	MOVL  (DI)(BX*4), R10     // first
	MOVL  4(DI)(BX*4), BX
	SUBL  R10, BX             // degree
	MOVL  walker_slot(SI), AX
	IMULQ R8, AX
	ADDQ  walker_origin(SI), AX
	MOVQ  AX, DX
	XORQ  R9, DX
	MULQ  DX
	XORQ  DX, AX              // the random word
	MULQ  BX
	ADDL  R10, DX
	MOVL  DX, walker_arc(SI)
	PREFETCHT0 (R11)(DX*4)
	ADDQ  $walker__size, SI
	DECQ  CX
	JNZ   next

done:
	RET

// func stepShared(walkers []walker, start []uint32, heads []int32, deposits *rows.Entries, value float64) (kept int)
TEXT ·stepShared(SB), NOSPLIT, $8-96
	MOVQ  walkers_base+0(FP), SI
	MOVQ  walkers_len+8(FP), CX
	IMULQ $walker__size, CX
	ADDQ  SI, CX
	MOVQ  CX, last-8(SP)          // just past the last walker
	MOVQ  start_base+24(FP), R13
	MOVQ  heads_base+48(FP), R11
	MOVQ  deposits+72(FP), AX
	MOVQ  list_Node(AX), R9
	MOVQ  list_Value(AX), R10
	MOVSD value+80(FP), X2
	LEAQ  ·inverseRoots(SB), R14
	MOVQ  SI, DI                  // where the next walker that goes on belongs

	// Ask for the degrees that the first walkers will need.
	LEAQ    (const_lookAhead*walker__size)(SI), DX
	CMPQ    DX, CX
	CMOVQHI CX, DX
	MOVQ    SI, BX
	JMP     primed

prime:
	MOVL       walker_arc(BX), AX
	MOVL       (R11)(AX*4), AX
	PREFETCHT0 (R13)(AX*4)
	ADDQ       $walker__size, BX

primed:
	CMPQ BX, DX
	JCS  prime
	JMP  test

next:
	// Ask for that of a later walker, or for this one's again if there is none.
	LEAQ       (const_lookAhead*walker__size)(SI), BX
	CMPQ       BX, last-8(SP)
	CMOVQCC    SI, BX
	MOVL       walker_arc(BX), AX
	MOVL       (R11)(AX*4), AX
	PREFETCHT0 (R13)(AX*4)

	// Cross the arc.
	MOVL  walker_arc(SI), AX
	MOVL  (R11)(AX*4), AX      // node
	MOVL  walker_slot(SI), CX
	MOVL  (R13)(AX*4), R12     // first
	MOVL  4(R13)(AX*4), BX
	SUBL  R12, BX              // degree
	MOVL  AX, (R9)(CX*4)
	MOVL  AX, walker_node(DI)
	CMPL  BX, $const_hubDegree
	JCC   hub
	MOVSD (R14)(BX*8), X0

deposit:
	MULSD X2, X0
	MOVSD X0, (R10)(CX*8)
	INCL  CX
	MOVL  CX, walker_slot(DI)

	// Pick the next arc.
	MOVQ  walker_origin(SI), R8
	MOVQ  R8, walker_origin(DI)
	MOVQ  $const_gamma, AX
	IMULQ CX, AX
	ADDQ  R8, AX
	MOVQ  $const_twist, DX
	XORQ  AX, DX
	MULQ  DX
	XORQ  DX, AX                // the random word
	MULQ  BX
	ADDL  R12, DX
	MOVL  DX, walker_arc(DI)

	// Keep the walker if it goes on, and ask for the head of its arc.
	MOVL       walker_end(SI), BX
	MOVL       BX, walker_end(DI)
	CMPL       CX, BX
	SBBQ       AX, AX             // all ones if the walker goes on
	ANDL       AX, DX             // One that ends asks for arc 0, which is at hand.
	PREFETCHT0 (R11)(DX*4)
	ANDL       $walker__size, AX
	ADDQ       AX, DI
	ADDQ       $walker__size, SI

test:
	CMPQ SI, last-8(SP)
	JCS  next
	MOVQ DI, AX
	SUBQ walkers_base+0(FP), AX
	XORL DX, DX
	MOVL $walker__size, CX
	DIVQ CX
	MOVQ AX, kept+88(FP)
	RET

hub:
	XORPS    X1, X1
	CVTSQ2SD BX, X1
	SQRTSD   X1, X1
	MOVSD    $1.0, X0
	DIVSD    X1, X0
	JMP      deposit
