package texfile

import (
	"bytes"
	"image"
	"io"
	"math"

	"golang.org/x/image/webp"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

func isWebP(start string) bool { return matches(start, "RIFF????WEBP") }

// webpLayout is what the chunks of a WebP file say, up to the picture's own.
type webpLayout struct {
	head    [21]byte // as far as the flags of an extended file
	length  uint64   // of the picture's chunk
	isLossy bool
}

func openWebP(in input.File, opts Options) (*File, error) {
	l, err := readWebPLayout(in)
	if err != nil {
		return nil, err
	}
	decode := func(with func(io.Reader) error) error {
		return decodeWith(in, uint64(len(l.head)), func(rest io.Reader) error {
			return with(io.MultiReader(bytes.NewReader(l.head[:]), rest))
		})
	}
	var config image.Config
	if err := decode(func(r io.Reader) (err error) {
		config, err = webp.DecodeConfig(r)
		return err
	}); err != nil {
		return nil, err
	}
	return imageFile(config, opts.ColorSpace, func() (m image.Image, _ error) {
		// The decoder would fill the picture to its end first. The modes of 16x16 texels take over two bits.
		if l.isLossy && l.length < uint64((config.Width+15)/16)*uint64((config.Height+15)/16)/4 {
			return nil, input.Truncated("%d bytes cannot hold %dx%d texels", l.length, config.Width, config.Height)
		}
		err := decode(func(r io.Reader) (err error) {
			m, err = webp.Decode(r)
			return err
		})
		switch planes := m.(type) {
		case *image.YCbCr:
			m = &lossyWebP{NYCbCrA: image.NYCbCrA{YCbCr: *planes}}
		case *image.NYCbCrA:
			m = &lossyWebP{NYCbCrA: *planes}
		}
		return m, err
	})
}

// readWebPLayout finds the picture, and puts right the file's length and its flag
// for alpha. No texel depends on them, but package webp refuses a wrong one.
func readWebPLayout(in input.File) (l webpLayout, _ error) {
	const (
		mostChunks               = 4096 // a few can come before the picture
		animationFlag, alphaFlag = 2, 16
	)
	if err := in.Fill(l.head[:], 0); err != nil {
		return l, err
	}
	var flags byte
	isExtended := string(l.head[12:16]) == "VP8X"
	if isExtended {
		flags = l.head[20] &^ alphaFlag
	}
	if flags&animationFlag != 0 {
		return l, fault.Unsupported("an animated WebP is not supported; export its frames as files of their own")
	}
	declaredEnd := 8 + uint64(le.Uint32(l.head[4:]))
	var chunk [8]byte
	for n, at := 0, uint64(12); n < mostChunks && (at < in.Size || at < declaredEnd); n++ {
		if err := in.Fill(chunk[:], at); err != nil {
			return l, err
		}
		kind, length := string(chunk[:4]), uint64(le.Uint32(chunk[4:]))
		switch kind {
		case "ALPH":
			flags |= alphaFlag
		case "VP8 ", "VP8L":
			if l.isLossy, l.length = kind == "VP8 ", length; isExtended {
				l.head[20] = flags
			}
			le.PutUint32(l.head[4:], uint32(min(at+length+length&1, math.MaxUint32)))
			return l, in.Holds("the picture", at+8, length)
		}
		at += 8 + length + length&1
	}
	return l, input.Damaged("it has no picture")
}

// lossyWebP is planes of limited range, from 16 to 235, with chroma at half the
// size. Package image would take them for JPEG's, which have the full range.
// Alpha is nil if it is opaque. The embedded methods serve only for the bounds.
type lossyWebP struct{ image.NYCbCrA }

// convertRow interpolates chroma as libwebp does: each way, three parts of the
// nearest sample and one of the next.
func (m *lossyWebP) convertRow(dst []byte, y int) {
	width, height := m.Rect.Dx(), m.Rect.Dy()
	neighbour := func(at, size int) int { return min(max(at/2+at&1*2-1, 0), (size-1)/2) }
	near, far := y/2*m.CStride, neighbour(y, height)*m.CStride
	for x, luma := range m.Y[y*m.YStride:][:width] {
		own, other := x/2, neighbour(x, width)
		chroma := func(plane []uint8) int {
			return (9*int(plane[near+own])+3*(int(plane[near+other])+int(plane[far+own]))+int(plane[far+other])+8)>>4 - 128
		}
		// BT.601, in 65536ths.
		grey, blue, red := 76309*(int(luma)-16)+1<<15, chroma(m.Cb), chroma(m.Cr)
		channel := func(value int) uint8 { return uint8(min(max((grey+value)>>16, 0), 255)) }
		texel := [4]byte{channel(104597 * red), channel(-25675*blue - 53279*red), channel(132201 * blue), 255}
		if m.A != nil {
			texel[3] = m.A[y*m.AStride+x]
		}
		*(*[4]byte)(dst[4*x:]) = texel
	}
}
