package basis

import (
	"github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// codebook is what all the slices of an ETC1S file share.
type codebook struct {
	endpoints []endpoint
	selectors []selector

	predictions, endpointSteps, selectorSymbols, selectorRuns huffman
	historySize                                               int
}

// An endpoint is the four colours that a block can have.
type endpoint struct {
	palette [4]blocks.Color
	// A shade is all that decides one channel of the palette: the table of steps
	// above 5 bits of base.
	shades  [3]uint8
	etcHead uint32
}

func newEndpoint(base [3]uint8, table uint8) endpoint {
	block := blocks.ETC{Differential: true, Bases: [2][3]uint8{base, base}, Tables: [2]uint8{table, table}}
	return endpoint{block.Palette(0), [3]uint8{table<<5 | base[0], table<<5 | base[1], table<<5 | base[2]}, block.Head()}
}

// A selector chooses one of those colours for each texel.
type selector struct {
	texels  uint32 // two bits each, from the lowest
	etcTail uint32
	used    uint8 // a bit for each colour that is chosen
}

func newSelector(texels uint32) selector {
	s := selector{texels: texels, etcTail: blocks.ETCTail(texels)}
	for color, where := range s.places() {
		if where != 0 {
			s.used |= 1 << color
		}
	}
	return s
}

// places returns, for each colour, the low bit of each texel that has it.
func (s *selector) places() [4]uint32 {
	const lows = 0x55555555
	low, high := s.texels&lows, s.texels>>1&lows
	return [4]uint32{lows &^ (low | high), low &^ high, high &^ low, low & high}
}

// renumbered returns the texels with another two bits for each colour.
func (s *selector) renumbered(to *[4]uint8) uint32 {
	p := s.places()
	return p[0]*uint32(to[0]) | p[1]*uint32(to[1]) | p[2]*uint32(to[2]) | p[3]*uint32(to[3])
}

func (g *globalData) readCodebook(in input.File) (*codebook, error) {
	c := &codebook{endpoints: make([]endpoint, g.endpointCount), selectors: make([]selector, g.selectorCount)}
	var r bitReader
	for _, part := range []struct {
		name string
		at   Extent
		read func(*bitReader)
	}{{"endpoint codebook", g.endpoints, c.readEndpoints}, {"selector codebook", g.selectors, c.readSelectors}, {"set of tables", g.tables, c.readTables}} {
		r.reset(in, part.at)
		part.read(&r)
		if err := r.err(part.name); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *codebook) readEndpoints(r *bitReader) {
	var baseSteps [3]huffman // after a dark, a middling and a bright value
	var tableSteps huffman
	for i := range baseSteps {
		baseSteps[i].read(r)
	}
	tableSteps.read(r)
	isGrey := r.take(1) == 1
	base, table := [3]uint8{16, 16, 16}, uint8(0)
	for i := range c.endpoints {
		table = (table + uint8(r.symbol(&tableSteps))) & 7
		for channel, before := range base {
			if isGrey && channel > 0 {
				base[channel] = base[0]
			} else {
				base[channel] = (before + uint8(r.symbol(&baseSteps[(before+2)/12]))) & 31
			}
		}
		c.endpoints[i] = newEndpoint(base, table)
	}
}

func (c *codebook) readSelectors(r *bitReader) {
	r.invalid = r.take(2) != 0 // codebooks of early encoders, which KTX2 does not allow
	isPlain := r.take(1) == 1
	var changes huffman
	if !isPlain {
		changes.read(r)
	}
	var texels uint32
	for i := range c.selectors {
		if isPlain || i == 0 {
			texels = uint32(r.take(16))
			texels |= uint32(r.take(16)) << 16
		} else {
			for row := range 4 {
				texels ^= uint32(uint8(r.symbol(&changes))) << (8 * row)
			}
		}
		c.selectors[i] = newSelector(texels)
	}
}

func (c *codebook) readTables(r *bitReader) {
	for _, h := range [...]*huffman{&c.predictions, &c.endpointSteps, &c.selectorSymbols, &c.selectorRuns} {
		h.read(r)
	}
	c.historySize = r.take(13)
}
