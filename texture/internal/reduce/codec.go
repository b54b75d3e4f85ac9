package reduce

import (
	"encoding/binary"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/vkdepot/vkdepot/internal/format"
)

// texel has a value for each channel, in units in which a mean makes sense.
type texel [4]float64

// codec reads and writes the texels of a format.
type codec struct {
	size     int
	channels []channel   // from the lowest bits up, with alpha last if it is sRGB
	tables   *byteTables // if each channel is an unsigned byte
	shared   bool        // the channels share an exponent
}

type channel struct {
	shift, bits int
	kind        kind
}

type kind uint8

const (
	unorm kind = iota
	snorm
	srgb
	sfloat
	ufloat
)

var (
	kinds       = map[string]kind{"UNORM": unorm, "SNORM": snorm, "SRGB": srgb, "SFLOAT": sfloat, "UFLOAT": ufloat}
	channelName = regexp.MustCompile(`([RGBAE])(\d+)`)
	codecs      sync.Map // from format.Format
)

func codecOf(f format.Format) *codec {
	c, ok := codecs.Load(f)
	if !ok {
		c, _ = codecs.LoadOrStore(f, newCodec(f.Info()))
	}
	return c.(*codec)
}

// newCodec reads a format's layout from its name, which lists the channels by
// address, or from the highest bit down if they are packed.
func newCodec(info *format.Info) *codec {
	if info == nil || info.Compressed() || info.Aspect != format.Color {
		return nil
	}
	parts := strings.Split(info.Name, "_")
	k, ok := kinds[parts[1]]
	if !ok {
		return nil
	}
	names := channelName.FindAllStringSubmatch(parts[0], -1)
	if strings.Contains(info.Name, "_PACK") {
		slices.Reverse(names)
	}
	c, shift, allBytes := &codec{size: info.BlockBytes}, 0, k == unorm || k == srgb
	for _, name := range names {
		ch := channel{shift: shift, kind: k}
		if ch.bits, _ = strconv.Atoi(name[2]); name[1] == "A" && k == srgb {
			ch.kind = unorm
		}
		if shift += ch.bits; name[1] == "E" {
			c.shared = true
		} else {
			c.channels, allBytes = append(c.channels, ch), allBytes && ch.bits == 8
		}
	}
	if allBytes && k == srgb {
		c.tables = srgbTables()
	} else if allBytes {
		c.tables = plainTables()
	}
	return c
}

// add adds texels to a sum.
func (c *codec) add(sum *texel, texels []byte) {
	for ; len(texels) > 0; texels = texels[c.size:] {
		if c.tables != nil { // of at most three channels
			for i, b := range texels[:c.size] {
				sum[i] += float64(c.tables.color[b])
			}
			continue
		}
		for i, ch := range c.channels {
			if c.shared {
				sum[i] += math.Ldexp(float64(ch.field(texels)), int(texels[3]>>3)-sharedBias)
			} else {
				sum[i] += ch.decode(ch.field(texels))
			}
		}
	}
}

// encode writes a sum times a scale.
func (c *codec) encode(dst []byte, sum *texel, scale float64) {
	dst = dst[:c.size]
	switch {
	case c.tables != nil:
		for i := range dst {
			if dst[i] = byte(sum[i]*scale + 0.5); c.channels[i].kind == srgb {
				dst[i] = c.tables.back[uint16(sum[i]*scale+0.5)]
			}
		}
	case c.shared:
		binary.LittleEndian.PutUint32(dst, encodeShared(sum[0]*scale, sum[1]*scale, sum[2]*scale))
	default:
		clear(dst)
		for i, ch := range c.channels {
			word := ch.encode(sum[i]*scale) << (ch.shift % 8)
			for at := ch.shift / 8; word != 0; at, word = at+1, word>>8 {
				dst[at] |= byte(word)
			}
		}
	}
}

func (ch channel) field(texel []byte) (word uint64) {
	for at := (ch.shift + ch.bits - 1) / 8; at >= ch.shift/8; at-- {
		word = word<<8 | uint64(texel[at])
	}
	return word >> (ch.shift % 8) & (1<<ch.bits - 1)
}

func (ch channel) decode(field uint64) float64 {
	switch {
	case ch.kind == snorm: // whose two lowest values both mean -1
		return float64(max(int64(field<<(64-ch.bits))>>(64-ch.bits), 1-1<<(ch.bits-1)))
	case ch.kind == sfloat && ch.bits == 32:
		return float64(math.Float32frombits(uint32(field)))
	case ch.kind == sfloat:
		return math.Copysign(decodeSmall(field&0x7fff, 10), 0.5-float64(field>>15))
	case ch.kind == ufloat:
		return decodeSmall(field, ch.bits-5)
	}
	return float64(field)
}

func (ch channel) encode(value float64) uint64 {
	switch {
	case ch.kind == sfloat && ch.bits == 32:
		return uint64(math.Float32bits(float32(value)))
	case ch.kind == sfloat:
		return encodeSmall(math.Abs(value), 10) | math.Float64bits(value)>>63<<15
	case ch.kind == ufloat:
		return encodeSmall(value, ch.bits-5)
	}
	return uint64(int64(math.Round(value))) & (1<<ch.bits - 1)
}
