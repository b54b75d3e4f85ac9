package texfile

import "github.com/vkdepot/vkdepot/texture/texfile/internal/input"

// tgaAlpha is what a file says of the bits beside a texel's colour.
type tgaAlpha uint8

const (
	alphaUnstated tgaAlpha = iota
	alphaStated
	alphaIgnored
)

// A version 2 file ends with a footer that locates the extension area, whose
// last byte is the attributes type.
const (
	tgaSignature      = "TRUEVISION-XFILE.\x00"
	tgaFooterBytes    = 26
	tgaExtensionBytes = 495
)

func (h *tgaHeader) alpha(in input.File) (_ tgaAlpha, premultiplied bool, _ error) {
	attributes, found, err := tgaAttributes(in)
	switch {
	case err != nil:
		return 0, false, err
	case found && (attributes == 1 || attributes == 2): // undefined data
		return alphaIgnored, false, nil
	case found && (attributes == 3 || attributes == 4), h.alphaBits > 0:
		// The header outweighs type 0, which writers leave in an unfilled area.
		return alphaStated, found && attributes == 4, nil
	case found && attributes == 0:
		return alphaIgnored, false, nil
	}
	return alphaUnstated, false, nil
}

func tgaAttributes(in input.File) (attributes byte, found bool, err error) {
	if in.Size < tgaHeaderBytes+tgaExtensionBytes+tgaFooterBytes {
		return 0, false, nil
	}
	var footer [tgaFooterBytes]byte
	if err := in.Fill(footer[:], in.Size-tgaFooterBytes); err != nil {
		return 0, false, err
	}
	start := uint64(le.Uint32(footer[:]))
	if string(footer[8:]) != tgaSignature || start == 0 || start+tgaExtensionBytes > in.Size-tgaFooterBytes {
		return 0, false, nil
	}
	var area [tgaExtensionBytes]byte
	err = in.Fill(area[:], start)
	return area[tgaExtensionBytes-1], le.Uint16(area[:]) >= tgaExtensionBytes, err
}

// anyAlpha reports whether any 32-bit texel has an alpha above zero.
func anyAlpha(texels []byte) bool {
	for i := 3; i < len(texels); i += 4 {
		if texels[i] != 0 {
			return true
		}
	}
	return false
}

// opaqueIfBlank is a source of 32-bit texels whose header claims no alpha. Some
// writers keep real alpha in the fourth byte all the same and others leave it
// zero, so the first read looks: alpha that is zero throughout becomes opaque.
type opaqueIfBlank struct {
	from   source
	size   uint64
	chosen source
}

func (o *opaqueIfBlank) read(dst []byte, level, layer int, offset uint64) (err error) {
	if o.chosen == nil {
		if o.chosen, err = o.choose(); err != nil {
			return err
		}
	}
	return o.chosen.read(dst, level, layer, offset)
}

func (o *opaqueIfBlank) choose() (source, error) {
	scratch := make([]byte, min(o.size, scratchBytes))
	for at := uint64(0); at < o.size; at += scratchBytes {
		part := scratch[:min(o.size-at, scratchBytes)]
		if err := o.from.read(part, 0, 0, at); err != nil {
			return nil, err
		}
		if anyAlpha(part) {
			return o.from, nil
		}
	}
	return &converted{from: o.from, fromBytes: 4, toBytes: 4, scratch: scratch, convert: func(dst, src []byte) {
		for i := 0; i < len(src); i += 4 {
			le.PutUint32(dst[i:], le.Uint32(src[i:])|opaqueAlpha)
		}
	}}, nil
}
