package basis

import (
	"math/bits"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// UASTCBytes is the size of a UASTC block.
const UASTCBytes = 16

// TranscodeUASTC fills dst from the whole blocks of src. The second channel of
// BC5 and EACRG11 is green if twoInGreen, and otherwise alpha.
func TranscodeUASTC(dst, src []byte, target Target, twoInGreen bool) error {
	second, size := alpha, target.BlockBytes()
	if twoInGreen {
		second = green
	}
	var b uastcBlock
	var texels texels
	for ; len(src) > 0; dst, src = dst[size:], src[UASTCBytes:] {
		if !b.parse(src) {
			return input.Damaged("a UASTC block has a reserved mode or pattern")
		}
		switch {
		case target == ASTC && b.isSolid():
			blocks.SolidASTC(dst, b.color)
		case target == ASTC:
			b.ASTC.Write(dst)
		case target == BC7:
			b.writeBC7(dst)
		case target == RGBA8:
			b.decode((*[4 * blocks.Texels]byte)(dst))
		case target == ETC2RGB:
			b.decode(&texels)
			b.writeETC(dst, &texels)
		case target == ETC2RGBA:
			b.decode(&texels)
			b.writeEACAlpha(dst, &texels)
			b.writeETC(dst[8:], &texels)
		default:
			b.decode(&texels)
			if encodeRamp(dst, target.ramps(), channelOf(&texels, red)); size > 8 {
				encodeRamp(dst[8:], target.ramps(), channelOf(&texels, second))
			}
		}
	}
	return nil
}

// texels is the RGBA of a block.
type texels = [4 * blocks.Texels]byte

func channelOf(t *texels, channel int) (values [blocks.Texels]uint8) {
	for i := range values {
		values[i] = t[4*i+channel]
	}
	return values
}

func encodeRamp(dst []byte, format blocks.RampFormat, values [blocks.Texels]uint8) {
	ramp, indices := format.Fit(values[:], false)
	format.Write(dst, ramp, &indices)
}

// uastcBlock is a parsed block.
type uastcBlock struct {
	mode    *mode
	pattern *pattern
	blocks.ASTC
	color blocks.Color // if it is solid

	etcHints uint64 // as they are stored
	eacHints uint8
}

func (b *uastcBlock) isSolid() bool { return b.mode == &modes[solidMode] }

// fields is the rest of a block's bits.
type fields struct{ low, high uint64 }

// take returns up to 63 bits.
func (f *fields) take(n uint) uint64 {
	n &= 63
	value := f.low & (1<<n - 1)
	f.low, f.high = f.low>>n|f.high<<1<<(63-n), f.high>>n
	return value
}

func (b *uastcBlock) parse(src []byte) bool {
	m := modeOf[src[0]&127]
	if b.mode = m; m == nil {
		return false
	}
	f := fields{le.Uint64(src), le.Uint64(src[8:])}
	f.take(m.codeBits)
	switch {
	case b.isSolid():
		le.PutUint32(b.color[:], uint32(f.take(32)))
		b.etcHints = f.low
		return true
	case m.isCrowded():
		b.etcHints = f.take(1+8) >> 1 // without the hints for BC1
	default:
		b.etcHints = f.take(2+13) >> 2
	}
	if m.Channels != 3 {
		b.eacHints = uint8(f.take(8))
	}
	number := f.take(uint(bits.Len(uint(len(m.patterns) - 1))))
	if number >= uint64(len(m.patterns)) {
		return false
	}
	b.pattern = &m.patterns[number]
	b.ASTCLayout, b.Seed, b.Subset, b.Separate = &m.ASTCLayout, b.pattern.seed, &b.pattern.subset, alpha
	if m.Planes == 2 && m.Channels != 2 {
		b.Separate = uint8(f.take(2))
	}
	b.parseEnds(&f)
	b.parseWeights(&f)
	return true
}

// parseEnds reads all the digits, in groups that are plain numbers, and then the bits below them.
func (b *uastcBlock) parseEnds(f *fields) {
	ends, r := b.Ends[:2*b.Channels*b.Subsets], b.Range
	var number uint8
	switch r.Base {
	case 1:
		clear(ends)
	case 3:
		for i := range ends {
			if i%5 == 0 {
				number = uint8(f.take(uint(8*min(len(ends)-i, 5)+4) / 5))
			}
			ends[i], number = number%3, number/3
		}
	case 5:
		for i := range ends {
			if i%3 == 0 {
				number = uint8(f.take(7))
			}
			ends[i], number = number%5, number/5
		}
	}
	for i := 0; i < len(ends); i += 2 {
		pair := f.take(2 * r.Bits)
		ends[i], ends[i+1] = ends[i]<<r.Bits|uint8(pair&(1<<r.Bits-1)), ends[i+1]<<r.Bits|uint8(pair>>r.Bits)
	}
}

func (b *uastcBlock) parseWeights(f *fields) {
	n := b.WeightBits & 7
	mask := uint8(1)<<n - 1
	if b.Planes == 2 {
		b.Weights[0][0], b.Weights[1][0] = uint8(f.take(n-1)), uint8(f.take(n-1))
		for i, rest := 1, f.low; i < blocks.Texels; i, rest = i+1, rest>>(2*n) {
			b.Weights[0][i], b.Weights[1][i] = uint8(rest)&mask, uint8(rest>>n)&mask
		}
		return
	}
	// Eight weights at a time, with the anchors' top bits put back.
	for first := 0; first < blocks.Texels; first += 8 {
		anchors := uint8(b.pattern.anchors >> first)
		packed := f.take(8*n - uint(bits.OnesCount8(anchors)))
		for ; anchors != 0; anchors &= anchors - 1 {
			below := uint64(1)<<((uint(bits.TrailingZeros8(anchors))*n+n-1)&63) - 1
			packed = packed&below | packed&^below<<1
		}
		for i := range 8 {
			b.Weights[0][first+i], packed = uint8(packed)&mask, packed>>n
		}
	}
}

// ends returns the low and the high colour of a subset.
func (b *uastcBlock) ends(subset uint8) (ends [2]blocks.Color) {
	codes, values := b.Ends[2*b.Channels*int(subset):], b.Range.Values
	for i := range ends {
		switch first := values[codes[i]]; b.Channels {
		case 2:
			ends[i] = blocks.Color{first, first, first, values[codes[2+i]]}
		case 3:
			ends[i] = blocks.Color{first, values[codes[2+i]], values[codes[4+i]], 255}
		default:
			ends[i] = blocks.Color{first, values[codes[2+i]], values[codes[4+i]], values[codes[6+i]]}
		}
	}
	return ends
}

// decode interpolates as ASTC does without sRGB, whatever the file's colour
// space, which is what Basis Universal's own transcoder gives.
func (b *uastcBlock) decode(dst *texels) {
	if b.isSolid() {
		for i := range blocks.Texels {
			*(*blocks.Color)(dst[4*i:]) = b.color
		}
		return
	}
	var lines [4]line
	for s := range b.Subsets {
		lines[s] = newLine(b.ends(uint8(s)))
	}
	values := &weightValues[b.WeightBits]
	for i, weight := range &b.Weights[0] {
		le.PutUint32(dst[4*i:], lines[b.Subset[i]&3].at(values[weight&31]))
	}
	if b.Planes == 2 {
		for i, weight := range &b.Weights[1] {
			dst[4*i+int(b.Separate&3)] = uint8(lines[0].at(values[weight&31]) >> (8 * b.Separate & 31))
		}
	}
}

// A line is two colours whose channels have 16 bits each: red, blue, green and alpha.
type line struct{ low, high uint64 }

func newLine(ends [2]blocks.Color) line {
	spread := func(c blocks.Color) uint64 {
		return uint64(c[0]) | uint64(c[2])<<16 | uint64(c[1])<<32 | uint64(c[3])<<48
	}
	return line{spread(ends[0]), spread(ends[1])}
}

// at returns the RGBA at so many 64ths. ASTC repeats each byte of the ends, so
// for a weighted sum s it gives (257s + 32) >> 14, which is (s + (s+32)>>8) >> 6.
func (l *line) at(weight uint8) uint32 {
	const each, lowBytes = 0x0001000100010001, 0x00ff00ff00ff00ff
	sum := l.low*uint64(64-weight) + l.high*uint64(weight)
	channels := (sum + (sum+32*each)>>8&lowBytes) >> 6 & lowBytes
	return uint32(channels | channels>>24)
}
