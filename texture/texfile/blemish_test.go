package texfile_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

func TestBlemishesThatLoseNoTexelLoad(t *testing.T) {
	p := pngFile{width: 9, height: 9, depth: 8, colorType: 6}
	adam := pngFile{width: 9, height: 9, depth: 8, interlaced: true}
	png, photo := p.bytes(), encodeJPEG(noisyNRGBA(19, 11))
	scans := jpegFile{width: 17, height: 19, ids: "123", sampling: subsampled, scans: usualScans(3), interval: 2}.bytes()
	less := func(file []byte, n int, then ...byte) []byte { return slices.Concat(file[:len(file)-n], then) }
	deflated := deflate(p.scanlines())
	const hasAlpha, hasEXIF = 16, 8
	lossy, lossless, alpha := lossyWebP(9, 5), losslessWebP(noisyNRGBA(9, 5)), riffChunk("ALPH", append([]byte{0}, noise(9*5, 1)...))
	radiance := hdrFile("-Y 1 +X 2", noise(8, 1))
	for name, c := range map[string]struct{ sound, blemished []byte }{
		"no IEND":                {png, less(png, 12)},
		"half an IEND":           {png, less(png, 6)},
		"IEND with a bad sum":    {png, less(png, 1, 0)},
		"IEND with content":      {png, less(png, 12, pngChunk("IEND", []byte("abc"))...)},
		"junk for IEND":          {png, less(png, 12, noise(40, 1)...)},
		"no sums at the end":     {png, less(png, 20)},
		"no zlib checksum":       {png, slices.Concat(png[:33], pngChunk("IDAT", less(deflated, 4)), pngChunk("IEND", nil))},
		"a cut chunk at the end": {png, less(png, 12, pngChunk("tEXt", noise(99, 1))[:50]...)},
		"surplus rows":           {png, p.with(append(p.scanlines(), make([]byte, 8<<20)...))},
		"interlaced surplus":     {adam.bytes(), adam.with(append(adam.scanlines(), 0))},
		"interlaced, no IEND":    {adam.bytes(), less(adam.bytes(), 12)},

		"no end marker":              {photo, less(photo, 2)},
		"half an end marker":         {photo, less(photo, 1)},
		"zeros for an end marker":    {photo, less(photo, 2, make([]byte, 500)...)},
		"a cut comment at the end":   {photo, less(photo, 2, jpegSegment(0xfe, noise(99, 1)...)[:50]...)},
		"progressive, no end marker": {scans, less(scans, 2)},
		"no Huffman tables":          {photo, bytes.Replace(photo, []byte("\xff\xc4"), []byte("\xff\xfe"), 1)},
		"surplus JPEG data":          {photo, less(photo, 2, 1, 2, 3, 4, 0xff, 0xd9)},

		"WebP cut in its metadata":    {lossy, less(extendedWebP(hasEXIF, 9, 5, lossy[12:], riffChunk("EXIF", noise(99, 1))), 50)},
		"WebP of length 0":            {lossless, patched(lossless, 4, 0)},
		"WebP of too great a length":  {lossy, patched(lossy, 4, 1<<30)},
		"WebP that only claims alpha": {lossy, extendedWebP(hasAlpha, 9, 5, lossy[12:])},
		"WebP that denies its alpha":  {extendedWebP(hasAlpha, 9, 5, alpha, lossy[12:]), extendedWebP(0, 9, 5, alpha, lossy[12:])},

		"HDR under its writer's name": {radiance, bytes.Replace(radiance, []byte("RADIANCE"), []byte("AUTOPANO"), 1)},
	} {
		t.Run(name, func(t *testing.T) {
			_, want := mustLoad(t, c.sound, texfile.Options{})
			_, got := mustLoad(t, c.blemished, texfile.Options{})
			same(t, "texels", want, got)
		})
	}
}
