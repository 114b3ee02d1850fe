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

// func ascendAVX2(triples []triple, unclipped []float32)
//
// This one is scalar. It is here because Go's min and max take several instructions
// to get NaNs right.
TEXT ·ascendAVX2(SB), NOSPLIT, $0-48
	MOVQ  triples_base+0(FP), SI
	MOVQ  triples_len+8(FP), CX
	MOVQ  unclipped_base+24(FP), DI
	TESTQ CX, CX
	JZ    done
	HALVES(X14, X14, X13, X13)

loop:
	MOVL      triple_columns+0(SI), R8
	MOVL      triple_columns+4(SI), R9
	MOVL      triple_columns+8(SI), R10
	VMOVSS    (DI)(R8*4), X0
	VMOVSS    (DI)(R9*4), X1
	VMOVSS    (DI)(R10*4), X2
	VMAXSS    X14, X0, X3
	VMAXSS    X14, X1, X4
	VMAXSS    X14, X2, X5
	VMINSS    X13, X3, X3
	VMINSS    X13, X4, X4
	VMINSS    X13, X5, X5
	VMULSS    triple_signs+0(SI), X3, X3
	VMULSS    triple_signs+4(SI), X4, X4
	VMULSS    triple_signs+8(SI), X5, X5
	VSUBSS    triple_rhs(SI), X4, X4
	VADDSS    X5, X3, X3
	VADDSS    X4, X3, X3                 // the surplus
	VMULSS    triple_step(SI), X3, X3
	VMOVSS    triple_dual(SI), X6
	VMINSS    X6, X3, X3                 // the fall in dual
	VSUBSS    X3, X6, X6
	VMOVSS    X6, triple_dual(SI)
	VMULSS    triple_moves+0(SI), X3, X4
	VMULSS    triple_moves+4(SI), X3, X5
	VMULSS    triple_moves+8(SI), X3, X6
	VSUBSS    X4, X0, X0
	VSUBSS    X5, X1, X1
	VSUBSS    X6, X2, X2
	VMOVSS    X0, (DI)(R8*4)
	VMOVSS    X1, (DI)(R9*4)
	VMOVSS    X2, (DI)(R10*4)
	ADDQ      $triple__size, SI
	DECQ      CX
	JNZ       loop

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

// func nextExceedingAVX2(plus, minus *level, rest, start, wanted, limit uint32) (from, hits uint32)
TEXT ·nextExceedingAVX2(SB), NOSPLIT, $0-40
	MOVQ         plus+0(FP), SI
	MOVQ         minus+8(FP), DI
	MOVL         rest+16(FP), DX
	MOVL         start+20(FP), CX
	MOVL         wanted+24(FP), BX
	MOVL         limit+28(FP), AX
	VMOVD        AX, X4
	VPBROADCASTB X4, Y4
	VPXOR        Y5, Y5, Y5

loop:
	VMOVDQU   (SI)(CX*1), Y0
	VPSUBUSB  (DI)(CX*1), Y0, Y0
	VPSUBUSB  Y4, Y0, Y0
	VPCMPEQB  Y5, Y0, Y0
	VPMOVMSKB Y0, AX
	NOTL      AX
	ANDL      BX, AX
	JNZ       done
	TESTL     CX, CX
	JZ        done
	DECL      CX
	ANDL      DX, CX
	JMP       loop

done:
	MOVL CX, from+32(FP)
	MOVL AX, hits+36(FP)
	VZEROUPPER
	RET
