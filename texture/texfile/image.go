package texfile

import (
	"image"
	"image/color"
	"image/draw"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// FromImage returns a picture in memory as a File, which loads as a PNG of it
// would: with straight alpha, and in 16 bits if its colour model has them. The
// picture is not copied, and must stay unchanged while the File is used.
func FromImage(m image.Image, opts Options) (*File, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	if m == nil {
		return nil, fault.Invalid("texfile: the picture is nil")
	}
	var f *File
	err := guard(func() (err error) {
		area := m.Bounds()
		config := image.Config{ColorModel: m.ColorModel(), Width: area.Dx(), Height: area.Dy()}
		f, err = imageFile(config, opts.ColorSpace, func() (image.Image, error) { return m, nil })
		return err
	})
	return finish("image", f, err, opts)
}

// guard turns a panic in a picture or a decoder that is not ours into a refusal.
// On a worker nobody else could recover it.
func guard(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fault.Invalid("the picture is nil or malformed: %v", cause)
		}
	}()
	return run()
}

// imageFile returns the File of a picture that is decoded whole by the first
// read, and held until the last byte has been read.
func imageFile(config image.Config, space ColorSpace, decode func() (image.Image, error)) (*File, error) {
	shallow, deep := as(rgba8, ""), as(rgba16, "")
	if config.ColorModel == color.GrayModel || config.ColorModel == color.Gray16Model {
		shallow, deep = as(r8, grey), as(r16, grey)
	}
	e := shallow
	if config.ColorModel == color.Gray16Model || config.ColorModel == color.RGBA64Model || config.ColorModel == color.NRGBA64Model {
		e = deep
	}
	f, err := pictureFile(flat(config.Width, config.Height), e, func() (rowDecoder, error) {
		r := &imageRows{texelBytes: e.blockBytes(), row: make([]byte, config.Width*e.blockBytes())}
		return r, guard(func() (err error) {
			if r.image, err = decode(); err != nil {
				return err
			}
			// The first frame of an animation may cover only a part of the picture.
			if area := r.image.Bounds(); area.Size() == image.Pt(config.Width, config.Height) {
				r.at = area.Min
			} else if !area.In(image.Rect(0, 0, config.Width, config.Height)) {
				return fault.Invalid("it decodes to %v, and its header says %dx%d; export it again", area, config.Width, config.Height)
			}
			return nil
		})
	})
	if err == nil && e.format == deep.format && space == SRGB {
		f.convertTo(shallow.format, narrow)
	}
	return f, err
}

// imageRows is a rowDecoder over a picture in memory.
type imageRows struct {
	image      image.Image
	at         image.Point // the first texel of the next row
	texelBytes int         // 1 or 2 for grey, and 4 or 8 for RGBA
	row        []byte
	colors     palette // of a paletted picture
}

func (r *imageRows) NextRow() (row []byte, err error) {
	err = guard(func() error {
		row = r.convert(image.Rectangle{r.at, r.at.Add(image.Pt(len(r.row)/r.texelBytes, 1))})
		return nil
	})
	r.at.Y++
	return row, err
}

func (r *imageRows) convert(area image.Rectangle) []byte {
	visible := area.Intersect(r.image.Bounds())
	if visible == area {
		if row := r.convertQuickly(area); row != nil {
			return row
		}
	}
	clear(r.row)
	for x := visible.Min.X; x < visible.Max.X; x++ {
		texel := r.row[(x-area.Min.X)*r.texelBytes:]
		switch c := straight(r.image.At(x, area.Min.Y)); r.texelBytes {
		case 1:
			texel[0] = uint8(c.R >> 8)
		case 2:
			le.PutUint16(texel, c.R)
		case 4:
			*(*[4]byte)(texel) = [4]byte{uint8(c.R >> 8), uint8(c.G >> 8), uint8(c.B >> 8), uint8(c.A >> 8)}
		default:
			le.PutUint64(texel, uint64(c.R)|uint64(c.G)<<16|uint64(c.B)<<32|uint64(c.A)<<48)
		}
	}
	return r.row
}

// straight keeps the colour of a transparent texel, if it has one. The models of
// package color lose it on their way through premultiplied alpha.
func straight(c color.Color) color.NRGBA64 {
	switch c := c.(type) {
	case color.NRGBA:
		return color.NRGBA64{R: 257 * uint16(c.R), G: 257 * uint16(c.G), B: 257 * uint16(c.B), A: 257 * uint16(c.A)}
	case color.NYCbCrA:
		red, green, blue := color.YCbCrToRGB(c.Y, c.Cb, c.Cr)
		return straight(color.NRGBA{R: red, G: green, B: blue, A: c.A})
	}
	return color.NRGBA64Model.Convert(c).(color.NRGBA64)
}

// convertQuickly serves the common kinds of picture, and returns nil for the rest.
func (r *imageRows) convertQuickly(area image.Rectangle) []byte {
	x, y := area.Min.X, area.Min.Y
	if m, ok := r.image.(*image.Gray); ok && r.texelBytes == 1 {
		return m.Pix[m.PixOffset(x, y):][:len(r.row)]
	}
	if r.texelBytes != 4 {
		return nil
	}
	switch m := r.image.(type) {
	case *image.NRGBA:
		return m.Pix[m.PixOffset(x, y):][:len(r.row)]
	case *image.RGBA:
		if row := m.SubImage(area).(*image.RGBA); row.Opaque() {
			return row.Pix[:len(r.row)]
		}
	case *image.YCbCr, *image.CMYK:
		draw.Draw(&image.RGBA{Pix: r.row, Rect: area}, area, m, area.Min, draw.Src)
		return r.row
	case *image.Paletted:
		if r.colors == nil {
			r.colors = newPalette(1)
			for i, entry := range m.Palette[:min(len(m.Palette), len(r.colors))] {
				c := straight(entry)
				r.colors[i] = uint32(c.R>>8) | uint32(c.G>>8)<<8 | uint32(c.B>>8)<<16 | uint32(c.A>>8)<<24
			}
		}
		r.colors.lookUp(r.row, m.Pix[m.PixOffset(x, y):][:area.Dx()])
		return r.row
	case *lossyWebP:
		m.convertRow(r.row, y)
		return r.row
	}
	return nil
}
