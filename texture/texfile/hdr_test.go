package texfile_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

func hdrFile(size string, data []byte) []byte {
	return append([]byte("#?RADIANCE\n# a comment\nFORMAT=32-bit_rle_rgbe\n\n"+size+"\n"), data...)
}

// hdrRuns codes each channel of each row in pieces of up to 100 values.
func hdrRuns(texels []byte, width int) (data []byte) {
	for row := range slices.Chunk(texels, 4*width) {
		data = append(data, 2, 2, byte(width>>8), byte(width))
		for channel := range 4 {
			values := make([]byte, width)
			for x := range values {
				values[x] = row[4*x+channel]
			}
			for piece := range slices.Chunk(values, 100) {
				if bytes.Count(piece, piece[:1]) == len(piece) {
					data = append(data, byte(128+len(piece)), piece[0])
				} else {
					data = append(append(data, byte(len(piece))), piece...)
				}
			}
		}
	}
	return data
}

func TestHDRGivesTheNearestHalfOfEveryValue(t *testing.T) {
	var texels []byte
	for i := range 1 << 16 {
		texels = append(texels, byte(i), 0, byte(255-i), byte(i>>8))
	}
	d, all := mustLoad(t, hdrFile("-Y 256 +X 256", hdrRuns(texels, 256)), texfile.Options{})
	same(t, "Desc", plain("R16G16B16A16_SFLOAT", 256, 256), d)
	for i, mantissa := range texels {
		want := min(math.Ldexp(float64(mantissa), int(texels[i|3])-136), 65504)
		if i%4 == 3 {
			want = 1
		}
		// Only values below the normal range are rounded.
		if got := half(le.Uint16(all[0][0][2*i:])); math.Abs(got-want) > math.Ldexp(1, -25) {
			t.Fatalf("%d with exponent %d is %g, want %g", mantissa, texels[i|3], got, want)
		}
	}
}

func TestHDRCodingsAndOrientations(t *testing.T) {
	const width, height = 300, 3
	texels := slices.Concat(noise(4*width, 1), bytes.Repeat([]byte{9, 8, 7, 130}, width), noise(4*width, 2))
	size := fmt.Sprint("-Y ", height, " +X ", width)
	reversed := func(unit int) []byte {
		parts := slices.Collect(slices.Chunk(texels, unit))
		slices.Reverse(parts)
		return slices.Concat(parts...)
	}
	_, want := mustLoad(t, hdrFile(size, hdrRuns(texels, width)), texfile.Options{})
	for name, file := range map[string][]byte{
		"flat":      hdrFile(size, texels),
		"old runs":  hdrFile(size, slices.Concat(texels[:4*width+4], []byte{1, 1, 1, (width - 1) % 256, 1, 1, 1, 1}, texels[8*width:])),
		"upwards":   hdrFile("+Y 3 +X 300", hdrRuns(reversed(4*width), width)),
		"turned":    hdrFile("+Y 3 -X 300", hdrRuns(reversed(4), width)),
		"bare":      append([]byte("#?RGBE\r\n\r\n"+size+"\r\n"), texels...),
		"long line": append([]byte("#?RADIANCE\n"+string(bytes.Repeat([]byte("pcomb "), 9000))+"\n\n"+size+"\n"), texels...),
	} {
		_, got := mustLoad(t, file, texfile.Options{})
		same(t, name, want, got)
	}
}
