// Package basis transcodes the two encodings of Basis Universal that KTX2 holds
// into formats that GPUs sample, a row of 4x4 blocks at a time. It follows the
// KTX specification for BasisLZ, and the Khronos Data Format Specification for
// ETC1S and UASTC.
//
// ETC1S is a subset of ETC1. Each block is two indices into codebooks that the
// whole file shares, and BasisLZ codes those indices. Alpha is a second, grey
// picture. UASTC is a subset of ASTC in blocks of 16 bytes, each of which maps
// onto a mode of BC7 too, and carries hints for encoding it as ETC.
package basis

import (
	"encoding/binary"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"
)

var le = binary.LittleEndian

// Target is a format to transcode to.
type Target uint8

// The targets. Those of one channel take red, and those of two red and alpha.
const (
	RGBA8 Target = iota // a block is its 16 texels, row by row
	BC7
	BC4
	BC5
	ASTC
	ETC2RGB
	ETC2RGBA
	EACR11
	EACRG11
)

// BlockBytes returns the size of a transcoded block.
func (t Target) BlockBytes() int {
	switch t {
	case RGBA8:
		return 4 * blocks.Texels
	case BC4, ETC2RGB, EACR11:
		return 8
	}
	return 16
}

// ramps returns the format of a target's separate channels.
func (t Target) ramps() blocks.RampFormat {
	if t == BC4 || t == BC5 {
		return blocks.BC4
	}
	return blocks.EAC
}

const red, green, alpha = 0, 1, 3
