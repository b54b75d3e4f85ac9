package jpeg

// Decoder gives the rows of a picture from the top. It is of no use after an error.
type Decoder struct {
	header   *Header
	scans    []*scan
	planes   []plane
	y, bands int // given and decoded so far
	model    colorModel
	rows     [4][]byte // of the planes
	row      []byte
}

// NewDecoder finds the file's scans and starts decoding it. The caller has
// checked that the width and height are sound.
func (h *Header) NewDecoder() (*Decoder, error) {
	l, err := h.readLayout()
	if err != nil {
		return nil, err
	}
	if l.lacksEnd {
		if err := l.rehearse(); err != nil {
			return nil, err
		}
		if l, err = h.readLayout(); err != nil {
			return nil, err
		}
	}
	return l.newDecoder()
}

// rehearse reads all the coded data, which alone tells a file that has lost
// texels from one that has lost only its end marker. It uses the layout up.
func (l *layout) rehearse() error {
	d, err := l.newDecoder()
	_, bands := l.units()
	for band := 0; band < bands && err == nil; band++ {
		err = d.readBand(band)
		for _, p := range d.planes {
			for i := range p.blocks {
				p.blocks[i].reset()
			}
		}
	}
	return err
}

func (l *layout) newDecoder() (_ *Decoder, err error) {
	h := l.Header
	d := &Decoder{header: h, scans: l.scans}
	if d.model, err = l.colorModel(); err != nil {
		return nil, err
	}
	if d.model != nil {
		d.row = make([]byte, 4*h.Width)
	}
	for i, c := range h.components {
		d.planes = append(d.planes, h.newPlane(c, l.factors[i]))
	}
	for _, s := range d.scans {
		s.prepare()
	}
	return d, nil
}

// NextRow returns the next row, which is good until the next call.
func (d *Decoder) NextRow() ([]byte, error) {
	// The last row of a band needs chroma from the first of the next.
	if band := min(d.y+1, d.header.Height-1) / (side * d.header.down); band == d.bands {
		if err := d.readBand(band); err != nil {
			return nil, err
		}
		for i := range d.planes {
			d.planes[i].transform()
		}
		d.bands++
	}
	for i := range d.planes {
		d.rows[i] = d.planes[i].row(d.y)
	}
	d.y++
	if d.model == nil {
		return d.rows[0][:d.header.Width], nil
	}
	d.model(d.row, &d.rows)
	return d.row, nil
}

func (d *Decoder) readBand(band int) error {
	for _, s := range d.scans {
		if err := s.readBand(d.header, d.planes, band); err != nil {
			return err
		}
	}
	return nil
}
