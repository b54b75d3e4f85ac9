package texfile

import (
	"fmt"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// File is a texture file whose header has been read. It holds nothing but
// memory, so it needs no closing. It belongs to one goroutine at a time.
type File struct {
	container string
	desc      Desc
	texels    source
}

// A source fills dst from a subresource, and never reads dst. The range is one
// or more whole blocks inside the subresource. A source stays usable after an
// error.
type source interface {
	read(dst []byte, level, layer int, offset uint64) error
}

// Desc describes the image.
func (f *File) Desc() Desc { return f.desc }

// Read fills dst with the bytes at offset in one subresource, where layer is
// arrayLayer*Faces + face. A subresource is tightly packed rows of blocks, top
// row first, slice after slice. The offset and len(dst) are whole blocks, and
// may start and end inside a row.
//
// Read never reads dst, which may be write-combined memory. After an error its
// content is undefined.
//
// Any order of calls works, and ascending level, layer and offset is fastest:
// going back in a PNG, a JPEG or a supercompressed level decodes it again from
// its start.
func (f *File) Read(dst []byte, level, layer int, offset uint64) error {
	err := f.checkRange(uint64(len(dst)), level, layer, offset)
	if err == nil && len(dst) > 0 {
		err = f.texels.read(dst, level, layer, offset)
	}
	if err != nil {
		return fmt.Errorf("texfile: %s: level %d, layer %d: %w", f.container, level, layer, err)
	}
	return nil
}

func (f *File) checkRange(length uint64, level, layer int, offset uint64) error {
	d := &f.desc
	if level < 0 || level >= d.Levels || layer < 0 || layer >= d.images() {
		return fault.Invalid("the file has %d levels and %d layers", d.Levels, d.images())
	}
	block := d.info().BlockBytes
	if size := d.imageSize(level, block); offset > size || length > size-offset {
		return fault.Invalid("%d bytes at offset %d are outside its %d bytes", length, offset, size)
	}
	if offset%uint64(block) != 0 || length%uint64(block) != 0 {
		return fault.Invalid("%d bytes at offset %d are not whole blocks of %d bytes", length, offset, block)
	}
	return nil
}
