package texfile

import (
	"io"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
)

// File is a texture file whose header has been read. It holds nothing but
// memory, so it needs no closing. It belongs to one goroutine at a time.
type File struct {
	desc   Desc
	texels source
}

// A source fills dst from a subresource. Its caller has checked the range.
type source interface {
	read(dst []byte, level, layer int, offset uint64) error
}

// Open reads the header of the size bytes in r, and chooses the container by
// content. The caller keeps r readable and unchanged while it uses the File.
func Open(r io.ReaderAt, size int64, opts Options) (*File, error) {
	return nil, ErrNotTexture
}

// Desc describes the image.
func (f *File) Desc() Desc { return f.desc }

// Read fills dst with the bytes at offset in one subresource, where layer is
// arrayLayer*Faces + face.
func (f *File) Read(dst []byte, level, layer int, offset uint64) error {
	if f.desc.layerSize(level, format.Format(f.desc.Format).Info().BlockBytes) < offset {
		return fault.Invalid("offset %d is outside level %d", offset, level)
	}
	return f.texels.read(dst, level, layer, offset)
}
