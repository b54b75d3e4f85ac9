package pixel

import "unsafe"

const (
	// The built-in copy is kept for few bytes, and for more than a cache holds.
	leastVectorCopy, mostVectorCopy = 4 << 10, 32 << 20
	// copyBlock is the bytes that copyBlocks takes in one step.
	copyBlock = 128
)

var usesVectorCopy = hasVectorCopy() && isIntel()

// Copy is the built-in copy, for slices that do not overlap. Go moves large ones
// by string instructions or by stores that pass the cache. On AMD's processors
// that beats a plain vector loop, and on Intel's it can be far slower.
func Copy(dst, src []byte) int {
	if size := min(len(dst), len(src)); usesVectorCopy && leastVectorCopy <= size && size <= mostVectorCopy {
		vectorCopy(dst[:size], src[:size])
		return size
	}
	return copy(dst, src)
}

// vectorCopy takes slices of one length, which is at least a block.
func vectorCopy(dst, src []byte) {
	done := copy(dst[:-uintptr(unsafe.Pointer(&dst[0]))%copyBlock], src) // so that no store spans two cache lines
	for len(dst)-done >= copyBlock {
		n := min(len(dst)-done, 4*chunk) / copyBlock
		copyBlocks(&dst[done], &src[done], n)
		done += n * copyBlock
	}
	copy(dst[done:], src[done:])
}
