package texfile

import "math"

// Depth loads as the red of a colour image, because a depth image cannot be
// filtered everywhere and is copied by other rules. Stencil beside it is dropped.

// depth24 is the encoding of 24 bits of depth at shift in a 32-bit word.
func depth24(shift int) encoding {
	const full = 1<<24 - 1
	return encoding{format: r32Float, storedBytes: 4, convert: func(dst, src []byte) {
		for i := 0; i < len(src); i += 4 {
			le.PutUint32(dst[i:], math.Float32bits(float32(le.Uint32(src[i:])>>shift&full)/full))
		}
	}}
}

// withoutStencil is the encoding of depth, stored as e, that is followed by a
// stencil word of the same size.
func withoutStencil(e encoding) encoding {
	size := e.blockBytes()
	e.storedBytes, e.convert = 2*size, func(dst, src []byte) {
		for i := 0; i < len(dst); i += size {
			copy(dst[i:i+size], src[2*i:])
		}
	}
	return e
}
