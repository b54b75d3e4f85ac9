package basis

import (
	"math/bits"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"
)

// A half is a block of one slice: the colours of 4x4 texels, or their alpha.
// Alpha is read from green, which is what encoders fit it to.
type half struct {
	*endpoint
	*selector
}

// opaque stands in for the alpha of a file that has none.
var opaque = half{new(newEndpoint([3]uint8{31, 31, 31}, 0)), new(newSelector(0xffffffff))}

// extremes returns the darkest colour that is used, and the brightest.
func (b half) extremes() (low, high blocks.Color) {
	return b.palette[bits.TrailingZeros8(b.used)&3], b.palette[(bits.Len8(b.used)-1)&3]
}

// transcode fills dst from the slices' current rows.
func (t *ETC1S) transcode(dst []byte) {
	write, size := etc1sWriter(t.target), t.target.BlockBytes()
	lookUp := func(e entry) half { return half{&t.book.endpoints[e.endpoint], &t.book.selectors[e.selector]} }
	for x, e := range t.slices[0].row {
		second := opaque
		if len(t.slices) > 1 {
			second = lookUp(t.slices[1].row[x])
		}
		write(dst[x*size:], lookUp(e), second)
	}
}

func etc1sWriter(target Target) func(dst []byte, colors, alphas half) {
	switch target {
	case RGBA8:
		return etc1sToRGBA
	case BC7:
		return etc1sToBC7
	case ASTC:
		return etc1sToASTC
	case ETC2RGB:
		return etc1sToETC
	case ETC2RGBA:
		return etc1sToETCWithAlpha
	case BC4:
		return func(dst []byte, reds, _ half) { writeRamp(dst, blocks.BC4, reds, red) }
	case EACR11:
		return func(dst []byte, reds, _ half) { writeRamp(dst, blocks.EAC, reds, red) }
	}
	return func(dst []byte, reds, greens half) {
		writeRamp(dst, target.ramps(), reds, red)
		writeRamp(dst[8:], target.ramps(), greens, green)
	}
}

func etc1sToRGBA(dst []byte, colors, alphas half) {
	out := (*[4 * blocks.Texels]byte)(dst)
	c, a := colors.texels, alphas.texels
	for i := 0; i < len(out); i, c, a = i+4, c>>2, a>>2 {
		le.PutUint32(out[i:], le.Uint32(colors.palette[c&3][:])&0xffffff|uint32(alphas.palette[a&3][green])<<24)
	}
}

func etc1sToETC(dst []byte, colors, _ half) { blocks.WriteETC(dst, colors.etcHead, colors.etcTail) }

func etc1sToETCWithAlpha(dst []byte, colors, alphas half) {
	writeRamp(dst, blocks.EAC, alphas, green)
	etc1sToETC(dst[8:], colors, alphas)
}

func writeRamp(dst []byte, format blocks.RampFormat, b half, channel int) {
	fit := &rampTables[format]()[b.shades[channel]][b.used%usedSets]
	var indices [blocks.Texels]uint8
	for i := range indices {
		indices[i] = fit.indices[b.texels>>(2*i)&3]
	}
	format.Write(dst, fit.ramp, &indices)
}

func etc1sToBC7(dst []byte, colors, alphas half) {
	var b blocks.BC7Planes
	b.Low, b.High, b.Colors = bc7Colors().color(colors)
	if low, high := alphas.extremes(); low[green] == high[green] {
		b.Low[alpha], b.High[alpha] = low[green], low[green]
	} else {
		b.Low[alpha], b.High[alpha], b.Alphas = bc7Alphas().alpha(alphas)
	}
	b.Write(dst)
}

// etc1sToASTC borrows the layouts of UASTC. Only colours and alpha that both
// vary, over more than two values, have to do with coarse endpoints.
func etc1sToASTC(dst []byte, colors, alphas half) {
	low, high := colors.extremes()
	lowAlpha, highAlpha := alphas.extremes()
	low[alpha], high[alpha] = lowAlpha[green], highAlpha[green]
	if low == high {
		blocks.SolidASTC(dst, low)
		return
	}
	var points [2]uint32
	var mode int
	fit := func(lines *lineFits) {
		low, high, points[0] = lines.color(colors)
		low[alpha], high[alpha], points[1] = lines.alpha(alphas)
	}
	switch constant := low[alpha]; {
	case constant == high[alpha]:
		mode = 14
		low, high, points[0] = astcFine().color(colors)
		low[alpha], high[alpha] = constant, constant
	case colors.shades[0] == colors.shades[1] && colors.shades[0] == colors.shades[2]:
		mode = 17
		fit(astcFine())
		low[1], high[1] = low[alpha], high[alpha]
	case [3]uint8(low[:]) == [3]uint8(high[:]):
		mode = 14
		low[alpha], high[alpha], points[0] = astcFine().alpha(alphas)
	case bits.OnesCount8(colors.used) <= 2 && bits.OnesCount8(alphas.used) <= 2:
		mode = 13
		for i, b := range [...]half{colors, alphas} {
			points[i] = b.places()[(bits.Len8(b.used)-1)&3]
		}
	default:
		mode = 11
		fit(astcCoarse())
	}
	b := blocks.ASTC{ASTCLayout: &modes[mode].ASTCLayout, Subset: blocks.Whole, Separate: alpha}
	for c := range b.Channels {
		b.Ends[2*c], b.Ends[2*c+1] = low[c], high[c]
	}
	for i := range blocks.Texels {
		b.Weights[0][i], b.Weights[1][i] = uint8(points[0]>>(2*i)&3), uint8(points[1]>>(2*i)&3)
	}
	b.Write(dst)
}
