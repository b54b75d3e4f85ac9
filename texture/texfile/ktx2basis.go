package texfile

import (
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/basis"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// basisLayout is what the RGBA of a Basis Universal file stands for.
type basisLayout uint8

const (
	layoutRGB  basisLayout = iota
	layoutRGBA             // and so ETC1S has a second slice,
	layoutRRRG             // as it has here
	layoutRRR
	layoutRG
)

var (
	uastcLayouts = map[string]basisLayout{"\x00": layoutRGB, "\x03": layoutRGBA, "\x04": layoutRRR, "\x05": layoutRRRG, "\x06": layoutRG}
	etc1sLayouts = map[string]basisLayout{
		"\x00": layoutRGB, "\x00\x0f": layoutRGBA, "\x03": layoutRRR, "\x03\x04": layoutRRRG,
		"\x03\x0f": layoutRGBA, // grey and alpha, which the specification does not list
	}
)

func (h *ktx2Header) openBasis(in input.File, d ktx2Descriptor, keys ktxKeys, opts Options) (*File, error) {
	layouts, families := uastcLayouts, familiesOfUASTC
	if d.model == modelETC1S {
		layouts, families = etc1sLayouts, familiesOfETC1S
	}
	layout, ok := layouts[string(d.channels)]
	if !ok {
		return nil, input.Damaged("its format descriptor has the channels %d, which Basis Universal does not define", d.channels)
	}
	space := opts.ColorSpace
	if space == AsStored && d.sRGB {
		space = SRGB
	}
	target := layout.target(opts.Transcode.best(families), space)

	shape, err := h.shape(astc4x4) // which has the shape of both encodings' blocks
	if err != nil {
		return nil, err
	}
	var rows blockRows
	if d.model == modelETC1S {
		rows, err = h.etc1sRows(in, &shape, layout, target)
	} else {
		u := &uastcRows{shape: shape, target: target, twoInGreen: layout == layoutRG}
		u.from, err = h.storedTexels(in, &shape, basis.UASTCBytes)
		rows = u.row
	}
	if err != nil {
		return nil, err
	}
	shape.Format = int32(twin(targetFormats[target], space))
	shape.Swizzle = layout.mapping(target, keys.swizzle)
	if d.model == modelUASTC && layout == layoutRGB && target == basis.BC7 {
		shape.Swizzle = keys.swizzle.after(opaque.mapping()) // one mode rounds alpha along with the colours
	}
	return &File{desc: shape, texels: &transcoded{rows: rows, shape: shape}}, nil
}

// target chooses within a family. Formats of one or two channels have no sRGB twin.
func (l basisLayout) target(f family, space ColorSpace) basis.Target {
	switch {
	case l == layoutRRR && space != SRGB:
		return f.one
	case (l == layoutRRRG || l == layoutRG) && space != SRGB:
		return f.two
	case l == layoutRGBA || l == layoutRRRG:
		return f.rgba
	}
	return f.opaque
}

// mapping shows the same channels whatever the target: one as grey, and two as
// red and green. Writers of KTXswizzle name the second either g or a.
func (l basisLayout) mapping(target basis.Target, key swizzle) [4]int32 {
	var shown swizzle
	switch {
	case l == layoutRRR:
		shown = grey
	case l == layoutRG:
		shown = "rg01"
	case l == layoutRRRG:
		second := swizzle("a")
		if target == basis.BC5 || target == basis.EACRG11 {
			second = "g"
		}
		if shown = "r" + second + "01"; key != "" && key != "rgba" {
			shown = "r" + second + "0" + second
		}
	}
	return key.after(shown.mapping())
}

func (h *ktx2Header) etc1sRows(in input.File, shape *Desc, layout basisLayout, target basis.Target) (blockRows, error) {
	places, err := h.levelIndex(in, shape, 0)
	if err != nil {
		return nil, err
	}
	levels := make([]basis.Level, len(places))
	for i, place := range places {
		l := basis.Level{Extent: basis.Extent{Start: place.start, Length: place.length}, Images: shape.images() * format.LevelSide(shape.Depth, i)}
		l.Columns, l.Rows = shape.info().Blocks(format.LevelSide(shape.Width, i), format.LevelSide(shape.Height, i))
		levels[i] = l
	}
	t, err := basis.NewETC1S(in, basis.Extent{Start: h.GlobalOffset, Length: h.GlobalLength}, levels, layout == layoutRGBA || layout == layoutRRRG, target)
	// Only one of a layer and a slice can be above zero.
	return func(dst []byte, level, layer, slice, y int) error { return t.Row(dst, level, layer+slice, y) }, err
}

// uastcRows transcodes the stored blocks of a UASTC file.
type uastcRows struct {
	from       source
	shape      Desc
	target     basis.Target
	twoInGreen bool

	// Rows are fetched several at a time, so that a narrow one does not cost a call to the reader.
	fetched      []byte
	level, layer int
	offset       uint64
}

func (u *uastcRows) row(dst []byte, level, layer, slice, y int) error {
	columns, rows := u.shape.blocks(level)
	number := uint64(slice)*rows/uint64(format.LevelSide(u.shape.Depth, level)) + uint64(y)
	length := columns * basis.UASTCBytes
	offset := number * length
	if level != u.level || layer != u.layer || offset < u.offset || offset >= u.offset+uint64(len(u.fetched)) {
		u.fetched = resized(u.fetched, min(max(scratchBytes/length, 1), rows-number)*length)
		u.level, u.layer, u.offset = level, layer, offset
		if err := u.from.read(u.fetched, level, layer, offset); err != nil {
			u.fetched = u.fetched[:0]
			return err
		}
	}
	return basis.TranscodeUASTC(dst, u.fetched[offset-u.offset:][:length], u.target, u.twoInGreen)
}
