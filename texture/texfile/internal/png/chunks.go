package png

import (
	"hash/crc32"
	"io"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

const (
	endChunk  = "\x00\x00\x00\x00IEND\xae\x42\x60\x82"
	headBytes = 8
	sumBytes  = 4
)

// chunks walks the chunks of a file.
type chunks struct {
	stream *input.Stream
	size   uint64 // of the file
	kind   [4]byte
	start  uint64 // of the current chunk
	left   uint64 // of its content and checksum
}

func chunksFrom(in input.File, start uint64) *chunks {
	return &chunks{stream: in.Stream(start, in.Size), size: in.Size}
}

func (c *chunks) is(kind string) bool { return string(c.kind[:]) == kind }

func (c *chunks) explain(err error) error { return c.stream.Explain("the picture", err) }

// next moves to the content of the next chunk.
func (c *chunks) next() error {
	if err := c.stream.Skip(c.left); err != nil {
		return err
	}
	head, err := c.stream.Peek(headBytes)
	if err != nil {
		return err
	}
	c.start, c.left, c.kind = c.stream.Offset(), uint64(be.Uint32(head))+sumBytes, [4]byte(head[4:])
	return c.stream.Skip(headBytes)
}

// content returns the whole content of a small chunk, which is never nil.
func (c *chunks) content(least, most int) ([]byte, error) {
	length := int(c.left - sumBytes)
	if length < least || length > most {
		return nil, input.Damaged("its %s chunk has %d bytes", c.kind, length)
	}
	content := make([]byte, 0, length)
	err := c.verify(func(part []byte) { content = append(content, part...) })
	return content, err
}

// verify passes the whole content to visit, and checks its sum.
func (c *chunks) verify(visit func(part []byte)) error {
	sum := crc32.ChecksumIEEE(c.kind[:])
	for c.left > sumBytes {
		part, err := c.stream.Peek(int(min(c.left-sumBytes, uint64(c.stream.Size()))))
		if err != nil {
			return err
		}
		visit(part)
		sum = crc32.Update(sum, crc32.IEEETable, part)
		c.left -= uint64(len(part))
		_, _ = c.stream.Discard(len(part)) // they are in the buffer
	}
	stored, err := c.stream.Peek(sumBytes)
	if err == nil && be.Uint32(stored) != sum {
		return input.Damaged("the %s chunk at offset %d fails its checksum", c.kind, c.start)
	}
	return err
}

// trailerBytes is the most that can follow the last texel in a chunk: an empty
// deflate block or two, the sum of the stream and that of the chunk.
const trailerBytes = 20

// walkData passes over the run of IDAT chunks, and checks their sums if asked.
// That is many times quicker than inflating, so a file damaged in storage is
// refused at once. It reports whether another chunk follows. If none does, only
// inflating can tell whether the file has lost texels or just its end.
func (c *chunks) walkData(checksSums bool) (isClosed bool, err error) {
	for err == nil {
		if c.size-c.stream.Offset() < c.left+headBytes {
			return false, nil
		}
		if err = c.next(); err != nil {
			break
		}
		switch rest := c.size - c.stream.Offset(); {
		case !c.is("IDAT"):
			return true, nil
		case c.left > rest+trailerBytes:
			err = io.ErrUnexpectedEOF
		case c.left <= rest && checksSums:
			err = c.verify(func([]byte) {})
		}
	}
	return false, c.explain(err)
}

// Read gives the content of a run of IDAT chunks.
func (c *chunks) Read(p []byte) (int, error) {
	for c.start == 0 || c.is("IDAT") && c.left == sumBytes {
		if err := c.next(); err != nil {
			return 0, err
		}
	}
	if !c.is("IDAT") {
		return 0, io.EOF
	}
	n, err := c.stream.Read(p[:min(uint64(len(p)), c.left-sumBytes)])
	c.left -= uint64(n)
	return n, err
}
