package basis

import "github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"

// bc7Indices has the nearest of BC7's 16 points for a weight of so many bits.
var bc7Indices = func() (table [6][32]uint8) {
	for bits := 1; bits < len(table); bits++ {
		for weight := range 1 << bits {
			table[bits][weight] = uint8((int(weightValues[bits][weight])*15 + 32) / 64)
		}
	}
	return table
}()

func (b *uastcBlock) writeBC7(dst []byte) {
	switch {
	case b.isSolid():
		blocks.SolidBC7(dst, b.color)
		return
	case b.Planes == 2:
		b.writeBC7Planes(dst)
		return
	}
	out := blocks.BC7{Mode: b.mode.bc7, Partition: b.pattern.bc7, Indices: b.Weights[0]}
	for s := range out.Subsets() {
		out.Ends[s] = b.ends(b.pattern.order[s])
	}
	if out.IndexBits() != b.WeightBits {
		nearest := &bc7Indices[b.WeightBits]
		for i, weight := range &b.Weights[0] {
			out.Indices[i] = nearest[weight&31]
		}
	}
	out.Write(dst)
}

func (b *uastcBlock) writeBC7Planes(dst []byte) {
	ends := b.ends(0)
	for i := range ends {
		end := &ends[i]
		end[b.Separate], end[alpha] = end[alpha], end[b.Separate]
		for c, value := range end[:3] {
			end[c] = uint8((int(value)*127 + 127) / 255)
		}
	}
	out := blocks.BC7Planes{Low: ends[0], High: ends[1], Rotation: (b.Separate + 1) % 4}
	for i := range blocks.Texels {
		out.Colors |= uint32(b.Weights[0][i]) << (2 * i)
		out.Alphas |= uint32(b.Weights[1][i]) << (2 * i)
	}
	if b.WeightBits == 1 {
		out.Colors, out.Alphas = 3*out.Colors, 3*out.Alphas
	}
	out.Write(dst)
}
