package texfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// input is the caller's file. It tells a file that is too short, which is a
// refusal, from a reader that fails, which is not.
type input struct {
	r    io.ReaderAt
	size uint64
}

// holds refuses a range, described by what, that runs past the end.
func (in input) holds(what string, offset, length uint64) error {
	if offset > in.size || length > in.size-offset {
		return truncated("%s takes %d bytes at offset %d, and the file has %d", what, length, offset, in.size)
	}
	return nil
}

// readAt fills p.
func (in input) readAt(p []byte, offset uint64) error {
	if err := in.holds("its header", offset, uint64(len(p))); err != nil {
		return err
	}
	switch n, err := in.r.ReadAt(p, int64(offset)); {
	case n == len(p):
		return nil
	case err == io.EOF:
		return truncated("it ends before byte %d of %d", offset+uint64(len(p)), in.size)
	case err == nil:
		return fmt.Errorf("read at offset %d: %w", offset, io.ErrNoProgress)
	default:
		return fmt.Errorf("read at offset %d: %w", offset, err)
	}
}

// endsWith reports whether the file's last bytes are tail.
func (in input) endsWith(tail string) (bool, error) {
	if in.size < uint64(len(tail)) {
		return false, nil
	}
	last := make([]byte, len(tail))
	err := in.readAt(last, in.size-uint64(len(tail)))
	return string(last) == tail, err
}

// A stream reads a range of the file in order, through a buffer.
type stream struct {
	*bufio.Reader
	rest section
}

// stream returns a stream from start to end, both inside the file.
func (in input) stream(start, end uint64) *stream {
	s := &stream{rest: section{in: in, at: start, end: end}}
	s.Reader = bufio.NewReaderSize(&s.rest, int(min(end-start, 32<<10)))
	return s
}

// offset returns the place in the file of the next byte.
func (s *stream) offset() uint64 { return s.rest.at - uint64(s.Buffered()) }

// skip passes over n bytes, and does not fetch those that are not yet buffered.
func (s *stream) skip(n uint64) error {
	buffered := uint64(s.Buffered())
	if n <= buffered {
		_, err := s.Discard(int(n))
		return err
	}
	if n-buffered > s.rest.end-s.rest.at {
		return io.ErrUnexpectedEOF
	}
	s.rest.at += n - buffered
	s.Reset(&s.rest)
	return nil
}

// explain finds the cause of an error met while decoding what from the stream.
// Decoders hide or reword their reader's errors, so the stream is asked first.
func (s *stream) explain(what string, err error) error {
	switch {
	case s.rest.failure != nil:
		return s.rest.failure
	case errors.Is(err, ErrInvalid), errors.Is(err, ErrUnsupported):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return truncated("%s ends early", what)
	}
	return damaged("%s: %v", what, err)
}

// section is the part of a stream that has not been fetched.
type section struct {
	in      input
	at, end uint64
	failure error // the first, which every later Read repeats
}

func (s *section) Read(p []byte) (int, error) {
	if s.failure != nil {
		return 0, s.failure
	}
	if s.at == s.end {
		return 0, io.EOF
	}
	p = p[:min(uint64(len(p)), s.end-s.at)]
	if s.failure = s.in.readAt(p, s.at); s.failure != nil {
		return 0, s.failure
	}
	s.at += uint64(len(p))
	return len(p), nil
}
