package input

import (
	"bufio"
	"errors"
	"io"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// MaxDeflateRatio is the most that deflate can expand: 258 bytes from two bits.
const MaxDeflateRatio = 1032

// A Stream reads a range of the file in order, through a buffer.
type Stream struct {
	*bufio.Reader
	rest section
}

// Stream returns a stream from start to end, both inside the file.
func (in File) Stream(start, end uint64) *Stream {
	s := &Stream{rest: section{in: in, at: start, end: end}}
	s.Reader = bufio.NewReaderSize(&s.rest, int(min(end-start, 32<<10)))
	return s
}

// Offset returns the place in the file of the next byte.
func (s *Stream) Offset() uint64 { return s.rest.at - uint64(s.Buffered()) }

// Skip passes over n bytes, and does not fetch those that are not yet buffered.
func (s *Stream) Skip(n uint64) error {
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

// MoveTo goes on from another place before the stream's end.
func (s *Stream) MoveTo(offset uint64) {
	s.rest.at = offset
	s.Reset(&s.rest)
}

// Failure returns the error of the file's reader, if it has failed.
func (s *Stream) Failure() error { return s.rest.failure }

// Explain finds the cause of an error met while decoding what from the stream.
// Decoders hide or reword their reader's errors, so the stream is asked first.
func (s *Stream) Explain(what string, err error) error {
	switch {
	case s.rest.failure != nil:
		return s.rest.failure
	case errors.Is(err, fault.ErrInvalid), errors.Is(err, fault.ErrUnsupported):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return Truncated("%s ends early", what)
	}
	return Damaged("%s: %v", what, err)
}

// section is the part of a stream that has not been fetched.
type section struct {
	in      File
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
	if s.failure = s.in.Fill(p, s.at); s.failure != nil {
		return 0, s.failure
	}
	s.at += uint64(len(p))
	return len(p), nil
}
