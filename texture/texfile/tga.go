package texfile

import (
	"github.com/vkdepot/vkdepot/internal/pixel"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

const tgaHeaderBytes = 18

// The image types. Run-length encoding adds a bit to each.
const (
	tgaMapped    = 1
	tgaTrueColor = 2
	tgaGrey      = 3
	tgaRunLength = 8
)

type tgaHeader struct {
	kind                 byte
	runLength            bool
	width, height        int
	bits, alphaBits      int
	rightToLeft, topDown bool

	mapStart                    uint64
	mapFirst, mapCount, mapBits int
}

// parseTGAHeader reports false unless every field has a value that TGA allows.
// There is no signature, so this is all that tells the file from a foreign one.
func parseTGAHeader(raw []byte) (tgaHeader, bool) {
	if len(raw) < tgaHeaderBytes {
		return tgaHeader{}, false
	}
	hasMap, descriptor := raw[1], raw[17]
	h := tgaHeader{
		kind: raw[2] &^ tgaRunLength, runLength: raw[2]&tgaRunLength != 0,
		width: int(le.Uint16(raw[12:])), height: int(le.Uint16(raw[14:])),
		bits: int(raw[16]), alphaBits: int(descriptor & 0xf),
		rightToLeft: descriptor&0x10 != 0, topDown: descriptor&0x20 != 0,
		mapStart: tgaHeaderBytes + uint64(raw[0]),
	}
	if hasMap == 1 {
		h.mapFirst, h.mapCount, h.mapBits = int(le.Uint16(raw[3:])), int(le.Uint16(raw[5:])), int(raw[7])
	}
	isColor := func(bits int) bool { return bits == 15 || bits == 16 || bits == 24 || bits == 32 }
	if hasMap > 1 || h.mapCount > 0 && !isColor(h.mapBits) || h.width == 0 || h.height == 0 || descriptor&0xc0 != 0 {
		return h, false
	}
	switch h.kind {
	case tgaMapped:
		return h, h.mapCount > 0 && (h.bits == 8 || h.bits == 16)
	case tgaTrueColor:
		return h, isColor(h.bits)
	case tgaGrey:
		return h, h.bits == 8 || h.bits == 16
	}
	return h, false
}

func wholeBytes(bits int) int { return (bits + 7) / 8 }

func openTGA(in input.File, _ Options) (*File, error) {
	var raw [tgaHeaderBytes]byte
	if err := in.Fill(raw[:], 0); err != nil {
		return nil, err
	}
	h, ok := parseTGAHeader(raw[:])
	if !ok {
		return nil, errForeign
	}
	texelBytes := wholeBytes(h.bits)
	count := uint64(h.width) * uint64(h.height)
	start := h.mapStart + uint64(h.mapCount*wholeBytes(h.mapBits))

	var texels source = &stored{in, []storedLevel{{start: start}}}
	what, least := "the picture", count*uint64(texelBytes)
	if h.runLength {
		texels = &runLength{in: in, start: start, width: h.width, height: h.height, texelBytes: texelBytes}
		what, least = "the picture, even as whole runs,", (count+maxRun-1)/maxRun*uint64(1+texelBytes)
	}
	if err := in.Holds(what, start, least); err != nil {
		return nil, err
	}
	alpha, premultiplied, err := h.alpha(in)
	if err != nil {
		return nil, err
	}
	e, err := h.encoding(in, alpha)
	if err != nil {
		return nil, err
	}

	if h.bits == 32 && alpha == alphaUnstated {
		texels = &opaqueIfBlank{from: texels, size: 4 * count}
	}
	if !h.topDown {
		texels = &flipped{texels, uint64(h.height), uint64(h.width * texelBytes)}
	}
	if h.rightToLeft {
		texels = &mirrored{texels, texelBytes, make([]byte, h.width*texelBytes)}
	}
	shape := flat(h.width, h.height)
	shape.Premultiplied = premultiplied
	return e.file(shape, texels), nil
}

func (h *tgaHeader) encoding(in input.File, alpha tgaAlpha) (encoding, error) {
	switch {
	case h.kind == tgaMapped:
		colors, err := h.palette(in, alpha)
		return encoding{format: bgra8, storedBytes: h.bits / 8, convert: colors.lookUp}, err
	case h.kind == tgaGrey && h.bits == 8:
		return as(r8, grey), nil
	case h.kind == tgaGrey && alpha == alphaIgnored:
		return as(rg8, grey), nil
	case h.kind == tgaGrey:
		return as(rg8, greyAlpha), nil
	}
	return tgaColors(h.bits, alpha), nil
}

// tgaColors returns the BGRA encoding of a true-colour texel or a map entry.
func tgaColors(bits int, alpha tgaAlpha) encoding {
	switch {
	case bits == 32 && alpha == alphaIgnored:
		return as(bgra8, opaque)
	case bits == 32:
		return as(bgra8, "")
	case bits == 24:
		return encoding{bgra8, "", 3, pixel.BGR24ToBGRA}
	case bits == 16 && alpha == alphaStated:
		return encoding{bgra8, "", 2, pixel.A1R5G5B5ToBGRA}
	}
	return encoding{bgra8, opaque, 2, pixel.A1R5G5B5ToBGRA}
}

func (h *tgaHeader) palette(in input.File, alpha tgaAlpha) (palette, error) {
	entries := make([]byte, h.mapCount*wholeBytes(h.mapBits))
	if err := in.Fill(entries, h.mapStart); err != nil {
		return nil, err
	}
	e := tgaColors(h.mapBits, alpha)
	if e.convert != nil {
		wide := make([]byte, 4*h.mapCount)
		e.convert(wide, entries)
		entries = wide
	}
	var fill uint32
	if e.swizzle == opaque || alpha == alphaUnstated && !anyAlpha(entries) {
		fill = opaqueAlpha
	}
	colors := newPalette(h.bits / 8)
	for i := range min(h.mapCount, len(colors)-h.mapFirst) {
		colors[h.mapFirst+i] = le.Uint32(entries[4*i:]) | fill
	}
	return colors, nil
}
