package texfile

import (
	"io"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// maxRun is the most texels in one packet.
const maxRun = 128

// runLength is a source of a TGA's texels in stored order. It expands the whole
// picture on the first read, because most files keep the top row last.
type runLength struct {
	in          input.File
	start, size uint64
	texelBytes  int
	texels      []byte
}

func (r *runLength) read(dst []byte, _, _ int, offset uint64) error {
	if r.texels == nil {
		// A dry run finds a short file before the picture is allocated.
		if err := r.expand(nil); err != nil {
			return err
		}
		texels := make([]byte, r.size)
		if err := r.expand(texels); err != nil {
			return err
		}
		r.texels = texels
	}
	copy(dst, r.texels[offset:])
	return nil
}

func (r *runLength) release() { r.texels = nil }

// expand walks the packets, and fills texels unless it is nil. A packet may run
// over the end of a row, as version 1 allows, or of the picture.
func (r *runLength) expand(texels []byte) error {
	const what = "the run-length data"
	s := r.in.Stream(r.start, r.in.Size)
	for at := uint64(0); at < r.size; {
		packet, err := s.ReadByte()
		if err != nil {
			return s.Explain(what, err)
		}
		length := int(min(uint64(int(packet%maxRun+1)*r.texelBytes), r.size-at))
		given := length
		if packet >= maxRun {
			given = r.texelBytes
		}
		if texels == nil {
			_, err = s.Discard(given)
		} else {
			run := texels[at:][:length]
			_, err = io.ReadFull(s, run[:given])
			for given < length {
				given += copy(run[given:], run[:given])
			}
		}
		if err != nil {
			return s.Explain(what, err)
		}
		at += uint64(length)
	}
	return nil
}
