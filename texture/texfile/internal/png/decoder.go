package png

// Decoder gives the rows of a picture from the top. It is of no use after an error.
type Decoder struct {
	header *Header
	passes []*pass
	y      int
	merged []byte // a row of an interlaced picture, as stored but with whole bytes to a sample
	expand expansion
	row    []byte
}

// NewDecoder checks the file's sums and starts decoding it. The caller has
// checked that the width and height are sound.
func (h *Header) NewDecoder() (*Decoder, error) {
	isClosed, err := chunksFrom(h.in, h.dataStart).walkData(true)
	if err != nil {
		return nil, err
	}
	d := &Decoder{header: h, expand: h.expansion(), row: make([]byte, h.Width*h.decodedBytes())}
	grids := []grid{{0, 0, 1, 1}}
	if h.interlaced {
		grids, d.merged = adam7, make([]byte, h.Width*h.texelBytes())
	}
	var before int64
	for _, g := range grids {
		width, height := g.size(h.Width, h.Height)
		if width == 0 || height == 0 {
			continue // an empty pass has not even filter bytes
		}
		p, err := h.startPass(g, width, before)
		if err != nil {
			return nil, err
		}
		d.passes = append(d.passes, p)
		before += int64(height) * int64(1+h.storedBytes(width))
	}
	if !isClosed {
		// A pass after the last starts only if all the data is there.
		if _, err := h.startPass(grid{}, 0, before); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// NextRow returns the next row, which is good until the next call. With the
// last row it checks the end of the data.
func (d *Decoder) NextRow() ([]byte, error) {
	row := d.merged
	for _, p := range d.passes {
		if d.y%p.stepY != p.y {
			continue
		}
		texels, err := p.nextRow()
		if err != nil {
			return nil, err
		}
		if p.stepX == 1 {
			row = texels
		} else {
			p.scatter(row, texels, p.texelBytes)
		}
	}
	if d.y++; d.y == d.header.Height {
		if err := d.passes[len(d.passes)-1].finish(); err != nil {
			return nil, err
		}
	}
	if d.expand == nil {
		return row, nil
	}
	d.expand(d.row, row)
	return d.row, nil
}
