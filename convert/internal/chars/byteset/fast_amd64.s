//go:build !purego

#include "textflag.h"

// VPSHUFB looks 32 bytes up in a table of 16 by their low four bits, and gives 0 for those
// whose top bit is set. So one lookup finds the row of the bytes below 0x80, one with the top
// bit flipped that of the others, and a third the bit of the row that the high four bits mean.
TEXT ·maskAVX2(SB), NOSPLIT, $0-32
	MOVQ mask+0(FP), DI
	MOVQ data+8(FP), SI
	MOVQ words+16(FP), CX
	MOVQ rows+24(FP), AX
	VBROADCASTI128 (AX), Y8   // the rows of the low bytes
	VBROADCASTI128 16(AX), Y9 // and of the high ones
	MOVQ $0x8040201008040201, AX
	VMOVQ AX, X10
	VPBROADCASTQ X10, Y10     // the bits of a row
	MOVQ $0x80, AX
	VMOVQ AX, X11
	VPBROADCASTB X11, Y11
	MOVQ $0x0F, AX
	VMOVQ AX, X12
	VPBROADCASTB X12, Y12
	SHLQ $1, CX               // half a word at a time

loop:
	VMOVDQU (SI), Y0
	VPSHUFB Y0, Y8, Y1
	VPXOR Y11, Y0, Y2
	VPSHUFB Y2, Y9, Y2
	VPOR Y1, Y2, Y1           // the row of each byte
	VPSRLW $4, Y0, Y0
	VPAND Y12, Y0, Y0
	VPSHUFB Y0, Y10, Y0       // its bit
	VPAND Y0, Y1, Y1
	VPCMPEQB Y0, Y1, Y1
	VPMOVMSKB Y1, AX
	MOVL AX, (DI)
	ADDQ $32, SI
	ADDQ $4, DI
	DECQ CX
	JNZ loop
	VZEROUPPER
	RET

// LOWEST stores the index of the lowest bit of AX, and clears that bit.
#define LOWEST(at) \
	TZCNTQ AX, BX    \
	ADDL   DX, BX    \
	MOVL   BX, at(R8) \
	BLSRQ  AX, AX

// Storing four indexes whether or not a word has so many spares most words a wrong branch.
// The next word overwrites the excess.
TEXT ·indexesBMI(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ mask+8(FP), SI
	MOVQ words+16(FP), CX
	MOVQ base+24(FP), DX

word:
	MOVQ (SI), AX
	MOVQ DI, R8
	POPCNTQ AX, BX
	LEAQ (DI)(BX*4), DI

four:
	LOWEST(0)
	LOWEST(4)
	LOWEST(8)
	LOWEST(12)
	LEAQ 16(R8), R8
	JNZ four                  // BLSR says whether a bit is left
	ADDQ $8, SI
	ADDL $64, DX
	DECQ CX
	JNZ word
	SUBQ dst+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+32(FP)
	RET
