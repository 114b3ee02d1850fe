//go:build !purego

#include "textflag.h"

// GATHER applies op to Y0 and Y1 with each row of the set in AX. The rows start at SI, and
// are R8 bytes long.
#define GATHER(op, loop, done) \
	TESTQ  AX, AX;                \
	JZ     done;                  \
loop:                             \
	TZCNTQ AX, BX;                \
	IMULQ  R8, BX;                \
	op     (SI)(BX*1), Y0, Y0;    \
	op     32(SI)(BX*1), Y1, Y1;  \
	BLSRQ  AX, AX;                \
	JNZ    loop;                  \
done:

// func combineAVX2(sum, inverse []float64, plus, minus uint64)
TEXT ·combineAVX2(SB), NOSPLIT, $0-64
	MOVQ sum_base+0(FP), DI
	MOVQ sum_len+8(FP), CX
	MOVQ inverse_base+24(FP), SI
	LEAQ (CX*8), R8

columns:
	SUBQ   $8, CX
	JLT    done
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	MOVQ   plus+48(FP), AX
	GATHER(VADDPD, add, added)
	MOVQ   minus+56(FP), AX
	GATHER(VSUBPD, subtract, subtracted)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, SI
	JMP     columns

done:
	VZEROUPPER
	RET

// func leastRatioAVX2(duals, alpha []float64, zero float64) int
//
// It keeps the ratios of up to 64 entries on the stack, finds the least, and then its place.
TEXT ·leastRatioAVX2(SB), NOSPLIT, $512-64
	MOVQ         duals_base+0(FP), SI
	MOVQ         alpha_base+24(FP), DI
	MOVQ         alpha_len+32(FP), DX
	VBROADCASTSD zero+48(FP), Y5
	MOVQ         $0x7ff0000000000000, AX
	VMOVQ        AX, X6
	VBROADCASTSD X6, Y6                  // infinity
	VMOVAPD      Y6, Y0
	MOVQ         DX, CX

ratios:
	SUBQ      $4, CX
	JLT       found
	VMOVUPD   (DI)(CX*8), Y1
	VMOVUPD   (SI)(CX*8), Y2
	VDIVPD    Y1, Y2, Y2
	VCMPPD    $0x1e, Y5, Y1, Y3
	VBLENDVPD Y3, Y2, Y6, Y2
	VMOVUPD   Y2, (SP)(CX*8)
	VMINPD    Y0, Y2, Y0
	JMP       ratios

found:
	VPERMPD   $0x4e, Y0, Y1
	VMINPD    Y1, Y0, Y0
	VPERMILPD $5, Y0, Y1
	VMINPD    Y1, Y0, Y0
	MOVQ      $-1, ret+56(FP)
	VUCOMISD  X6, X0
	JEQ       done
	XORL      BX, BX

places:
	SHLQ      $4, BX
	VCMPPD    $0, -32(SP)(DX*8), Y0, Y1
	VMOVMSKPD Y1, AX
	ORQ       AX, BX
	SUBQ      $4, DX
	JGT       places
	TZCNTQ    BX, BX
	MOVQ      BX, ret+56(FP)

done:
	VZEROUPPER
	RET

// func lowerAVX2(duals, alpha []float64, step float64)
TEXT ·lowerAVX2(SB), NOSPLIT, $0-56
	MOVQ         duals_base+0(FP), SI
	MOVQ         alpha_base+24(FP), DI
	MOVQ         alpha_len+32(FP), CX
	VBROADCASTSD step+48(FP), Y5
	VXORPD       Y6, Y6, Y6

loop:
	SUBQ    $4, CX
	JLT     done
	VMULPD  (DI)(CX*8), Y5, Y0
	VMOVUPD (SI)(CX*8), Y1
	VSUBPD  Y0, Y1, Y1
	VMAXPD  Y6, Y1, Y1
	VMOVUPD Y1, (SI)(CX*8)
	JMP     loop

done:
	VZEROUPPER
	RET

// ELIMINATE updates four entries of the row at SI, and adds them times least to sum.
#define ELIMINATE(offset, y, sum) \
	VMULPD       offset(SI)(CX*8), Y10, y; \
	VFNMADD231PD offset(R9)(CX*8), Y4, y;  \
	VMULPD       Y11, y, y;                \
	VROUNDPD     $8, y, y;                 \
	VMOVUPD      y, offset(SI)(CX*8);      \
	VFMADD231PD  offset(R10)(CX*8), y, sum

// func eliminateAVX2(point, inverse, alpha, least []float64, leaving int, pivot, det float64)
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-120
	MOVQ         point_base+0(FP), DI
	MOVQ         point_len+8(FP), DX
	MOVQ         inverse_base+24(FP), SI
	MOVQ         alpha_base+48(FP), R9
	MOVQ         alpha_len+56(FP), R8
	MOVQ         least_base+72(FP), R10
	MOVQ         leaving+96(FP), BX
	VBROADCASTSD pivot+104(FP), Y10
	MOVQ         $0x3ff0000000000000, AX
	VMOVQ        AX, X11
	VDIVSD       det+112(FP), X11, X11
	VBROADCASTSD X11, Y11

rows:
	VBROADCASTSD (SI)(BX*8), Y4
	VXORPD       Y2, Y2, Y2
	MOVQ         R8, CX

columns:
	ELIMINATE(-64, Y0, Y2)
	ELIMINATE(-32, Y1, Y2)
	SUBQ $8, CX
	JGT  columns

	VEXTRACTF128 $1, Y2, X3
	VADDPD       X3, X2, X2
	VPERMILPD    $1, X2, X3
	VADDSD       X3, X2, X2
	VDIVSD       X10, X2, X2
	VMOVSD       X2, (DI)
	ADDQ         $8, DI
	LEAQ         (SI)(R8*8), SI
	DECQ         DX
	JGT          rows
	VZEROUPPER
	RET

// KEEP makes each lane keep its least product in Y8, and the first row of that block in Y9.
#define KEEP(sums) \
	VCMPPS    $0x11, Y8, sums, Y4; \
	VMINPS    Y8, sums, Y8;        \
	VBLENDVPS Y4, Y10, Y9, Y9;     \
	VPADDD    Y11, Y10, Y10

// func lowestAVX2(matrix [][8]float32, point []float32) (product float32, row int)
//
// It takes four blocks at once, whose sums do not wait for each other.
TEXT ·lowestAVX2(SB), NOSPLIT, $32-64
	MOVQ         matrix_base+0(FP), SI
	MOVQ         matrix_len+8(FP), DX
	MOVQ         point_base+24(FP), DI
	MOVQ         point_len+32(FP), R8
	IMUL3Q       $32, R8, R9
	LEAQ         (R9)(R9*2), R10
	LEAQ         (R8*4), R11
	MOVL         $0x7f7fffff, AX
	VMOVD        AX, X8
	VBROADCASTSS X8, Y8
	VPXOR        Y9, Y9, Y9
	VPXOR        Y10, Y10, Y10
	MOVL         $8, AX
	VMOVD        AX, X11
	VPBROADCASTD X11, Y11

blocks:
	SUBQ   R11, DX
	JLT    done
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	XORL   CX, CX

columns:
	VBROADCASTSS (DI)(CX*4), Y4
	VFMADD231PS  (SI), Y4, Y0
	VFMADD231PS  (SI)(R9*1), Y4, Y1
	VFMADD231PS  (SI)(R9*2), Y4, Y2
	VFMADD231PS  (SI)(R10*1), Y4, Y3
	ADDQ         $32, SI
	INCQ         CX
	CMPQ         CX, R8
	JLT          columns
	ADDQ         R10, SI
	KEEP(Y0)
	KEEP(Y1)
	KEEP(Y2)
	KEEP(Y3)
	JMP          blocks

done:
	VPERM2F128 $1, Y8, Y8, Y0
	VMINPS     Y8, Y0, Y0
	VPERMILPS  $0x4e, Y0, Y1
	VMINPS     Y1, Y0, Y0
	VPERMILPS  $0xb1, Y0, Y1
	VMINPS     Y1, Y0, Y0
	VMOVSS     X0, product+48(FP)
	VCMPPS     $0, Y8, Y0, Y1
	VMOVMSKPS  Y1, AX
	TZCNTL     AX, AX
	VMOVDQU    Y9, (SP)
	ADDL       (SP)(AX*4), AX
	MOVQ       AX, row+56(FP)
	VZEROUPPER
	RET
