package basis

import "github.com/vkdepot/vkdepot/texture/texfile/internal/input"

// Level is a mip level of an ETC1S file.
type Level struct {
	Extent
	Columns, Rows int // of blocks, in one image
	Images        int // layers, faces or slices of a volume
}

// ETC1S transcodes the images of a file. It holds the codebooks from its first
// row on, and two rows of indices. Of an animation it holds a frame's indices.
type ETC1S struct {
	in     input.File
	global *globalData
	levels []Level
	target Target
	slices []slice // the colours, and the alpha if there is any

	book         *codebook
	isOpen       bool // the slices are inside this image:
	level, image int
}

// NewETC1S checks the header of the global data. The levels lie inside the file.
func NewETC1S(in input.File, global Extent, levels []Level, hasAlpha bool, target Target) (*ETC1S, error) {
	t := &ETC1S{in: in, levels: levels, target: target, slices: make([]slice, 1, 2)}
	if hasAlpha {
		t.slices = t.slices[:2]
	}
	var err error
	t.global, err = readGlobalData(in, global, t.imagesAbove(len(levels)))
	return t, err
}

func (t *ETC1S) imagesAbove(level int) (count uint64) {
	for _, l := range t.levels[:level] {
		count += uint64(l.Images)
	}
	return count
}

// Row fills dst with a row of blocks. Going back decodes the image again from
// its start, and an animation from the last frame that stands alone.
func (t *ETC1S) Row(dst []byte, level, image, y int) (err error) {
	if t.book == nil {
		if t.book, err = t.global.readCodebook(t.in); err != nil {
			return err
		}
	}
	if !t.isOpen || level != t.level || image != t.image || y < t.slices[0].y {
		err = t.seek(level, image)
	}
	if err == nil {
		err = t.decodeUpTo(y + 1)
	}
	if t.isOpen = err == nil; t.isOpen {
		t.transcode(dst)
	}
	return err
}

func (t *ETC1S) decodeUpTo(y int) error {
	for i := range t.slices {
		for s := &t.slices[i]; s.y < y; {
			if err := s.next(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *ETC1S) describe(level, number int) (image, error) {
	return t.global.readImage(t.in, t.imagesAbove(level)+uint64(number), t.levels[level].Extent)
}

// seek opens an image, after decoding the frames that it depends on.
func (t *ETC1S) seek(level, number int) error {
	isUnderWay := func(n int) bool { return t.isOpen && t.level == level && t.image == n && n < number }
	first := number
	for ; !isUnderWay(first); first-- {
		m, err := t.describe(level, first)
		if err == nil && m.isPredicted && first == 0 {
			err = input.Damaged("its first frame is predicted from another")
		}
		if err != nil {
			return err
		}
		if !m.isPredicted {
			if err := t.open(level, first); err != nil {
				return err
			}
			break
		}
	}
	for t.image < number {
		if err := t.decodeUpTo(t.levels[level].Rows); err != nil {
			return err
		}
		if err := t.open(level, t.image+1); err != nil {
			return err
		}
	}
	return nil
}

func (t *ETC1S) open(level, number int) error {
	l := t.levels[level]
	var following image
	m, err := t.describe(level, number)
	if err == nil && number+1 < l.Images {
		following, err = t.describe(level, number+1)
	}
	if err != nil {
		return err
	}
	for i := range t.slices {
		s := &t.slices[i]
		if m.isPredicted && len(s.frame) != l.Columns*l.Rows {
			return input.Damaged("it changed while it was read")
		}
		s.start(t.book, t.in, m.slices[i], l.Columns, m.isPredicted, following.isPredicted)
	}
	t.level, t.image = level, number
	return nil
}
