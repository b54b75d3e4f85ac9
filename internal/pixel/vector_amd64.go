//go:build !purego

package pixel

import "golang.org/x/sys/cpu"

const (
	ssse3 isa = iota + 1
	avx2
)

func detect() isa {
	switch {
	case !cpu.X86.HasSSSE3:
		return scalar
	case !cpu.X86.HasAVX2:
		return ssse3
	}
	return avx2
}

// A shuffle is a PSHUFB control that makes four BGRA pixels from 16 bytes.
type shuffle [16]byte

const zero = 0x80 // selects no byte

// Four 3-byte pixels are 12 bytes and a load is 16. The first control of a pair
// takes the pixels from the start of a load and the second from its end, so
// that a block's last load need not pass the end of the block.
var shuffles24 = [...][2]shuffle{
	bgr24: {
		{0, 1, 2, zero, 3, 4, 5, zero, 6, 7, 8, zero, 9, 10, 11, zero},
		{4, 5, 6, zero, 7, 8, 9, zero, 10, 11, 12, zero, 13, 14, 15, zero},
	},
	rgb24: {
		{2, 1, 0, zero, 5, 4, 3, zero, 8, 7, 6, zero, 11, 10, 9, zero},
		{6, 5, 4, zero, 9, 8, 7, zero, 12, 11, 10, zero, 15, 14, 13, zero},
	},
}

var shuffleRB = shuffle{2, 1, 0, 3, 6, 5, 4, 7, 10, 9, 8, 11, 14, 13, 12, 15}

// convertBlocks converts n blocks, at least one.
func convertBlocks(set isa, from layout, dst, src *byte, n int) {
	if set == avx2 {
		switch from {
		case bgr24, rgb24:
			expand24AVX2(dst, src, n, &shuffles24[from])
		case a1r5g5b5:
			expand16AVX2(dst, src, n)
		case rgba32:
			shuffle32AVX2(dst, src, n, &shuffleRB)
		case r8:
			expand8AVX2(dst, src, n)
		}
		return
	}
	switch from {
	case bgr24, rgb24:
		expand24SSSE3(dst, src, n, &shuffles24[from])
	case a1r5g5b5:
		expand16SSSE3(dst, src, n)
	case rgba32:
		shuffle32SSSE3(dst, src, n, &shuffleRB)
	case r8:
		expand8SSSE3(dst, src, n)
	}
}

//go:noescape
func expand24AVX2(dst, src *byte, n int, order *[2]shuffle)

//go:noescape
func expand16AVX2(dst, src *byte, n int)

//go:noescape
func shuffle32AVX2(dst, src *byte, n int, order *shuffle)

//go:noescape
func expand8AVX2(dst, src *byte, n int)

//go:noescape
func expand24SSSE3(dst, src *byte, n int, order *[2]shuffle)

//go:noescape
func expand16SSSE3(dst, src *byte, n int)

//go:noescape
func shuffle32SSSE3(dst, src *byte, n int, order *shuffle)

//go:noescape
func expand8SSSE3(dst, src *byte, n int)
