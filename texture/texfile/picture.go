package texfile

import (
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/jpeg"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/png"
)

func openPNG(in input.File, opts Options) (*File, error) {
	h, err := png.ReadHeader(in)
	if err != nil {
		return nil, err
	}
	shallow, deep := as(rgba8, ""), as(rgba16, "")
	if h.Grey() {
		shallow, deep = as(r8, grey), as(r16, grey)
	}
	e := shallow
	if h.Deep() {
		e = deep
	}
	f, err := pictureFile(flat(h.Width, h.Height), e, func() (rowDecoder, error) { return h.NewDecoder() })
	if err == nil && h.Deep() && opts.ColorSpace == SRGB {
		f.convertTo(shallow.format, narrow)
	}
	return f, err
}

func openJPEG(in input.File, _ Options) (*File, error) {
	h, err := jpeg.ReadHeader(in)
	if err != nil {
		return nil, err
	}
	e := as(rgba8, "")
	if h.Grey() {
		e = as(r8, grey)
	}
	return pictureFile(flat(h.Width, h.Height), e, func() (rowDecoder, error) { return h.NewDecoder() })
}

// A rowDecoder lends the rows of a picture, from the top. An error ends it.
type rowDecoder interface {
	NextRow() ([]byte, error)
}

// pictureFile returns the File of a picture whose rows come in that encoding.
func pictureFile(shape Desc, e encoding, start func() (rowDecoder, error)) (*File, error) {
	if err := shape.checkShape(); err != nil {
		return nil, err
	}
	return e.file(shape, &picture{start: start, height: uint64(shape.Height), rowBytes: uint64(shape.Width * e.blockBytes())}), nil
}

// picture is a source over a rowDecoder. It starts another to go back.
type picture struct {
	start            func() (rowDecoder, error)
	height, rowBytes uint64

	decoder rowDecoder // nil after an error and after the last byte
	decoded uint64     // rows so far
	row     []byte     // the last of them
}

func (p *picture) read(dst []byte, _, _ int, offset uint64) error {
	err := eachRow(dst, offset, p.rowBytes, p.readRow)
	if err != nil || offset+uint64(len(dst)) == p.height*p.rowBytes {
		p.decoder, p.row = nil, nil
	}
	return err
}

func (p *picture) readRow(dst []byte, y, at uint64) (err error) {
	if p.decoder == nil || y+1 < p.decoded {
		p.decoder, err = p.start()
		p.decoded = 0
	}
	for ; err == nil && p.decoded <= y; p.decoded++ {
		p.row, err = p.decoder.NextRow()
	}
	if err == nil {
		copy(dst, p.row[at:])
	}
	return err
}
