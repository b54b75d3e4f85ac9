package jpeg

// Decoder gives the rows of a picture from the top. It is of no use after an error.
type Decoder struct {
	header *Header
	scans  []*scan
	planes []plane
	y      int
	model  colorModel
	rows   [4][]byte // of the planes
	row    []byte
}

// NewDecoder finds the file's scans and starts decoding it. The caller has
// checked that the width and height are sound.
func (h *Header) NewDecoder() (*Decoder, error) {
	l, err := h.readLayout()
	if err != nil {
		return nil, err
	}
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
	bandRows := side * d.header.down
	band, y := d.y/bandRows, d.y%bandRows
	if y == 0 {
		if err := d.decodeBand(band); err != nil {
			return nil, err
		}
	}
	d.y++
	for i := range d.planes {
		d.rows[i] = d.planes[i].row(y)
	}
	if d.model == nil {
		return d.rows[0][:d.header.Width], nil
	}
	d.model(d.row, &d.rows)
	return d.row, nil
}

func (d *Decoder) decodeBand(band int) error {
	for _, s := range d.scans {
		if err := s.readBand(d.header, d.planes, band); err != nil {
			return err
		}
	}
	for i := range d.planes {
		d.planes[i].transform()
	}
	return nil
}
