//go:build !purego

package pixel

const neon isa = 1

// Go runs on no arm64 processor that lacks NEON.
func detect() isa { return neon }

// convertBlocks converts n blocks, at least one.
func convertBlocks(_ isa, from layout, dst, src *byte, n int) {
	switch from {
	case bgr24:
		bgr24NEON(dst, src, n)
	case rgb24:
		rgb24NEON(dst, src, n)
	case a1r5g5b5:
		a1r5g5b5NEON(dst, src, n)
	case rgba32:
		rgba32NEON(dst, src, n)
	case r8:
		r8NEON(dst, src, n)
	}
}

//go:noescape
func bgr24NEON(dst, src *byte, n int)

//go:noescape
func rgb24NEON(dst, src *byte, n int)

//go:noescape
func a1r5g5b5NEON(dst, src *byte, n int)

//go:noescape
func rgba32NEON(dst, src *byte, n int)

//go:noescape
func r8NEON(dst, src *byte, n int)
