package texfile

import (
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// inflated is a source over the supercompressed levels of a KTX2 file. It keeps
// one decoder at its place in one level, and none of the level's bytes.
type inflated struct {
	in         input.File
	scheme     uint32
	levels     []ktx2Level
	shape      Desc
	blockBytes int

	open    *openLevel // nil between levels and after an error
	scratch []byte
}

type openLevel struct {
	level      int
	compressed *input.Stream
	decoder    io.Reader
	at         uint64 // bytes inflated so far
}

func (s *inflated) read(dst []byte, level, layer int, offset uint64) (err error) {
	imageSize := s.shape.imageSize(level, s.blockBytes)
	size := imageSize * uint64(s.shape.images())
	offset += uint64(layer) * imageSize
	if want := min(size, scratchBytes); uint64(len(s.scratch)) < want {
		s.scratch = make([]byte, want)
	}

	l := s.open
	s.open = nil
	if l == nil || l.level != level || l.at > offset {
		if l, err = s.start(level, size); err != nil {
			return err
		}
	}
	err = l.copyTo(dst, offset, s.scratch)
	if err == nil && l.at == size {
		err = l.finish(s.scratch)
	}
	if err != nil {
		return l.compressed.Explain(compressedLevel, err)
	}
	if l.at < size {
		s.open = l
	}
	return nil
}

const compressedLevel = "the compressed level"

// start opens a level that inflates to size bytes.
func (s *inflated) start(level int, size uint64) (l *openLevel, err error) {
	place := s.levels[level]
	l = &openLevel{level: level, compressed: s.in.Stream(place.start, place.start+place.length)}
	if s.scheme == schemeZstd {
		l.decoder, err = newZstdDecoder(l.compressed, size)
	} else {
		l.decoder, err = zlib.NewReader(l.compressed)
	}
	if err != nil {
		return nil, l.compressed.Explain(compressedLevel, err)
	}
	// A small level is soon inflated, and is not worth reading twice.
	if s.scheme == schemeZstd && size > usualZstdWindow {
		blocks := s.in.Stream(place.start, place.start+place.length)
		if err := checkZstdLength(blocks, size); err != nil {
			return nil, blocks.Explain(compressedLevel, err)
		}
	}
	return l, nil
}

// copyTo inflates up to offset and then fills dst. Everything passes through
// scratch, because decoders read their output back to check its sum.
func (l *openLevel) copyTo(dst []byte, offset uint64, scratch []byte) error {
	for end := offset + uint64(len(dst)); l.at < end; {
		goal := end
		if l.at < offset {
			goal = offset
		}
		part := scratch[:min(goal-l.at, uint64(len(scratch)))]
		if _, err := io.ReadFull(l.decoder, part); err != nil {
			return err
		}
		if l.at >= offset {
			copy(dst[l.at-offset:], part)
		}
		l.at += uint64(len(part))
	}
	return nil
}

// finish reads the end of the stream, where the checksum is.
func (l *openLevel) finish(scratch []byte) error {
	switch _, err := io.ReadFull(l.decoder, scratch[:1]); err {
	case nil:
		return fmt.Errorf("it inflates to more than its %d bytes", l.at)
	case io.EOF:
		return nil
	default:
		return err
	}
}
