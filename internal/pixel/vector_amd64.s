//go:build !purego

#include "textflag.h"

// Every loop converts one block of 16 pixels a turn, from SI to DI, CX times.

#define NEXT(srcBytes) \
	ADDQ $srcBytes, SI \
	ADDQ $64, DI       \
	DECQ CX

#define SPLAT128(dword, x) \
	MOVL   $dword, AX \
	MOVQ   AX, x      \
	PSHUFD $0, x, x

#define SPLAT256(dword, x, y) \
	MOVL         $dword, AX \
	VMOVQ        AX, x      \
	VPBROADCASTD x, y

// The 16-bit loops widen a 5-bit value v to v*33>>2 with one PMULHUW, which
// keeps the high half of a product: by 0x0108 when v is in a word's top five
// bits, and by 0x4200 when it is in bits 5 to 9, as green is.

// func expand24AVX2(dst, src *byte, n int, order *[2]shuffle)
TEXT ·expand24AVX2(SB), NOSPLIT, $0-32
	MOVQ    dst+0(FP), DI
	MOVQ    src+8(FP), SI
	MOVQ    n+16(FP), CX
	MOVQ    order+24(FP), AX
	VMOVDQU (AX), Y8
	SPLAT256(0xff000000, X9, Y9)

loop:
	VMOVDQU     (SI), X0
	VINSERTI128 $1, 8(SI), Y0, Y0
	VMOVDQU     24(SI), X1
	VINSERTI128 $1, 32(SI), Y1, Y1
	VPSHUFB     Y8, Y0, Y0
	VPSHUFB     Y8, Y1, Y1
	VPOR        Y9, Y0, Y0
	VPOR        Y9, Y1, Y1
	VMOVDQU     Y0, (DI)
	VMOVDQU     Y1, 32(DI)
	NEXT(48)
	JNZ         loop
	VZEROUPPER
	RET

// func expand16AVX2(dst, src *byte, n int)
TEXT ·expand16AVX2(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ n+16(FP), CX
	SPLAT256(0x01080108, X8, Y8)
	SPLAT256(0x42004200, X9, Y9)
	SPLAT256(0x03e003e0, X10, Y10)

loop:
	// Unpacking stays within 128-bit lanes, so the low lane gets pixels
	// 0-3 and 8-11, and the high lane 4-7 and 12-15.
	VPERMQ     $0xd8, (SI), Y0
	VPSLLW     $11, Y0, Y1
	VPMULHUW   Y8, Y1, Y1      // blue
	VPAND      Y10, Y0, Y2
	VPMULHUW   Y9, Y2, Y2      // green
	VPSRLW     $5, Y0, Y3
	VPAND      Y10, Y3, Y3
	VPMULHUW   Y9, Y3, Y3      // red
	VPSRAW     $15, Y0, Y0     // alpha
	VPSLLW     $8, Y2, Y2
	VPSLLW     $8, Y0, Y0
	VPOR       Y2, Y1, Y1
	VPOR       Y0, Y3, Y3
	VPUNPCKLWD Y3, Y1, Y0
	VPUNPCKHWD Y3, Y1, Y1
	VMOVDQU    Y0, (DI)
	VMOVDQU    Y1, 32(DI)
	NEXT(32)
	JNZ        loop
	VZEROUPPER
	RET

// func shuffle32AVX2(dst, src *byte, n int, order *shuffle)
TEXT ·shuffle32AVX2(SB), NOSPLIT, $0-32
	MOVQ           dst+0(FP), DI
	MOVQ           src+8(FP), SI
	MOVQ           n+16(FP), CX
	MOVQ           order+24(FP), AX
	VBROADCASTI128 (AX), Y8

loop:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VPSHUFB Y8, Y0, Y0
	VPSHUFB Y8, Y1, Y1
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	NEXT(64)
	JNZ     loop
	VZEROUPPER
	RET

// func expand8AVX2(dst, src *byte, n int)
TEXT ·expand8AVX2(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ n+16(FP), CX
	SPLAT256(0xff000000, X9, Y9)

loop:
	VPMOVZXBD (SI), Y0
	VPMOVZXBD 8(SI), Y1
	VPSLLD    $16, Y0, Y0
	VPSLLD    $16, Y1, Y1
	VPOR      Y9, Y0, Y0
	VPOR      Y9, Y1, Y1
	VMOVDQU   Y0, (DI)
	VMOVDQU   Y1, 32(DI)
	NEXT(16)
	JNZ       loop
	VZEROUPPER
	RET

#define FOUR24(from, to, order) \
	MOVOU  from(SI), X0 \
	PSHUFB order, X0    \
	POR    X9, X0       \
	MOVOU  X0, to(DI)

// func expand24SSSE3(dst, src *byte, n int, order *[2]shuffle)
TEXT ·expand24SSSE3(SB), NOSPLIT, $0-32
	MOVQ  dst+0(FP), DI
	MOVQ  src+8(FP), SI
	MOVQ  n+16(FP), CX
	MOVQ  order+24(FP), AX
	MOVOU (AX), X7
	MOVOU 16(AX), X8
	SPLAT128(0xff000000, X9)

loop:
	FOUR24(0, 0, X7)
	FOUR24(12, 16, X7)
	FOUR24(24, 32, X7)
	FOUR24(32, 48, X8)
	NEXT(48)
	JNZ loop
	RET

// X1 is blue, X2 green, X3 red and X0 alpha.
#define EIGHT16(from, toLow, toHigh) \
	MOVOU     from(SI), X0  \
	MOVO      X0, X1        \
	MOVO      X0, X2        \
	MOVO      X0, X3        \
	PSLLW     $11, X1       \
	PMULHUW   X8, X1        \
	PAND      X10, X2       \
	PMULHUW   X9, X2        \
	PSRLW     $5, X3        \
	PAND      X10, X3       \
	PMULHUW   X9, X3        \
	PSRAW     $15, X0       \
	PSLLW     $8, X2        \
	PSLLW     $8, X0        \
	POR       X2, X1        \
	POR       X0, X3        \
	MOVO      X1, X0        \
	PUNPCKLWL X3, X0        \
	PUNPCKHWL X3, X1        \
	MOVOU     X0, toLow(DI) \
	MOVOU     X1, toHigh(DI)

// func expand16SSSE3(dst, src *byte, n int)
TEXT ·expand16SSSE3(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ n+16(FP), CX
	SPLAT128(0x01080108, X8)
	SPLAT128(0x42004200, X9)
	SPLAT128(0x03e003e0, X10)

loop:
	EIGHT16(0, 0, 16)
	EIGHT16(16, 32, 48)
	NEXT(32)
	JNZ loop
	RET

#define FOUR32(at) \
	MOVOU  at(SI), X0 \
	PSHUFB X8, X0     \
	MOVOU  X0, at(DI)

// func shuffle32SSSE3(dst, src *byte, n int, order *shuffle)
TEXT ·shuffle32SSSE3(SB), NOSPLIT, $0-32
	MOVQ  dst+0(FP), DI
	MOVQ  src+8(FP), SI
	MOVQ  n+16(FP), CX
	MOVQ  order+24(FP), AX
	MOVOU (AX), X8

loop:
	FOUR32(0)
	FOUR32(16)
	FOUR32(32)
	FOUR32(48)
	NEXT(64)
	JNZ loop
	RET

// Pairing red with 255, and then zero words with those pairs, gives BGRA.
#define EIGHT8(from, toLow, toHigh) \
	MOVQ      from(SI), X0  \
	PUNPCKLBW X9, X0        \
	PXOR      X1, X1        \
	PXOR      X2, X2        \
	PUNPCKLWL X0, X1        \
	PUNPCKHWL X0, X2        \
	MOVOU     X1, toLow(DI) \
	MOVOU     X2, toHigh(DI)

// func expand8SSSE3(dst, src *byte, n int)
TEXT ·expand8SSSE3(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ n+16(FP), CX
	SPLAT128(0xffffffff, X9)

loop:
	EIGHT8(0, 0, 16)
	EIGHT8(8, 32, 48)
	NEXT(16)
	JNZ loop
	RET
