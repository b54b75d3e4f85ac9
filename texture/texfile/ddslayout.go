package texfile

import (
	"cmp"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ddsLayout is one reading of a DDS header. The file holds a whole chain of
// levels for each face of each layer in turn.
type ddsLayout struct {
	shape      Desc
	blockBytes int
	// levels is the length of a stored chain, of which shape.Levels are used.
	levels int
	padded bool // rows are rounded up to 4 bytes
}

// maxDDSLevels bounds the level counts that are taken at their word.
const maxDDSLevels = 32

// layout decides what the payload of that size holds. The header's own reading
// needs only to fit. A reading that corrects the header must fill the payload
// exactly, which tells a sloppy writer from a file cut short.
func (h *ddsHeader) layout(e encoding, payload uint64) (ddsLayout, error) {
	shape, err := h.shape(e, payload)
	if err != nil {
		return ddsLayout{}, err
	}
	stated := ddsLayout{shape: shape, blockBytes: e.blockBytes(), levels: shape.Levels}
	if stated.size() == payload {
		return stated, nil
	}
	for _, l := range h.corrections(stated) {
		if l.size() == payload {
			return l, nil
		}
	}
	if stated.size() > payload {
		return ddsLayout{}, input.Truncated("its texels take %d bytes, and %d follow the header", stated.size(), payload)
	}
	return stated, nil
}

func (h *ddsHeader) shape(e encoding, payload uint64) (Desc, error) {
	d := flat(int(h.Width), int(h.Height))
	d.Format = int32(e.format)
	d.Layers = int(max(h.ArraySize, 1))
	d.Array = d.Layers > 1
	if h.Dimension == ddsDimension1D {
		d.Height = max(d.Height, 1)
	}
	faces := h.Caps2 & ddsCaps2Faces
	switch {
	case h.MiscFlags&ddsMiscCube != 0, faces == ddsCaps2Faces, faces == 0 && h.Caps2&ddsCaps2Cube != 0:
		d.Faces = 6
	case h.Caps2&ddsCaps2Cube != 0:
		return d, errPartialCube
	case h.Dimension == ddsDimension3D:
		d.Volume = true
	case h.Depth > 1 && !d.Array:
		// An unflagged depth may be junk, so it counts if the slices are there.
		slice, ok := d.info().Size(d.Width, d.Height, 1)
		slice = slice / uint64(d.info().BlockBytes) * uint64(e.blockBytes())
		d.Volume = h.Caps2&ddsCaps2Volume != 0 || h.Flags&ddsFlagDepth != 0 ||
			h.Dimension == 0 && ok && payload/uint64(h.Depth) >= slice
	}
	if d.Volume {
		d.Depth = int(max(h.Depth, 1))
	}
	if err := d.checkShape(); err != nil {
		return d, err
	}
	d.Levels = int(min(cmp.Or(h.Levels, 1), uint32(format.FullChain(d.Width, d.Height, d.Depth))))
	return d, nil
}

// corrections lists the known mistakes of writers, the likeliest first.
func (h *ddsHeader) corrections(stated ddsLayout) []ddsLayout {
	readings := []ddsLayout{stated}
	if d := stated.shape; d.Faces == 6 && d.Layers%6 == 0 {
		l := stated // the array size counts faces
		l.shape.Layers /= 6
		l.shape.Array = l.shape.Layers > 1
		readings = append(readings, l)
	}
	var all []ddsLayout
	for _, l := range readings {
		all = append(all, l)
		switch longer := l; {
		case h.Levels <= 1: // whole chains that the header does not count
			longer.levels = format.FullChain(l.shape.Width, l.shape.Height, l.shape.Depth)
			all = append(all, longer)
		case h.Levels > uint32(l.levels) && h.Levels <= maxDDSLevels: // the last level is repeated
			longer.levels = int(h.Levels)
			all = append(all, longer)
		}
		if !l.shape.info().Compressed() && !h.statesTightRows(l) {
			wider := l
			wider.padded = true
			all = append(all, wider)
		}
		for l.levels--; l.levels > 0; l.levels-- {
			l.shape.Levels = l.levels // the chain stops before the stated count
			all = append(all, l)
		}
	}
	return all
}

// statesTightRows reports whether the pitch, given for a row or for the whole
// first level, rules out padding.
func (h *ddsHeader) statesTightRows(l ddsLayout) bool {
	row := uint64(l.shape.Width * l.blockBytes)
	return row%4 != 0 && (uint64(h.Pitch) == row || uint64(h.Pitch) == row*uint64(l.shape.Height))
}

func (l *ddsLayout) levelSize(level int) uint64 {
	columns, rows := l.shape.blocks(level)
	if l.padded {
		return roundUp4(columns*uint64(l.blockBytes)) * rows
	}
	return columns * uint64(l.blockBytes) * rows
}

func (l *ddsLayout) chainSize() uint64 {
	var size uint64
	for level := range l.levels {
		size += l.levelSize(level)
	}
	return size
}

func (l *ddsLayout) size() uint64 { return l.chainSize() * uint64(l.shape.images()) }

// source returns the stored texels of a payload that begins at start.
func (l *ddsLayout) source(in input.File, start uint64) source {
	s, stride := &stored{in: in}, l.chainSize()
	for level := range l.shape.Levels {
		s.levels = append(s.levels, storedLevel{start, stride})
		start += l.levelSize(level)
	}
	if l.padded {
		return &padded{from: s, shape: l.shape, texelBytes: uint64(l.blockBytes)}
	}
	return s
}
