//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// For each of 32 places, the byte of a mask that has its bit.
DATA bytes<>+0(SB)/8, $0x0000000000000000
DATA bytes<>+8(SB)/8, $0x0101010101010101
DATA bytes<>+16(SB)/8, $0x0202020202020202
DATA bytes<>+24(SB)/8, $0x0303030303030303
GLOBL bytes<>(SB), RODATA|NOPTR, $32

// For each of 16 places, how many are left with it.
DATA left<>+0(SB)/8, $0x090A0B0C0D0E0F10
DATA left<>+8(SB)/8, $0x0102030405060708
GLOBL left<>(SB), RODATA|NOPTR, $16

#define FILL(value, to) \
	MOVQ  $value, AX \
	VMOVQ AX, X0     \
	VPBROADCASTB X0, to

// A run in Y0 that has all of the n bytes it has looked at goes on with the run n bytes later.
#define DOUBLE(n, all) \
	VPSRLDQ  $n, Y0, Y1  \
	VPCMPEQB all, Y0, Y2 \
	VPAND    Y1, Y2, Y1  \
	VPADDB   Y1, Y0, Y0

// RUN gives each byte of to the run that follows the first place in a byte of the mask.
#define RUN(at, low, to) \
	MOVQ   at(BX), AX \
	SHRQ   $1, AX     \
	NOTQ   AX         \
	TZCNTQ AX, AX     \
	VMOVD  AX, low    \
	VPBROADCASTB low, to

// FITS stores which runs in Y0 are as long as Y1 says.
#define FITS(to) \
	VPMAXUB   Y0, Y1, Y1 \
	VPCMPEQB  Y0, Y1, Y1 \
	VPMOVMSKB Y1, AX     \
	MOVL      AX, (to)   \
	ADDQ      $4, to

TEXT ·fitsAVX2(SB), NOSPLIT, $0-40
	MOVQ counts+0(FP), DI
	MOVQ names+8(FP), DX
	MOVQ chars+16(FP), BX
	MOVQ data+24(FP), SI
	MOVQ words+32(FP), CX
	SHLQ $1, CX                          // half a word at a time
	VMOVDQU bytes<>(SB), Y5
	MOVQ $0x8040201008040201, AX
	VMOVQ AX, X6
	VPBROADCASTQ X6, Y6                  // the bit of each place in its byte
	VBROADCASTI128 left<>(SB), Y7
	FILL(1, Y8)
	FILL(2, Y9)
	FILL(4, Y10)
	FILL(8, Y11)
	FILL(const_countMask, Y12)
	FILL(const_longRun, Y13)
	VPXOR Y14, Y14, Y14

loop:
	MOVQ         (BX), AX
	SHRQ         $1, AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	VPSHUFB      Y5, Y0, Y0
	VPAND        Y6, Y0, Y0
	VPMINUB      Y8, Y0, Y0              // 1 where a character follows
	DOUBLE(1, Y8)
	DOUBLE(2, Y9)
	DOUBLE(4, Y10)
	DOUBLE(8, Y11)                       // the runs, to the end of their half
	RUN(2, X3, Y3)
	RUN(4, X4, Y4)
	VPBLENDD     $0xF0, Y4, Y3, Y3       // the run after each half
	VPCMPEQB     Y7, Y0, Y1
	VPAND        Y3, Y1, Y1
	VPADDB       Y1, Y0, Y0              // the whole runs
	VPALIGNR     $1, Y0, Y3, Y1
	VPCMPEQB     1(SI), Y14, Y2
	VPAND        Y2, Y1, Y1
	VPOR         Y1, Y0, Y0              // and those after a NUL
	VMOVDQU      (SI), Y3
	VPMINUB      Y13, Y3, Y1
	FITS(DI)
	VPAND        Y12, Y3, Y1
	VPCMPGTB     Y3, Y14, Y2             // -1 for bit 7
	VPADDB       Y2, Y1, Y1
	FITS(DX)
	ADDQ $32, SI
	ADDQ $4, BX
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET
