package texfile

// A palette holds 32-bit texels, one for every value that an index can take, so
// no index is out of range.
type palette []uint32

// opaqueAlpha is full alpha in an RGBA or BGRA texel, and on its own is black.
const opaqueAlpha = 0xff000000

// newPalette returns an opaque black palette for indices of one or two bytes.
func newPalette(indexBytes int) palette {
	p := make(palette, 1<<(8*indexBytes))
	for i := range p {
		p[i] = opaqueAlpha
	}
	return p
}

// lookUp is the conversion from indices to texels.
func (p palette) lookUp(dst, src []byte) {
	if len(p) == 256 {
		for i, index := range src {
			le.PutUint32(dst[4*i:], p[index])
		}
		return
	}
	for i := 0; i < len(src); i += 2 {
		le.PutUint32(dst[2*i:], p[le.Uint16(src[i:])])
	}
}
