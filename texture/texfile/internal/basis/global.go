package basis

import "github.com/vkdepot/vkdepot/texture/texfile/internal/input"

// globalData says where the parts of BasisLZ's global data lie.
type globalData struct {
	endpointCount, selectorCount int
	images                       uint64 // the start of their descriptions
	endpoints, selectors, tables Extent
}

const (
	globalHeaderBytes = 20
	imageBytes        = 20
)

func readGlobalData(in input.File, at Extent, images uint64) (*globalData, error) {
	const what = "the BasisLZ global data"
	if err := in.Holds(what, at.Start, at.Length); err != nil {
		return nil, err
	}
	var raw [globalHeaderBytes]byte
	if err := in.Fill(raw[:min(at.Length, globalHeaderBytes)], at.Start); err != nil {
		return nil, err
	}
	g := &globalData{endpointCount: int(le.Uint16(raw[0:])), selectorCount: int(le.Uint16(raw[2:])), images: at.Start + globalHeaderBytes}
	end := g.images + images*imageBytes
	for i, part := range [...]*Extent{&g.endpoints, &g.selectors, &g.tables} {
		*part = Extent{end, uint64(le.Uint32(raw[4+4*i:]))}
		end += part.Length
	}
	switch {
	case end-at.Start > at.Length:
		return nil, input.Damaged("%s has %d bytes, and its parts take %d", what, at.Length, end-at.Start)
	case g.endpointCount == 0 || g.selectorCount == 0:
		return nil, input.Damaged("%s has an empty codebook", what)
	}
	return g, nil
}

// image describes a layer, a face or a slice of a volume, in one level.
type image struct {
	isPredicted bool // a frame of an animation, which refers to the one before
	slices      [2]Extent
}

func (g *globalData) readImage(in input.File, number uint64, level Extent) (image, error) {
	var raw [imageBytes]byte
	if err := in.Fill(raw[:], g.images+number*imageBytes); err != nil {
		return image{}, err
	}
	const predictedFlag = 2
	m := image{isPredicted: raw[0]&predictedFlag != 0}
	for i := range m.slices {
		offset, length := uint64(le.Uint32(raw[4+8*i:])), uint64(le.Uint32(raw[8+8*i:]))
		if offset+length > level.Length {
			return m, input.Damaged("an ETC1S slice ends at byte %d of a level of %d", offset+length, level.Length)
		}
		m.slices[i] = Extent{level.Start + offset, length}
	}
	return m, nil
}
