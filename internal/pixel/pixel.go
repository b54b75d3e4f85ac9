package pixel

// BGR24ToBGRA adds an alpha of 255 to 3-byte pixels in blue, green, red order.
func BGR24ToBGRA(dst, src []byte) { convert(best, bgr24, dst, src) }

// RGB24ToBGRA reorders 3-byte pixels in red, green, blue order and adds an
// alpha of 255.
func RGB24ToBGRA(dst, src []byte) { convert(best, rgb24, dst, src) }

// A1R5G5B5ToBGRA expands little-endian 16-bit pixels with alpha in the top bit
// and blue in the lowest five. A colour is widened by repeating its high bits,
// so 0 stays 0 and 31 becomes 255. Alpha becomes 0 or 255.
func A1R5G5B5ToBGRA(dst, src []byte) { convert(best, a1r5g5b5, dst, src) }

// SwapRB exchanges the first and third byte of 4-byte pixels, which turns RGBA
// into BGRA and back.
func SwapRB(dst, src []byte) { convert(best, rgba32, dst, src) }

// R8ToBGRA puts each source byte in red, with green and blue 0 and alpha 255,
// which is what a shader reads from an R8 image.
func R8ToBGRA(dst, src []byte) { convert(best, r8, dst, src) }

// A layout is a kind of source pixel.
type layout uint8

const (
	bgr24 layout = iota
	rgb24
	a1r5g5b5
	rgba32
	r8
)

var bytesPerPixel = [...]int{bgr24: 3, rgb24: 3, a1r5g5b5: 2, rgba32: 4, r8: 1}

// An isa is an instruction set. Each architecture numbers its own from 1,
// slowest first, and a processor that has one has all before it.
type isa uint8

const scalar isa = 0

var best = detect()

const (
	// block is the number of pixels that vector code takes in one step. They
	// fill 64 bytes, the size of a write-combining buffer.
	block = 16

	// chunk is the most pixels given to vector code in one call. The runtime
	// cannot preempt assembly, so this bounds the wait of a garbage collection.
	chunk = 1 << 16
)

// convert reaches the kernels through switches and not through func values,
// which would make the caller's slices escape to the heap.
func convert(set isa, from layout, dst, src []byte) {
	pixels, size := len(dst)/4, bytesPerPixel[from]
	if len(src) < pixels*size {
		panic("pixel: source is shorter than the destination needs")
	}
	done := 0
	for set != scalar && pixels-done >= block {
		n := min(pixels-done, chunk) / block
		convertBlocks(set, from, &dst[4*done], &src[size*done], n)
		done += n * block
	}
	convertScalar(from, dst[4*done:], src[size*done:])
}
