package texfile

import (
	"encoding/binary"
	"fmt"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ktx2Header is the start of the file, up to the level index.
type ktx2Header struct {
	_                      [12]byte // signature
	Format                 int32
	_                      uint32 // type size, for big-endian hosts
	Width, Height, Depth   uint32
	Layers, Faces, Levels  uint32
	Scheme                 uint32
	DFDOffset, DFDLength   uint32
	KeysOffset, KeysLength uint32
	_                      [2]uint64 // global data, which only Basis schemes have
}

const (
	ktx2HeaderBytes = 80
	ktx2LevelBytes  = 24
)

// The supercompression schemes.
const (
	schemeNone = iota
	schemeBasisLZ
	schemeZstd
	schemeZlib
)

// ktx2Level is where a level lies in the file.
type ktx2Level struct{ start, length uint64 }

func openKTX2(in input.File, _ ColorSpace) (*File, error) {
	var raw [ktx2HeaderBytes]byte
	if err := in.Fill(raw[:], 0); err != nil {
		return nil, err
	}
	var h ktx2Header
	if _, err := binary.Decode(raw[:], le, &h); err != nil {
		return nil, err
	}
	if err := in.Holds("the format descriptor", uint64(h.DFDOffset), uint64(h.DFDLength)); err != nil {
		return nil, err
	}
	e, err := h.encoding(in)
	if err != nil {
		return nil, err
	}
	shape, err := h.shape(e.format)
	if err != nil {
		return nil, err
	}
	keys, err := readKTX2Keys(in, uint64(h.KeysOffset), uint64(h.KeysLength))
	if err != nil {
		return nil, err
	}
	if keys.partialCube {
		return nil, errPartialCube
	}
	levels, err := h.levelIndex(in, &shape, e.blockBytes())
	if err != nil {
		return nil, err
	}

	var texels source
	if h.Scheme == schemeNone {
		s := &stored{in: in}
		for _, l := range levels {
			s.levels = append(s.levels, storedLevel{l.start, l.length / uint64(shape.images())})
		}
		texels = s
	} else {
		texels = &inflated{in: in, scheme: h.Scheme, levels: levels, shape: shape, blockBytes: e.blockBytes()}
	}
	f := e.file(shape, texels)
	f.desc.Swizzle = keys.swizzle.after(f.desc.Swizzle)
	return f, nil
}

func (h *ktx2Header) shape(f format.Format) (Desc, error) {
	d := Desc{
		Format: int32(f),
		Width:  int(h.Width), Height: int(max(h.Height, 1)), Depth: int(max(h.Depth, 1)),
		Levels: int(max(h.Levels, 1)), Layers: int(max(h.Layers, 1)), Faces: int(max(h.Faces, 1)),
		GenerateMips: h.Levels == 0,
	}
	// A depth of 1 beside layers or faces can only mean flat images.
	d.Volume = h.Depth > 1 || h.Depth == 1 && d.Layers == 1 && d.Faces == 1
	d.Array = h.Layers > 0 && !d.Volume
	if d.Faces != 1 && d.Faces != 6 {
		return d, input.Damaged("it has %d faces, not 1 or 6", h.Faces)
	}
	if err := d.checkShape(); err != nil {
		return d, err
	}
	if full := format.FullChain(d.Width, d.Height, d.Depth); h.Levels > uint32(full) {
		return d, input.Damaged("it has %d levels, and its size allows %d", h.Levels, full)
	}
	return d, nil
}

// levelIndex reads the place of each level and checks it against the shape.
func (h *ktx2Header) levelIndex(in input.File, shape *Desc, blockBytes int) ([]ktx2Level, error) {
	index := make([]byte, shape.Levels*ktx2LevelBytes)
	if err := in.Fill(index, ktx2HeaderBytes); err != nil {
		return nil, err
	}
	levels := make([]ktx2Level, shape.Levels)
	for i := range levels {
		entry := index[i*ktx2LevelBytes:]
		l := ktx2Level{start: le.Uint64(entry), length: le.Uint64(entry[8:])}
		if err := in.Holds(fmt.Sprintf("level %d", i), l.start, l.length); err != nil {
			return nil, err
		}
		declared := l.length
		if h.Scheme != schemeNone {
			declared = le.Uint64(entry[16:])
		}
		switch size := shape.imageSize(i, blockBytes) * uint64(shape.images()); {
		case l.start < ktx2HeaderBytes+uint64(len(index)):
			return nil, input.Damaged("level %d starts inside the header", i)
		case declared != size:
			return nil, input.Damaged("level %d declares %d bytes, and its size and format make %d", i, declared, size)
		case h.Scheme == schemeZstd && size/maxZstdRatio > l.length, h.Scheme == schemeZlib && size/input.MaxDeflateRatio > l.length:
			return nil, input.Truncated("the %d bytes of level %d cannot inflate to %v", l.length, i, fault.Bytes(size))
		}
		levels[i] = l
	}
	return levels, nil
}
