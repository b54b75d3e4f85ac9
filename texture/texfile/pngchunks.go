package texfile

import (
	"encoding/binary"
	"io"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// The chunk types that matter before decoding, as big-endian numbers.
const (
	idat = 'I'<<24 | 'D'<<16 | 'A'<<8 | 'T'
	iend = 'I'<<24 | 'E'<<16 | 'N'<<8 | 'D'
	trns = 't'<<24 | 'R'<<16 | 'N'<<8 | 'S'
)

// pngChunks walks chunks. It leaves their checksums to the decoder.
type pngChunks struct {
	stream *input.Stream
	kind   uint32
	start  uint64 // of the current chunk, or 0 before the first
	left   uint64 // of its content
}

func (c *pngChunks) next() error {
	if c.start != 0 {
		if err := c.stream.Skip(c.left + 4); err != nil {
			return err
		}
	}
	c.start = c.stream.Offset()
	head, err := c.stream.Peek(8)
	if err != nil {
		return err
	}
	c.left, c.kind = uint64(binary.BigEndian.Uint32(head)), binary.BigEndian.Uint32(head[4:])
	return c.stream.Skip(8)
}

// Read gives the content of a run of IDAT chunks.
func (c *pngChunks) Read(p []byte) (int, error) {
	for c.left == 0 {
		if err := c.next(); err != nil {
			return 0, err
		}
	}
	if c.kind != idat {
		return 0, io.EOF
	}
	n, err := c.stream.Read(p[:min(uint64(len(p)), c.left)])
	c.left -= uint64(n)
	return n, err
}
