package texfile

// eachRow cuts dst, which starts at offset in rows of rowBytes, at the ends of
// the rows. It gives visit each part with its row and its offset in that row.
func eachRow(dst []byte, offset, rowBytes uint64, visit func(part []byte, row, at uint64) error) error {
	for row, at := offset/rowBytes, offset%rowBytes; len(dst) > 0; row, at = row+1, 0 {
		n := min(uint64(len(dst)), rowBytes-at)
		if err := visit(dst[:n], row, at); err != nil {
			return err
		}
		dst = dst[n:]
	}
	return nil
}

// padded is a source that drops the bytes which round rows up to a multiple of 4.
type padded struct {
	from       source
	shape      Desc
	texelBytes uint64
}

func roundUp4(n uint64) uint64 { return (n + 3) &^ 3 }

func (p *padded) read(dst []byte, level, layer int, offset uint64) error {
	columns, _ := p.shape.blocks(level)
	rowBytes := columns * p.texelBytes
	if rowBytes%4 == 0 {
		return p.from.read(dst, level, layer, offset)
	}
	return eachRow(dst, offset, rowBytes, func(part []byte, row, at uint64) error {
		return p.from.read(part, level, layer, row*roundUp4(rowBytes)+at)
	})
}

// flipped is a source that turns a bottom-up picture the right way up.
type flipped struct {
	from           source
	rows, rowBytes uint64
}

func (f *flipped) read(dst []byte, level, layer int, offset uint64) error {
	return eachRow(dst, offset, f.rowBytes, func(part []byte, row, at uint64) error {
		return f.from.read(part, level, layer, (f.rows-1-row)*f.rowBytes+at)
	})
}

// mirrored is a source that reverses the texels of each row.
type mirrored struct {
	from       source
	texelBytes int
	row        []byte // scratch, one row long
}

func (m *mirrored) read(dst []byte, level, layer int, offset uint64) error {
	rowBytes, size := uint64(len(m.row)), m.texelBytes
	return eachRow(dst, offset, rowBytes, func(part []byte, row, at uint64) error {
		src := m.row[:len(part)]
		if err := m.from.read(src, level, layer, (row+1)*rowBytes-at-uint64(len(part))); err != nil {
			return err
		}
		for i := 0; i < len(part); i += size {
			copy(part[i:i+size], src[len(src)-size-i:])
		}
		return nil
	})
}
