package texfile

import "github.com/vkdepot/vkdepot/texture/texfile/internal/input"

// stored is a source whose subresources lie in the file as they are.
type stored struct {
	in     input.File
	levels []storedLevel
}

// storedLevel places layer n of a level at start + n*stride.
type storedLevel struct{ start, stride uint64 }

func (s *stored) read(dst []byte, level, layer int, offset uint64) error {
	l := s.levels[level]
	return s.in.Fill(dst, l.start+uint64(layer)*l.stride+offset)
}
