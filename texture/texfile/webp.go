package texfile

import (
	"image"
	"io"

	"golang.org/x/image/webp"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

func isWebP(start string) bool { return matches(start, "RIFF????WEBP") }

func openWebP(in input.File, opts Options) (*File, error) {
	var head [21]byte
	if err := in.Fill(head[:], 0); err != nil {
		return nil, err
	}
	const animationFlag = 2
	if string(head[12:16]) == "VP8X" && head[20]&animationFlag != 0 {
		return nil, fault.Unsupported("an animated WebP is not supported; export its frames as files of their own")
	}
	// The length counts a byte of padding, which some writers leave out.
	if err := in.Holds("the picture", 7, uint64(le.Uint32(head[4:]))); err != nil {
		return nil, err
	}
	var config image.Config
	if err := decodeWith(in, 0, func(r io.Reader) (err error) {
		config, err = webp.DecodeConfig(r)
		return err
	}); err != nil {
		return nil, err
	}
	return imageFile(config, opts.ColorSpace, func() (m image.Image, _ error) {
		if err := checkLossyLength(in, config); err != nil {
			return nil, err
		}
		err := decodeWith(in, 0, func(r io.Reader) (err error) {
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

// checkLossyLength refuses lossy data too short for the picture, which the decoder
// would fill to its end first. The modes of 16x16 texels take over two bits.
func checkLossyLength(in input.File, config image.Config) error {
	const mostChunks = 16 // a few can come before the picture
	least := uint64((config.Width+15)/16) * uint64((config.Height+15)/16) / 4
	var head [8]byte
	for n, at := 0, uint64(12); n < mostChunks && at+8 <= in.Size; n++ {
		if err := in.Fill(head[:], at); err != nil {
			return err
		}
		length := uint64(le.Uint32(head[4:]))
		if string(head[:4]) == "VP8 " && min(length, in.Size-at) < least {
			return input.Truncated("%d bytes cannot hold %dx%d texels", min(length, in.Size-at), config.Width, config.Height)
		}
		at += 8 + length + length&1
	}
	return nil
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
