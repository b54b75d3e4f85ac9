// Package blocks writes the 4x4 blocks of the compressed formats that GPUs
// sample, as the Khronos Data Format Specification lays them out.
//
// Texels are numbered row by row. A writer fills the start of dst.
package blocks

import "encoding/binary"

// Texels is how many a block has.
const Texels = 16

var le, be = binary.LittleEndian, binary.BigEndian

// Color is red, green, blue and alpha.
type Color = [4]uint8

// writer fills 128 bits from the lowest.
type writer struct {
	low, high uint64
	at        uint
}

// put appends a value that fits in n bits.
func (w *writer) put(value uint64, n uint) {
	if w.at < 64 {
		w.low |= value << w.at
		w.high |= value >> (64 - w.at)
	} else {
		w.high |= value << (w.at - 64)
	}
	w.at += n
}

func (w *writer) store(dst []byte) {
	le.PutUint64(dst, w.low)
	le.PutUint64(dst[8:], w.high)
}

// Widen repeats the bits of a value until it has eight.
func Widen(value uint8, bits uint) uint8 {
	value <<= 8 - bits
	for ; bits < 8; bits *= 2 {
		value |= value >> bits
	}
	return value
}

func clamp(value int) uint8 { return uint8(min(max(value, 0), 255)) }

func square(n int) int { return n * n }
