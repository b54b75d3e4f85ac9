package png

import (
	"encoding/binary"

	"github.com/vkdepot/vkdepot/internal/pixel"
)

var le = binary.LittleEndian

// An expansion turns a row of stored samples, each in whole bytes, into decoded texels.
type expansion func(dst, src []byte)

// decodedBytes returns the size of a decoded texel.
func (h *Header) decodedBytes() int {
	channelBytes := max(h.depth/8, 1)
	if h.Grey() {
		return channelBytes
	}
	return 4 * channelBytes
}

// expansion returns nil if the stored samples need no change.
func (h *Header) expansion() expansion {
	sameChannels := h.Grey() || h.colorType == rgba
	switch {
	case sameChannels && h.depth == 8:
		return nil
	case sameChannels && h.depth == 16:
		return swapBytes
	case sameChannels:
		return h.scaleGrey
	case h.Deep():
		return h.deepExpansion()
	case h.channels == 1:
		return h.colorTable().lookUp
	case h.colorType == greyAlpha:
		return spreadGrey
	case h.transparency == nil:
		return pixel.BGR24ToBGRA // it keeps the order of the channels
	}
	return h.keyRGB
}

// white returns the largest sample of 8 bits or fewer.
func (h *Header) white() byte { return byte(1<<h.depth - 1) }

func (h *Header) scaleGrey(dst, src []byte) {
	scale := 0xff / h.white()
	for i, sample := range src {
		dst[i] = sample * scale
	}
}

func spreadGrey(dst, src []byte) {
	for ; len(src) >= 2; dst, src = dst[4:], src[2:] {
		le.PutUint32(dst, uint32(src[0])*0x010101|uint32(src[1])<<24)
	}
}

func (h *Header) keyRGB(dst, src []byte) {
	pixel.BGR24ToBGRA(dst, src)
	key := [3]byte{h.transparency[1], h.transparency[3], h.transparency[5]}
	for ; len(dst) >= 4; dst = dst[4:] {
		if [3]byte(dst) == key {
			dst[3] = 0
		}
	}
}

// A colorTable has the RGBA texel of every sample.
type colorTable [256][4]byte

// colorTable returns the palette, which is opaque black beyond its end, or the
// greys with the transparent one.
func (h *Header) colorTable() *colorTable {
	var t colorTable
	for i := range t {
		t[i][3] = 0xff
	}
	if h.colorType == grey {
		for i := range int(h.white()) + 1 {
			level := byte(i) * (0xff / h.white())
			t[i] = [4]byte{level, level, level, 0xff}
		}
		t[h.transparency[1]&h.white()][3] = 0
		return &t
	}
	for i := range len(h.palette) / 3 {
		copy(t[i][:3], h.palette[3*i:])
	}
	for i, alpha := range h.transparency {
		t[i][3] = alpha
	}
	return &t
}

func (t *colorTable) lookUp(dst, src []byte) {
	for i, sample := range src {
		*(*[4]byte)(dst[4*i:]) = t[sample]
	}
}

func swapBytes(dst, src []byte) {
	for i := 0; i+1 < len(src); i += 2 {
		le.PutUint16(dst[i:], be.Uint16(src[i:]))
	}
}

// deepExpansion serves 16-bit samples of one, two or three channels.
func (h *Header) deepExpansion() expansion {
	const opaque = 0xffff << 48
	color := func(texel []byte) uint64 {
		red := uint64(be.Uint16(texel))
		if h.colorType != rgb {
			return red * 0x1_0001_0001
		}
		return red | uint64(be.Uint16(texel[2:]))<<16 | uint64(be.Uint16(texel[4:]))<<32
	}
	key := uint64(opaque) // which no colour equals
	if h.transparency != nil {
		key = color(h.transparency)
	}
	return func(dst, src []byte) {
		for ; len(src) > 0; dst, src = dst[8:], src[2*h.channels:] {
			texel := color(src)
			if h.colorType == greyAlpha {
				texel |= uint64(be.Uint16(src[2:])) << 48
			} else if texel != key {
				texel |= opaque
			}
			le.PutUint64(dst, texel)
		}
	}
}
