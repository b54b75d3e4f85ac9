package texfile

import (
	"image"
	"image/color"
	"image/draw"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// pictureFile returns the File of a picture that decode makes whole. The
// encoding is grey or RGBA, of 8 or 16 bits, to match the type of that picture.
func pictureFile(shape Desc, e encoding, decode func() (image.Image, error)) *File {
	p := &picture{decode: decode, bounds: image.Rect(0, 0, shape.Width, shape.Height), texelBytes: e.blockBytes()}
	size := uint64(shape.Width) * uint64(shape.Height) * uint64(p.texelBytes)
	return e.file(shape, &releasing{p, size, p.release})
}

// picture is a source over a decoder of the standard library. It converts as it
// is read, so the decoder's image is the only copy.
type picture struct {
	decode     func() (image.Image, error)
	bounds     image.Rectangle
	texelBytes int
	row        rowFunc // nil until decoded
}

// A rowFunc fills dst with the texels from x in row y.
type rowFunc func(dst []byte, x, y int)

func (p *picture) read(dst []byte, _, _ int, offset uint64) error {
	if p.row == nil {
		img, err := p.decode()
		if err != nil {
			return err
		}
		row, texelBytes := rowsOf(img)
		if img.Bounds() != p.bounds || texelBytes != p.texelBytes {
			return input.Damaged("its picture is not the one that its header describes")
		}
		p.row = row
	}
	return eachRow(dst, offset, uint64(p.bounds.Dx()*p.texelBytes), func(part []byte, row, at uint64) error {
		p.row(part, int(at)/p.texelBytes, int(row))
		return nil
	})
}

func (p *picture) release() { p.row = nil }

// rowsOf returns the rows of img with straight alpha, and the size of their
// texels. The decoders use premultiplied types only for opaque pictures.
func rowsOf(img image.Image) (row rowFunc, texelBytes int) {
	switch m := img.(type) {
	case *image.Gray:
		return func(dst []byte, x, y int) { copy(dst, m.Pix[m.PixOffset(x, y):]) }, 1
	case *image.NRGBA:
		return func(dst []byte, x, y int) { copy(dst, m.Pix[m.PixOffset(x, y):]) }, 4
	case *image.RGBA:
		return func(dst []byte, x, y int) { copy(dst, m.Pix[m.PixOffset(x, y):]) }, 4
	case *image.Gray16:
		return func(dst []byte, x, y int) { swapBytes(dst, m.Pix[m.PixOffset(x, y):]) }, 2
	case *image.NRGBA64:
		return func(dst []byte, x, y int) { swapBytes(dst, m.Pix[m.PixOffset(x, y):]) }, 8
	case *image.RGBA64:
		return func(dst []byte, x, y int) { swapBytes(dst, m.Pix[m.PixOffset(x, y):]) }, 8
	case *image.Paletted:
		colors := newPalette(1)
		for i, entry := range m.Palette {
			c := color.NRGBAModel.Convert(entry).(color.NRGBA)
			colors[i] = le.Uint32([]byte{c.R, c.G, c.B, c.A})
		}
		return func(dst []byte, x, y int) { colors.lookUp(dst, m.Pix[m.PixOffset(x, y):][:len(dst)/4]) }, 4
	}
	// YCbCr and CMYK. With draw.Src the destination is only written.
	window := new(image.RGBA)
	return func(dst []byte, x, y int) {
		*window = image.RGBA{Pix: dst, Stride: len(dst), Rect: image.Rect(x, y, x+len(dst)/4, y+1)}
		draw.Draw(window, window.Rect, img, window.Rect.Min, draw.Src)
		window.Pix = nil
	}, 4
}

// swapBytes fills dst with the big-endian 16-bit channels at the start of src.
func swapBytes(dst, src []byte) {
	for i := 0; i < len(dst); i += 2 {
		le.PutUint16(dst[i:], uint16(src[i])<<8|uint16(src[i+1]))
	}
}
