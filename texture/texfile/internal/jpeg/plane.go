package jpeg

// A plane is one component of the current band.
type plane struct {
	component
	factors *factors
	columns int // blocks in a row
	blocks  []block
	samples []byte
	// A sample covers this many texels each way.
	wide, tall int
	stretched  []byte // a row at full width, if samples are wider than a texel
}

func (h *Header) newPlane(c component, f *factors) plane {
	units, _ := h.units()
	p := plane{component: c, factors: f, columns: units * c.across, wide: h.across / c.across, tall: h.down / c.down}
	p.blocks = make([]block, p.columns*c.down)
	p.samples = make([]byte, len(p.blocks)*blockSize)
	if p.wide > 1 {
		p.stretched = make([]byte, p.columns*side*p.wide)
	}
	return p
}

// transform turns the blocks into samples, and readies them for the next band.
func (p *plane) transform() {
	stride := p.columns * side
	for y := range p.down {
		blocks, samples := p.blocks[y*p.columns:][:p.columns], p.samples[y*side*stride:]
		for x := range blocks {
			blocks[x].transform(p.factors, samples[x*side:], stride)
			blocks[x].reset()
		}
	}
}

// row returns a sample for each texel in a row of the band. Rows are asked for in order.
func (p *plane) row(y int) []byte {
	stride := p.columns * side
	samples := p.samples[y/p.tall*stride:][:stride]
	if p.wide == 1 {
		return samples
	}
	if y%p.tall == 0 {
		for phase := range p.wide {
			stretch(p.stretched[phase:], samples, p.wide)
		}
	}
	return p.stretched
}

func stretch(dst, samples []byte, step int) {
	for i, sample := range samples {
		dst[i*step] = sample
	}
}
