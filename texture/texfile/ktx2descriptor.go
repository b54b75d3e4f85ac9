package texfile

import "github.com/vkdepot/vkdepot/texture/texfile/internal/input"

// ktx2Descriptor is what the data format descriptor says beyond the VkFormat.
// Basis Universal has no VkFormat, and shows only here.
type ktx2Descriptor struct {
	model               byte
	sRGB, premultiplied bool
	channels            []byte // of the first two samples
}

// The colour models of Basis Universal.
const (
	modelETC1S       = 163
	modelUASTC       = 166
	modelUASTCHDR    = 167
	modelUASTCHDR6x6 = 168
	modelXUASTC      = 169
)

// readKTX2Descriptor reads the first block. What the descriptor is too short for is zero.
func readKTX2Descriptor(in input.File, start, length uint64) (ktx2Descriptor, error) {
	if err := in.Holds("the format descriptor", start, length); err != nil {
		return ktx2Descriptor{}, err
	}
	const (
		firstSample, sampleBytes = 28, 16
		transferSRGB             = 2
		flagPremultiplied        = 1
	)
	var raw [firstSample + 2*sampleBytes]byte
	length = min(length, uint64(len(raw)))
	err := in.Fill(raw[:length], start)
	d := ktx2Descriptor{model: raw[12], sRGB: raw[14] == transferSRGB, premultiplied: raw[15]&flagPremultiplied != 0}
	blockEnd := min(length, 4+uint64(le.Uint16(raw[10:])))
	for at := uint64(firstSample); at+sampleBytes <= blockEnd; at += sampleBytes {
		d.channels = append(d.channels, raw[at+3]&0xf)
	}
	return d, err
}
