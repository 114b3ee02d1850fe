//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// HALVES fills the vectors low and high with -0.5 and 0.5.
#define HALVES(lowX, low, highX, high) \
	MOVL         $0xbf000000, AX; \
	VMOVD        AX, lowX;        \
	VBROADCASTSS lowX, low;       \
	MOVL         $0x3f000000, AX; \
	VMOVD        AX, highX;       \
	VBROADCASTSS highX, high

// LARGEST sets register r to the largest byte of the vector y, whose lower half is x.
#define LARGEST(y, x, r) \
	VEXTRACTI128 $1, y, X7;  \
	VPMAXUB      X7, x, x;   \
	VPSRLW       $8, x, X7;  \
	VPMAXUB      X7, x, x;   \
	VPSLLW       $8, x, x;   \
	VPCMPEQB     X7, X7, X7; \
	VPXOR        X7, x, x;   \
	VPHMINPOSUW  x, x;       \
	VMOVD        x, r;       \
	NOTL         r;          \
	SHRL         $8, r;      \
	ANDL         $0xff, r

// func ascendAVX2(rows []row, unclipped []float32)
//
// The three variables of a row share one vector. Its fourth lane is clipped to 0.5.
TEXT ·ascendAVX2(SB), NOSPLIT, $0-48
	MOVQ  rows_base+0(FP), SI
	MOVQ  rows_len+8(FP), CX
	MOVQ  unclipped_base+24(FP), DI
	TESTQ CX, CX
	JZ    done
	HALVES(X14, X14, X13, X13)
	VBLENDPS $8, X13, X14, X14

loop:
	MOVL         row_columns+0(SI), R8
	MOVL         row_columns+4(SI), R9
	MOVL         row_columns+8(SI), R10
	VMOVSS       (DI)(R8*4), X0
	VBROADCASTSS (DI)(R9*4), X1
	VBROADCASTSS (DI)(R10*4), X2
	VBLENDPS     $2, X1, X0, X0
	VBLENDPS     $4, X2, X0, X0
	VMAXPS       X14, X0, X3
	VMINPS       X13, X3, X3
	VMULPS       row_surplus(SI), X3, X3
	VPERMILPS    $0xb1, X3, X4
	VADDPS       X4, X3, X3
	VPERMILPS    $0x4e, X3, X4
	VADDPS       X4, X3, X3              // the surplus, in every lane
	VBROADCASTSS row_dual(SI), X6
	VMINPS       X6, X3, X3              // the fall of the dual
	VSUBSS       X3, X6, X6
	VFNMADD231PS row_moves(SI), X3, X0
	VMOVSS       X6, row_dual(SI)
	VMOVSHDUP    X0, X1
	VMOVHLPS     X0, X0, X2
	VMOVSS       X0, (DI)(R8*4)
	VMOVSS       X1, (DI)(R9*4)
	VMOVSS       X2, (DI)(R10*4)
	ADDQ         $row__size, SI
	DECQ         CX
	JNZ          loop

done:
	RET

// func recentreAVX2(unclipped, centre []float32)
TEXT ·recentreAVX2(SB), NOSPLIT, $0-48
	MOVQ unclipped_base+0(FP), DI
	MOVQ unclipped_len+8(FP), CX
	MOVQ centre_base+24(FP), SI
	HALVES(X14, Y14, X13, Y13)

loop:
	SUBQ    $8, CX
	JLT     done
	VMOVUPS (DI)(CX*4), Y0
	VMAXPS  Y14, Y0, Y1
	VMINPS  Y13, Y1, Y1
	VSUBPS  (SI)(CX*4), Y1, Y2
	VADDPS  Y2, Y0, Y0
	VMOVUPS Y0, (DI)(CX*4)
	VMOVUPS Y1, (SI)(CX*4)
	JMP     loop

done:
	VZEROUPPER
	RET

// func spreadAVX2(plus, minus *level, rest uint32, wanted *[32]byte) (over, under int)
TEXT ·spreadAVX2(SB), NOSPLIT, $0-48
	MOVQ  plus+0(FP), SI
	MOVQ  minus+8(FP), DI
	MOVL  rest+16(FP), DX
	MOVQ  wanted+24(FP), BX
	MOVL  DX, CX
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5

loop:
	VMOVDQU  (SI)(CX*1), Y0
	VMOVDQU  (DI)(CX*1), Y1
	VPSUBUSB Y1, Y0, Y2
	VPSUBUSB Y0, Y1, Y3
	VPMAXUB  Y2, Y4, Y4
	VPMAXUB  Y3, Y5, Y5
	DECL     CX
	ANDL     DX, CX
	CMPL     CX, DX // after 0 comes rest again
	JNE      loop

	VPAND (BX), Y4, Y4
	VPAND (BX), Y5, Y5
	LARGEST(Y4, X4, AX)
	LARGEST(Y5, X5, BX)
	MOVQ  AX, over+32(FP)
	MOVQ  BX, under+40(FP)
	VZEROUPPER
	RET

// KEEP writes the block at subset CX with the masks AX and R9 to R8, and moves R8 on
// unless both are empty. It then steps CX down to the next subset of DX.
#define KEEP \
	ANDQ    BX, AX;               \
	ANDQ    BX, R9;               \
	MOVQ    AX, block_over(R8);   \
	MOVQ    R9, block_under(R8);  \
	MOVQ    CX, block_from(R8);   \
	LEAQ    block__size(R8), R10; \
	ORQ     R9, AX;               \
	CMOVQNE R10, R8;              \
	DECL    CX;                   \
	ANDL    DX, CX

// COUNT sets AX to the number of blocks from R11 up to R8.
#define COUNT \
	SUBQ   R11, R8;                        \
	IMUL3Q $((1<<32)/block__size+1), R8, AX; \
	SHRQ   $32, AX

// EXCEEDS sets the bits of r for the lanes in which a exceeds b by more than limit.
#define EXCEEDS(a, b, limit, r) \
	VPSUBUSB  b, a, Y7;      \
	VPSUBUSB  limit, Y7, Y7; \
	VPCMPEQB  Y6, Y7, Y7;    \
	VPMOVMSKB Y7, r;         \
	NOTL      r

// func exceedingAVX2(found *block, plus, minus *level, wanted uint64, rest uint32, over, under level) int
TEXT ·exceedingAVX2(SB), NOSPLIT, $0-48
	MOVQ found+0(FP), R8
	MOVQ plus+8(FP), SI
	MOVQ minus+16(FP), DI
	MOVQ wanted+24(FP), BX
	MOVL rest+32(FP), DX
	MOVQ R8, R11
	MOVL DX, CX

	MOVBLZX      over+36(FP), AX
	MOVBLZX      under+37(FP), R9
	VMOVD        AX, X4
	VMOVD        R9, X5
	VPBROADCASTB X4, Y4
	VPBROADCASTB X5, Y5
	VPXOR        Y6, Y6, Y6

loop:
	VMOVDQU (SI)(CX*1), Y0
	VMOVDQU (DI)(CX*1), Y1
	VMOVDQU 32(SI)(CX*1), Y2
	VMOVDQU 32(DI)(CX*1), Y3
	EXCEEDS(Y0, Y1, Y4, AX)
	EXCEEDS(Y1, Y0, Y5, R9)
	EXCEEDS(Y2, Y3, Y4, R12)
	EXCEEDS(Y3, Y2, Y5, R13)
	SHLQ    $32, R12
	SHLQ    $32, R13
	ORQ     R12, AX
	ORQ     R13, R9
	KEEP
	CMPL CX, DX // after 0 comes rest again
	JNE  loop

	COUNT
	MOVQ AX, ret+40(FP)
	VZEROUPPER
	RET

// func exceedingAVX512(found *block, plus, minus *level, wanted uint64, rest uint32, over, under level) int
TEXT ·exceedingAVX512(SB), NOSPLIT, $0-48
	MOVQ found+0(FP), R8
	MOVQ plus+8(FP), SI
	MOVQ minus+16(FP), DI
	MOVQ wanted+24(FP), BX
	MOVL rest+32(FP), DX
	MOVQ R8, R11
	MOVL DX, CX

	MOVBLZX      over+36(FP), AX
	MOVBLZX      under+37(FP), R9
	VPBROADCASTB AX, Z4
	VPBROADCASTB R9, Z5

loop:
	VMOVDQU8 (SI)(CX*1), Z0
	VMOVDQU8 (DI)(CX*1), Z1
	VPSUBUSB Z1, Z0, Z2
	VPSUBUSB Z0, Z1, Z3
	VPCMPUB  $6, Z4, Z2, K1
	VPCMPUB  $6, Z5, Z3, K2
	KMOVQ    K1, AX
	KMOVQ    K2, R9
	KEEP
	CMPL CX, DX // after 0 comes rest again
	JNE  loop

	COUNT
	MOVQ AX, ret+40(FP)
	VZEROUPPER
	RET
