package texfile

import "github.com/vkdepot/vkdepot/internal/format"

// An encoding says how stored texels become an image. If convert is nil they
// are already in the format. Otherwise each takes storedBytes.
type encoding struct {
	format      format.Format
	swizzle     swizzle
	storedBytes int
	convert     conversion
}

// A conversion fills dst from as many texels in src. It writes each byte of dst
// once and reads none.
type conversion func(dst, src []byte)

// as returns the encoding of texels that need no conversion.
func as(f format.Format, s swizzle) encoding { return encoding{format: f, swizzle: s} }

// named is as for a format given by its name in the table.
func named(name string, s swizzle) encoding { return as(formatNamed(name), s) }

// blockBytes returns the size of a block in the file.
func (e encoding) blockBytes() int {
	if e.convert != nil {
		return e.storedBytes
	}
	return e.format.Info().BlockBytes
}

// file returns the File of that shape whose stored texels come from texels.
func (e encoding) file(shape Desc, texels source) *File {
	f := &File{desc: shape, texels: e.decode(texels)}
	f.desc.Format, f.desc.Swizzle = int32(e.format), e.swizzle.mapping()
	return f
}

// decode returns a source of texels in the format, given one of stored texels.
func (e encoding) decode(texels source) source {
	if e.convert == nil {
		return texels
	}
	return &converted{from: texels, fromBytes: e.storedBytes, toBytes: e.format.Info().BlockBytes, convert: e.convert}
}

// convertTo changes the File's format by adding a conversion.
func (f *File) convertTo(to format.Format, convert conversion) {
	f.texels = encoding{format: to, storedBytes: f.desc.info().BlockBytes, convert: convert}.decode(f.texels)
	f.desc.Format = int32(to)
}

// scratchBytes is small enough to stay in the processor's cache, and large
// enough that the calls to fill it cost little.
const scratchBytes = 128 << 10

// converted is a source that converts another's texels through a scratch buffer.
type converted struct {
	from               source
	fromBytes, toBytes int
	convert            conversion
	scratch            []byte
}

func (c *converted) read(dst []byte, level, layer int, offset uint64) error {
	offset = offset / uint64(c.toBytes) * uint64(c.fromBytes)
	for len(dst) > 0 {
		texels := min(len(dst)/c.toBytes, scratchBytes/c.fromBytes)
		if texels*c.fromBytes > len(c.scratch) {
			c.scratch = make([]byte, texels*c.fromBytes)
		}
		src := c.scratch[:texels*c.fromBytes]
		if err := c.from.read(src, level, layer, offset); err != nil {
			return err
		}
		c.convert(dst[:texels*c.toBytes], src)
		dst, offset = dst[texels*c.toBytes:], offset+uint64(len(src))
	}
	return nil
}
