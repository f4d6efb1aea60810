//go:build !purego

#include "textflag.h"

// Each step copies 64 bytes, keeps the ASCII at their start, and looks the next byte up in the table.
// A mask, which is made first, says which that is, so a step need not wait for the bytes of the one before. The last byte
// of each window is looked up too, and no branch depends on the text.
TEXT ·widenAVX2(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ size+16(FP), CX
	MOVQ table+24(FP), R8
	MOVQ room+32(FP), R9
	ADDQ SI, CX               // where to stop

	MOVQ SI, R10
	MOVQ R9, DX

mask:
	VMOVDQU (R10), Y0
	VMOVDQU 32(R10), Y1
	VPMOVMSKB Y0, AX
	VPMOVMSKB Y1, BX
	ORL $0x80000000, BX
	MOVL AX, (DX)
	MOVL BX, 4(DX)
	ADDQ $8, DX
	ADDQ $64, R10
	CMPQ R10, CX
	JB mask

	MOVQ SI, R10              // the first byte of the window, whose word R9 points to
	MOVQ (R9), AX             // its bytes that are still to be looked up

step:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	TZCNTQ AX, DX
	ADDQ R10, DX              // the next of them
	MOVBLZX (DX), BX
	MOVL (R8)(BX*4), BX
	TESTL BX, BX
	JZ done
	SUBQ SI, DI
	ADDQ DX, DI               // past the ASCII
	MOVL BX, (DI)
	SHRL $24, BX              // the length of the character
	ADDQ BX, DI
	LEAQ 1(DX), SI

	LEAQ 8(R9), DX
	LEAQ 64(R10), BX
	BLSRQ AX, AX
	CMOVQEQ (DX), AX          // if that was the last, on to the next window
	CMOVQEQ DX, R9
	CMOVQEQ BX, R10
	CMPQ SI, CX
	JB step

done:
	VZEROUPPER
	SUBQ dst+0(FP), DI
	SUBQ src+8(FP), SI
	MOVQ DI, wrote+40(FP)
	MOVQ SI, took+48(FP)
	RET
