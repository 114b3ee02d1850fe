//go:build !purego

#include "textflag.h"

// func turningAVX512(sides []quorum.Set, margins, slopes []int64, turns []int32, up, down quorum.Set, total, span int64) int
TEXT ·turningAVX512(SB), NOSPLIT, $0-136
	MOVQ         sides_base+0(FP), SI
	MOVQ         sides_len+8(FP), DX
	MOVQ         margins_base+24(FP), R8
	MOVQ         slopes_base+48(FP), R9
	MOVQ         turns_base+72(FP), DI
	VPBROADCASTQ up+96(FP), Z4
	VPBROADCASTQ down+104(FP), Z5
	VPBROADCASTQ total+112(FP), Z6
	VPBROADCASTQ span+120(FP), Z7
	MOVQ         $0x0706050403020100, AX
	VMOVQ        AX, X8
	VPMOVZXBD    X8, Y8                  // the indices of the present eight splits
	MOVL         $8, AX
	VPBROADCASTD AX, Y9
	XORL         BX, BX
	XORL         CX, CX

loop:
	VPANDQ      (SI)(CX*8), Z4, Z0
	VPANDQ      (SI)(CX*8), Z5, Z1
	VPOPCNTQ    Z0, Z0
	VPOPCNTQ    Z1, Z1
	VPSUBQ      Z1, Z0, Z0
	VPADDQ      Z0, Z0, Z0
	VPSUBQ      Z6, Z0, Z0
	VMOVDQU64   Z0, (R9)(CX*8)
	VPMULLQ     Z7, Z0, Z0
	VMOVDQU64   (R8)(CX*8), Z1
	VPADDQ      Z0, Z1, Z2
	VPSUBQ      Z0, Z1, Z1
	VPXORQ      Z2, Z1, Z1
	VPMOVQ2M    Z1, K1
	VPCOMPRESSD Y8, K1, Y3
	VMOVDQU     Y3, (DI)(BX*4)
	KMOVB       K1, AX
	POPCNTL     AX, AX
	ADDQ        AX, BX
	VPADDD      Y9, Y8, Y8
	ADDQ        $8, CX
	CMPQ        CX, DX
	JLT         loop

	MOVQ BX, ret+128(FP)
	VZEROUPPER
	RET

// func advanceAVX512(margins, slopes []int64, step int64)
TEXT ·advanceAVX512(SB), NOSPLIT, $0-56
	MOVQ         margins_base+0(FP), DI
	MOVQ         margins_len+8(FP), CX
	MOVQ         slopes_base+24(FP), SI
	VPBROADCASTQ step+48(FP), Z4

loop:
	VPMULLQ   -64(SI)(CX*8), Z4, Z0
	VPADDQ    -64(DI)(CX*8), Z0, Z0
	VMOVDQU64 Z0, -64(DI)(CX*8)
	SUBQ      $8, CX
	JGT       loop
	VZEROUPPER
	RET
