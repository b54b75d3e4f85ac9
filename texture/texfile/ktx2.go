package texfile

import (
	"encoding/binary"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ktx2Header is the start of the file, up to the level index.
type ktx2Header struct {
	_      [12]byte // signature
	Format int32
	_      uint32 // type size, for big-endian hosts
	ktxExtent
	Scheme                     uint32
	DFDOffset, DFDLength       uint32
	KeysOffset, KeysLength     uint32
	GlobalOffset, GlobalLength uint64 // of data that only Basis schemes have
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

func openKTX2(in input.File, opts Options) (*File, error) {
	var raw [ktx2HeaderBytes]byte
	if err := in.Fill(raw[:], 0); err != nil {
		return nil, err
	}
	var h ktx2Header
	if _, err := binary.Decode(raw[:], le, &h); err != nil {
		return nil, err
	}
	d, err := readKTX2Descriptor(in, uint64(h.DFDOffset), uint64(h.DFDLength))
	if err != nil {
		return nil, err
	}
	if err := h.checkScheme(d); err != nil {
		return nil, err
	}
	keys, err := readKTXKeys(in, le, uint64(h.KeysOffset), uint64(h.KeysLength))
	if err != nil {
		return nil, err
	}
	if keys.partialCube {
		return nil, errPartialCube
	}
	open := h.openFormat
	if h.isBasis(d) {
		open = h.openBasis
	}
	f, err := open(in, d, keys, opts)
	if err != nil {
		return nil, err
	}
	f.desc.Premultiplied, f.desc.BottomUp = d.premultiplied, keys.bottomUp
	return f, nil
}

// openFormat opens a file that has a VkFormat.
func (h *ktx2Header) openFormat(in input.File, d ktx2Descriptor, keys ktxKeys, _ Options) (*File, error) {
	e, err := h.encoding(d)
	if err != nil {
		return nil, err
	}
	shape, err := h.shape(e.format)
	if err != nil {
		return nil, err
	}
	texels, err := h.storedTexels(in, &shape, e.blockBytes())
	if err != nil {
		return nil, err
	}
	f := e.file(shape, texels)
	f.desc.Swizzle = keys.swizzle.after(f.desc.Swizzle)
	return f, nil
}

// storedTexels returns the levels, inflated if need be.
func (h *ktx2Header) storedTexels(in input.File, shape *Desc, blockBytes int) (source, error) {
	levels, err := h.levelIndex(in, shape, blockBytes)
	if err != nil {
		return nil, err
	}
	if h.Scheme != schemeNone {
		return &inflated{in: in, scheme: h.Scheme, levels: levels, shape: *shape, blockBytes: blockBytes}, nil
	}
	s := &stored{in: in}
	for _, l := range levels {
		s.levels = append(s.levels, storedLevel{l.start, l.length / uint64(shape.images())})
	}
	return s, nil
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
		if err := in.Holds(levelName(i), l.start, l.length); err != nil {
			return nil, err
		}
		declared := l.length
		if h.Scheme != schemeNone {
			declared = le.Uint64(entry[16:])
		}
		switch size := shape.imageSize(i, blockBytes) * uint64(shape.images()); {
		case l.start < ktx2HeaderBytes+uint64(len(index)):
			return nil, input.Damaged("level %d starts inside the header", i)
		case h.Scheme == schemeBasisLZ: // its levels have no size of their own
		case declared != size:
			return nil, input.Damaged("level %d declares %d bytes, and its size and format make %d", i, declared, size)
		case h.Scheme == schemeZstd && size/maxZstdRatio > l.length, h.Scheme == schemeZlib && size/input.MaxDeflateRatio > l.length:
			return nil, input.Truncated("the %d bytes of level %d cannot inflate to %v", l.length, i, fault.Bytes(size))
		}
		levels[i] = l
	}
	return levels, nil
}
