package jpeg

import (
	"image"
	"image/color"
	"image/draw"
)

// colorHints is what application segments say of the components. JPEG itself says nothing.
type colorHints struct {
	jfif, adobe bool
	transformed bool // Adobe's segment calls the first three YCbCr
}

// A colorModel fills a row of RGBA from a row of each component.
type colorModel func(dst []byte, rows *[4][]byte)

// colorModel returns nil for grey.
func (l *layout) colorModel() (colorModel, error) {
	c, hints := l.components, l.hints
	switch {
	case l.Grey():
		return nil, nil
	case len(c) == 4 && !hints.adobe:
		return nil, unsupported("four components and no Adobe segment to say what they are")
	case len(c) == 4 && hints.transformed:
		return withBlack(newYCbCr(l.Width), 0), nil
	case len(c) == 4:
		return withBlack(interleave, 0xff), nil
	case !hints.jfif && (hints.adobe && !hints.transformed || c[0].id == 'R' && c[1].id == 'G' && c[2].id == 'B'):
		return interleave, nil
	}
	return newYCbCr(l.Width), nil
}

func interleave(dst []byte, rows *[4][]byte) {
	for x := range len(dst) / 4 {
		*(*[4]byte)(dst[4*x:]) = [4]byte{rows[0][x], rows[1][x], rows[2][x], 0xff}
	}
}

func newYCbCr(width int) colorModel {
	area := image.Rect(0, 0, width, 1)
	from, to := &image.YCbCr{Rect: area, SubsampleRatio: image.YCbCrSubsampleRatio444}, &image.RGBA{Rect: area}
	return func(dst []byte, rows *[4][]byte) {
		from.Y, from.Cb, from.Cr, to.Pix = rows[0], rows[1], rows[2], dst
		draw.Draw(to, area, from, image.Point{}, draw.Src)
	}
}

// withBlack returns the model of four inks, given that of the first three and
// the value that means none of one. Adobe always stores black with 255 for none.
func withBlack(inks colorModel, none byte) colorModel {
	return func(dst []byte, rows *[4][]byte) {
		inks(dst, rows)
		for x, black := range rows[3][:len(dst)/4] {
			t := (*[4]byte)(dst[4*x:])
			t[0], t[1], t[2] = color.CMYKToRGB(t[0]^none, t[1]^none, t[2]^none, ^black)
		}
	}
}
