//go:build !purego

#include "textflag.h"

// Each step copies a window of 64 bytes, keeps the ASCII at its start, and looks the next byte
// up in the table. If all are ASCII, it looks up the last, so no branch depends on the text.
TEXT ·widenAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ size+16(FP), CX
	MOVQ table+24(FP), R8
	ADDQ SI, CX               // where to stop

step:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	VPMOVMSKB Y0, AX
	VPMOVMSKB Y1, BX
	ORL $0x80000000, BX
	SHLQ $32, BX
	ORQ BX, AX
	TZCNTQ AX, AX             // the length of the ASCII
	MOVBLZX (SI)(AX*1), BX
	MOVL (R8)(BX*4), BX
	TESTL BX, BX
	JZ done
	MOVL BX, (DI)(AX*1)
	SHRL $24, BX              // the length of the character
	LEAQ 1(SI)(AX*1), SI
	ADDQ AX, DI
	ADDQ BX, DI
	CMPQ SI, CX
	JB step

done:
	VZEROUPPER
	SUBQ dst+0(FP), DI
	SUBQ src+8(FP), SI
	MOVQ DI, wrote+32(FP)
	MOVQ SI, took+40(FP)
	RET
