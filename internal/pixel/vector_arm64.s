//go:build !purego

#include "textflag.h"

// Every loop converts one block of 16 pixels a turn, from R1 to R0, R2 times.
// It gathers one channel in each of four registers, and VST4 interleaves them.

// func bgr24NEON(dst, src *byte, n int)
TEXT ·bgr24NEON(SB), NOSPLIT, $0-24
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  n+16(FP), R2
	VMOVI $255, V3.B16

loop:
	VLD3.P 48(R1), [V0.B16, V1.B16, V2.B16]
	VST4.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	SUBS   $1, R2
	BNE    loop
	RET

// func rgb24NEON(dst, src *byte, n int)
TEXT ·rgb24NEON(SB), NOSPLIT, $0-24
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  n+16(FP), R2
	VMOVI $255, V3.B16

loop:
	VLD3.P 48(R1), [V4.B16, V5.B16, V6.B16]
	VMOV   V6.B16, V0.B16
	VMOV   V5.B16, V1.B16
	VMOV   V4.B16, V2.B16
	VST4.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	SUBS   $1, R2
	BNE    loop
	RET

// func a1r5g5b5NEON(dst, src *byte, n int)
TEXT ·a1r5g5b5NEON(SB), NOSPLIT, $0-24
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  n+16(FP), R2
	VMOVI $128, V6.B16

loop:
	// V4 gets the low bytes, gggbbbbb, and V5 the high ones, arrrrrgg.
	VLD2.P 32(R1), [V4.B16, V5.B16]

	// Each colour moves to the top five bits of its byte.
	VSHL $3, V4.B16, V0.B16
	VSHL $6, V5.B16, V1.B16
	VSRI $2, V4.B16, V1.B16
	VSHL $1, V5.B16, V2.B16

	// Its top three bits replace the three below it.
	VSRI $5, V0.B16, V0.B16
	VSRI $5, V1.B16, V1.B16
	VSRI $5, V2.B16, V2.B16

	VCMTST V6.B16, V5.B16, V3.B16
	VST4.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	SUBS   $1, R2
	BNE    loop
	RET

// func rgba32NEON(dst, src *byte, n int)
TEXT ·rgba32NEON(SB), NOSPLIT, $0-24
	MOVD dst+0(FP), R0
	MOVD src+8(FP), R1
	MOVD n+16(FP), R2

loop:
	VLD4.P 64(R1), [V0.B16, V1.B16, V2.B16, V3.B16]
	VMOV   V0.B16, V4.B16
	VMOV   V2.B16, V0.B16
	VMOV   V4.B16, V2.B16
	VST4.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	SUBS   $1, R2
	BNE    loop
	RET

// func r8NEON(dst, src *byte, n int)
TEXT ·r8NEON(SB), NOSPLIT, $0-24
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  n+16(FP), R2
	VMOVI $0, V0.B16
	VMOVI $0, V1.B16
	VMOVI $255, V3.B16

loop:
	VLD1.P 16(R1), [V2.B16]
	VST4.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	SUBS   $1, R2
	BNE    loop
	RET
