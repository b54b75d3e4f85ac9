package texture

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/pixel"
)

// Layout is how a Bitmap stores a pixel, in memory order.
type Layout uint8

// The layouts. Those of 16 and 24 bits are expanded to BGRA8 as they are staged.
const (
	BGRA32 Layout = iota
	RGBA32
	BGR24
	RGB24
	A1R5G5B5 // a little-endian 16-bit word, alpha in its top bit
	R8
)

var pixelBytes = [...]int{BGRA32: 4, RGBA32: 4, BGR24: 3, RGB24: 3, A1R5G5B5: 2, R8: 1}

// Bitmap is an uncompressed picture in memory, top row first. A *Bitmap is a
// Source and its own Reader, so a source over an engine's bitmap cache can lock
// an entry in Open, and return a type that embeds one and unlocks in Close.
type Bitmap struct {
	Pixels        []byte
	Width, Height int
	// Stride is the distance between rows, if they are not tightly packed.
	Stride int
	Layout Layout
	// SRGB has the GPU decode the colours as it samples. R8 is always linear.
	SRGB bool
}

func (b *Bitmap) stride() int { return cmp.Or(b.Stride, b.Width*pixelBytes[b.Layout]) }

func (b *Bitmap) check() error {
	const most = 1 << 30
	switch {
	case b == nil || b.Layout > R8:
		return fault.Invalid("the bitmap is nil or its layout unknown")
	case b.Width < 1 || b.Height < 1 || b.Width > most || b.Height > most:
		return fault.Invalid("a bitmap cannot be %dx%d", b.Width, b.Height)
	}
	row := b.Width * pixelBytes[b.Layout]
	allButLast, ok := format.Product(uint64(b.stride()), uint64(b.Height-1))
	if b.stride() < row || !ok || fault.CheckRange(allButLast, uint64(row), uint64(len(b.Pixels))) != nil {
		return fault.Invalid("%d bytes at stride %d do not hold %d rows of %d bytes", len(b.Pixels), b.stride(), b.Height, row)
	}
	return nil
}

// Open checks that Pixels holds the picture.
func (b *Bitmap) Open() (Reader, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	return b, nil
}

// Close does nothing.
func (b *Bitmap) Close() {}

// Desc describes the texture that the bitmap loads as.
func (b *Bitmap) Desc() Desc {
	linear, srgb := vk.FormatB8g8r8a8Unorm, vk.FormatB8g8r8a8Srgb
	switch b.Layout {
	case RGBA32:
		linear, srgb = vk.FormatR8g8b8a8Unorm, vk.FormatR8g8b8a8Srgb
	case R8:
		linear, srgb = vk.FormatR8Unorm, vk.FormatR8Unorm
	}
	d := Desc{Format: linear, Width: b.Width, Height: b.Height, Depth: 1, Levels: 1, Layers: 1}
	if b.SRGB {
		d.Format = srgb
	}
	return d
}

// Read implements [Reader].
func (b *Bitmap) Read(dst []byte, level, layer int, offset uint64) error {
	if err := b.check(); err != nil {
		return err
	}
	desc := b.Desc()
	convert, size := converter(b.Layout, desc.Format)
	err := cmp.Or(checkRead(&desc, level, layer), fault.CheckRange(offset, uint64(len(dst)), uint64(b.Width*b.Height*size)))
	if err == nil && (int(offset)|len(dst))%size != 0 {
		err = fault.Invalid("a read must be of whole texels")
	}
	if err == nil {
		b.convert(dst, int(offset)/size, convert, size)
	}
	return err
}

// convert fills dst with texels of size bytes, from the pixel numbered first.
func (b *Bitmap) convert(dst []byte, first int, convert func(dst, src []byte), size int) {
	from := pixelBytes[b.Layout]
	if b.stride() == b.Width*from {
		convert(dst, b.Pixels[first*from:])
		return
	}
	for x, y := first%b.Width, first/b.Width; len(dst) > 0; x, y = 0, y+1 {
		n := min(len(dst), (b.Width-x)*size)
		convert(dst[:n], b.Pixels[y*b.stride()+x*from:])
		dst = dst[n:]
	}
}

// converter returns the function that turns a layout into a format, or nil,
// and the size of the format's texel.
func converter(from Layout, to vk.Format) (convert func(dst, src []byte), size int) {
	switch to {
	case vk.FormatB8g8r8a8Unorm, vk.FormatB8g8r8a8Srgb:
		return toBGRA[from], 4
	case vk.FormatR8g8b8a8Unorm, vk.FormatR8g8b8a8Srgb:
		return toRGBA[from], 4
	case vk.FormatR8Unorm, vk.FormatR8Srgb:
		return toR8[from], 1
	}
	return nil, 0
}

var (
	toBGRA = [...]func(dst, src []byte){
		BGRA32: copyPixels, RGBA32: pixel.SwapRB, BGR24: pixel.BGR24ToBGRA, RGB24: pixel.RGB24ToBGRA,
		A1R5G5B5: pixel.A1R5G5B5ToBGRA, R8: pixel.R8ToBGRA,
	}
	toRGBA = [...]func(dst, src []byte){
		BGRA32: pixel.SwapRB, RGBA32: copyPixels, BGR24: pixel.RGB24ToBGRA, RGB24: pixel.BGR24ToBGRA,
		A1R5G5B5: thenSwap(pixel.A1R5G5B5ToBGRA, 2), R8: thenSwap(pixel.R8ToBGRA, 1),
	}
	toR8 = [...]func(dst, src []byte){
		BGRA32: luminance(BGRA32), RGBA32: luminance(RGBA32), BGR24: luminance(BGR24), RGB24: luminance(RGB24),
		A1R5G5B5: luminance(A1R5G5B5), R8: copyPixels,
	}
)

// luminance weighs the colours as BT.709 does, as they are stored, and ignores alpha.
func luminance(from Layout) func(dst, src []byte) {
	return func(dst, src []byte) {
		scratch := make([]byte, min(4*len(dst), 4<<10))
		for len(dst) > 0 {
			n := min(len(dst), len(scratch)/4)
			toBGRA[from](scratch[:4*n], src)
			for i := range dst[:n] {
				b, g, r := uint32(scratch[4*i]), uint32(scratch[4*i+1]), uint32(scratch[4*i+2])
				dst[i] = byte((2126*r + 7152*g + 722*b + 5000) / 10000)
			}
			dst, src = dst[n:], src[n*pixelBytes[from]:]
		}
	}
}

func copyPixels(dst, src []byte) { pixel.Copy(dst, src) }

// thenSwap goes through a scratch buffer, because dst must not be read.
func thenSwap(expand func(dst, src []byte), from int) func(dst, src []byte) {
	return func(dst, src []byte) {
		scratch := make([]byte, min(len(dst), 4<<10))
		for len(dst) > 0 {
			n := min(len(dst), len(scratch))
			expand(scratch[:n], src)
			pixel.SwapRB(dst[:n], scratch)
			dst, src = dst[n:], src[n/4*from:]
		}
	}
}
