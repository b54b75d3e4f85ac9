package texfile

import (
	"encoding/binary"
	"slices"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

type ktx1Header struct {
	_  [16]byte // signature and byte order
	GL glFormat
	ktxExtent
	KeysLength uint32
}

const ktx1HeaderBytes = 64

func openKTX1(in input.File, opts Options) (*File, error) {
	var raw [ktx1HeaderBytes]byte
	if err := in.Fill(raw[:], 0); err != nil {
		return nil, err
	}
	var order binary.ByteOrder = le
	if raw[12] == 4 {
		order = binary.BigEndian
	}
	if mark := order.Uint32(raw[12:]); mark != 0x04030201 {
		return nil, input.Damaged("its byte order is %#08x", mark)
	}
	var h ktx1Header
	if _, err := binary.Decode(raw[:], order, &h); err != nil {
		return nil, err
	}
	e, wordBytes, err := h.GL.encoding(opts.ColorSpace)
	if err != nil {
		return nil, err
	}
	if h.Depth == 1 {
		h.Depth = 0 // far more often a writer's way to say flat than a volume of one slice
	}
	// Levels beyond the last come after the others, where they do no harm.
	h.Levels = min(h.Levels, uint32(format.FullChain(int(h.Width), int(h.Height), int(h.Depth))))
	shape, err := h.shape(e.format)
	if err != nil {
		return nil, err
	}
	if err := in.Holds(keysName, ktx1HeaderBytes, uint64(h.KeysLength)); err != nil {
		return nil, err
	}
	// Writers of this version disagree on how pairs are padded, and no texel depends on them.
	keys, err := readKTXKeys(in, order, ktx1HeaderBytes, uint64(h.KeysLength))
	if err != nil && !isRefusal(err) {
		return nil, err
	}
	shape.BottomUp = keys.bottomUp

	l := ktx1Layout{in: in, order: order, start: ktx1HeaderBytes + uint64(h.KeysLength), shape: shape, blockBytes: uint64(e.blockBytes())}
	texels, err := l.source()
	if err != nil {
		return nil, err
	}
	if order != le && wordBytes > 1 {
		texels = &converted{from: texels, fromBytes: e.blockBytes(), toBytes: e.blockBytes(), convert: swapBytes(wordBytes)}
	}
	return e.file(shape, texels), nil
}

// swapBytes returns the conversion of big-endian words.
func swapBytes(wordBytes int) conversion {
	return func(dst, src []byte) {
		for i := range dst {
			dst[i] = src[i^(wordBytes-1)]
		}
	}
}

// ktx1Layout finds the levels, each of which follows a count of its bytes.
type ktx1Layout struct {
	in         input.File
	order      binary.ByteOrder
	start      uint64
	shape      Desc
	blockBytes uint64
}

// ktx1Padding says what is rounded up to 4 bytes. The specification has rows
// padded, and with them all else. Some writers pad less.
type ktx1Padding struct{ rows, images, levels bool }

var ktx1Paddings = [...]ktx1Padding{{true, true, true}, {false, true, true}, {false, false, true}, {}}

// source takes the first padding that agrees with every count. If none does,
// the counts are wrong, provided that the texels fill the file exactly.
func (l *ktx1Layout) source() (source, error) {
	var refusal error
	for _, padding := range ktx1Paddings {
		levels, _ := l.place(padding)
		err := l.check(levels, padding)
		switch {
		case err == nil:
			return l.sourceOf(levels, padding), nil
		case !isRefusal(err):
			return nil, err
		case refusal == nil:
			refusal = err
		}
	}
	if levels, end := l.place(ktx1Paddings[0]); end == l.in.Size {
		return l.sourceOf(levels, ktx1Paddings[0]), nil
	}
	return nil, refusal
}

func (l *ktx1Layout) imageSize(level int, padding ktx1Padding) uint64 {
	columns, rows := l.shape.blocks(level)
	if padding.rows {
		return roundUp4(columns*l.blockBytes) * rows
	}
	return columns * l.blockBytes * rows
}

func (l *ktx1Layout) place(padding ktx1Padding) (levels []storedLevel, end uint64) {
	end = l.start
	for level := range l.shape.Levels {
		stride := l.imageSize(level, padding)
		if padding.images {
			stride = roundUp4(stride)
		}
		size := stride * uint64(l.shape.images())
		if padding.levels {
			size = roundUp4(size)
		}
		levels, end = append(levels, storedLevel{end + 4, stride}), end+4+size
	}
	return levels, end
}

// check accepts a count of one image or of all. The specification has the
// first for a cube that is no array, and writers mix the two up.
func (l *ktx1Layout) check(levels []storedLevel, padding ktx1Padding) error {
	for level, place := range levels {
		var raw [4]byte
		if err := l.in.Fill(raw[:], place.start-4); err != nil {
			return err
		}
		one := l.imageSize(level, padding)
		all := place.stride * uint64(l.shape.images())
		if count := uint64(l.order.Uint32(raw[:])); !slices.Contains([]uint64{one, place.stride, all}, count) {
			return input.Damaged("level %d declares %d bytes, and its size and format make %d", level, count, all)
		}
		if err := l.in.Holds(levelName(level), place.start, all-place.stride+one); err != nil {
			return err
		}
	}
	return nil
}

func (l *ktx1Layout) sourceOf(levels []storedLevel, padding ktx1Padding) source {
	s := &stored{l.in, levels}
	if padding.rows {
		return &padded{from: s, shape: l.shape, texelBytes: l.blockBytes}
	}
	return s
}
