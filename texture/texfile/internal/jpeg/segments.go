package jpeg

import (
	"bufio"
	"io"
	"slices"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// The markers, each of which follows a byte of 0xff.
const (
	markerBaseline     = 0xc0
	markerProgressive  = 0xc2
	markerHuffman      = 0xc4
	markerLastFrame    = 0xcf
	markerFirstRestart = 0xd0 // of eight, which are used in turn
	markerStart        = 0xd8
	markerEnd          = 0xd9
	markerScan         = 0xda
	markerQuantization = 0xdb
	markerInterval     = 0xdd
	markerJFIF         = 0xe0
	markerAdobe        = 0xee
)

// segments walks the segments of a file, and passes over the coded data between them.
type segments struct {
	stream  *input.Stream
	marker  byte
	left    int // of the current segment's content
	content []byte
}

func segmentsOf(in input.File) *segments { return &segments{stream: in.Stream(0, in.Size)} }

func (s *segments) explain(err error) error { return s.stream.Explain("the picture", err) }

func (s *segments) isFrame() bool {
	return s.marker >= markerBaseline && s.marker <= markerLastFrame && s.marker != markerHuffman
}

// next moves to the content of the next segment, or past the end marker.
func (s *segments) next() error {
	err := s.stream.Skip(uint64(s.left))
	s.marker, s.left = 0, 0
	for err == nil && (s.marker == 0 || s.marker >= markerFirstRestart && s.marker <= markerStart) {
		s.marker, err = s.nextMarker()
	}
	if err != nil || s.marker == markerEnd {
		return err
	}
	if s.marker < markerBaseline {
		return input.Damaged("it has the unknown marker %#x before offset %d", s.marker, s.stream.Offset())
	}
	field, err := s.stream.Peek(2)
	if err != nil {
		return err
	}
	length := int(be.Uint16(field))
	if length < 2 {
		return input.Damaged("a segment has length %d", length)
	}
	s.left = length - 2
	return s.stream.Skip(2)
}

// nextMarker returns the byte after the next run of 0xff. In coded data that is zero.
func (s *segments) nextMarker() (marker byte, err error) {
	for err = bufio.ErrBufferFull; err == bufio.ErrBufferFull; {
		_, err = s.stream.ReadSlice(0xff)
	}
	for marker = 0xff; marker == 0xff && err == nil; {
		marker, err = s.stream.ReadByte()
	}
	return marker, err
}

// parse lends the segment's content to a parser.
func (s *segments) parse(parser func(content []byte) error) error {
	s.content, s.left = slices.Grow(s.content[:0], s.left)[:s.left], 0
	if _, err := io.ReadFull(s.stream, s.content); err != nil {
		return err
	}
	return parser(s.content)
}
