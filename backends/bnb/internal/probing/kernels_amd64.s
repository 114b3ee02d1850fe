//go:build !purego

#include "textflag.h"

// LOOKUP adds to sum the entry of Y8 that the low three bits of each group select.
#define LOOKUP(groups, sum) \
	VPERMPS Y8, groups, Y9; \
	VADDPS  Y9, sum, sum;   \
	VPSRLD  $3, groups, groups

#define SIGNS(sum, offset) \
	VMOVMSKPS sum, AX; \
	MOVB      AX, offset(DI)

// func negativeAVX2(bits bitset, groups []uint32, sums [][8]float32)
TEXT ·negativeAVX2(SB), NOSPLIT, $0-72
	MOVQ bits_base+0(FP), DI
	MOVQ groups_base+24(FP), SI
	MOVQ groups_len+32(FP), DX

groups:
	SUBQ    $32, DX
	JLT     done
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VMOVDQU 64(SI), Y2
	VMOVDQU 96(SI), Y3
	VXORPS  Y4, Y4, Y4
	VXORPS  Y5, Y5, Y5
	VXORPS  Y6, Y6, Y6
	VXORPS  Y7, Y7, Y7
	MOVQ    sums_base+48(FP), BX
	MOVQ    sums_len+56(FP), CX

sums:
	VMOVUPS (BX), Y8
	LOOKUP(Y0, Y4)
	LOOKUP(Y1, Y5)
	LOOKUP(Y2, Y6)
	LOOKUP(Y3, Y7)
	ADDQ    $32, BX
	DECQ    CX
	JGT     sums

	SIGNS(Y4, 0)
	SIGNS(Y5, 1)
	SIGNS(Y6, 2)
	SIGNS(Y7, 3)
	ADDQ $4, DI
	ADDQ $128, SI
	JMP  groups

done:
	VZEROUPPER
	RET
