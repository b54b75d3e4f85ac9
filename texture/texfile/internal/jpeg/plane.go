package jpeg

// A plane is one component of the current band.
type plane struct {
	component
	factors *factors
	columns int // blocks in a row
	blocks  []block
	// samples has the last row of the band before, and then this band's.
	samples []byte
	top     int // the number in the picture of this band's first row

	width, height int // in samples, without those that only fill blocks
	// A sample covers this many texels each way.
	wide, tall int
	smooth     bool
	stretched  []byte // a row of texels, if a sample covers several
}

func (h *Header) newPlane(c component, f *factors) plane {
	units, _ := h.units()
	p := plane{component: c, factors: f, columns: units * c.across, wide: h.across / c.across, tall: h.down / c.down, top: -side * c.down}
	p.width, p.height = divideUp(h.Width, p.wide), divideUp(h.Height, p.tall)
	p.blocks = make([]block, p.columns*c.down)
	p.samples = make([]byte, p.columns*side+len(p.blocks)*blockSize)
	if p.wide*p.tall > 1 {
		p.stretched = make([]byte, p.width*p.wide)
		// These are the cases that libjpeg interpolates. In the rest it repeats samples.
		p.smooth = p.tall <= 2 && (p.wide == 1 || p.wide == 2 && p.width > 2)
	}
	return p
}

// transform turns the blocks into samples, and readies them for the next band.
func (p *plane) transform() {
	stride := p.columns * side
	copy(p.samples, p.samples[len(p.samples)-stride:])
	p.top += side * p.down
	for y := range p.down {
		blocks, samples := p.blocks[y*p.columns:][:p.columns], p.samples[(1+y*side)*stride:]
		for x := range blocks {
			blocks[x].transform(p.factors, samples[x*side:], stride)
			blocks[x].reset()
		}
	}
}

// stored returns a row of samples of this band, or the one above it.
func (p *plane) stored(y int) []byte { return p.samples[(1+y-p.top)*p.columns*side:][:p.width] }

// row returns a sample for each texel in a row of the picture. Rows are asked for in order.
func (p *plane) row(y int) []byte {
	near := p.stored(y / p.tall)
	switch {
	case p.smooth && p.tall == 1:
		widen(p.stretched, near, near, 4, 8)
	case p.smooth:
		far := p.stored(min(max(y/2+y&1*2-1, 0), p.height-1))
		if p.wide == 2 {
			widen(p.stretched, near, far, 8, 7)
			break
		}
		for x := range p.stretched {
			p.stretched[x] = byte((3*int(near[x]) + int(far[x]) + 1 + y&1) >> 2)
		}
	case p.wide == 1:
		return near
	case y%p.tall == 0:
		for phase := range p.wide {
			stretch(p.stretched[phase:], near, p.wide)
		}
	}
	return p.stretched
}

// widen makes two texels of each sample. Each way they take three parts of the
// nearer and one of the farther. Left and right round differently, so that the
// errors cancel.
func widen(dst, near, far []byte, roundLeft, roundRight int) {
	far, dst = far[:len(near)], dst[:2*len(near)]
	before := 3*int(near[0]) + int(far[0])
	dst[0] = byte((4*before + roundLeft) >> 4)
	for x := 1; x < len(near); x++ {
		own := 3*int(near[x]) + int(far[x])
		pair := (*[2]byte)(dst[2*x-1:])
		pair[0], pair[1] = byte((3*before+own+roundRight)>>4), byte((3*own+before+roundLeft)>>4)
		before = own
	}
	dst[len(dst)-1] = byte((4*before + roundRight) >> 4)
}

func stretch(dst, samples []byte, step int) {
	for i, sample := range samples {
		dst[i*step] = sample
	}
}
