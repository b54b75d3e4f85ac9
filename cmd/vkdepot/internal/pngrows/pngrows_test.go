package pngrows

import (
	"bytes"
	"errors"
	"image"
	"image/png"
	"math/rand/v2"
	"testing"
)

func TestRoundTrip(t *testing.T) {
	const width, height = 150, 300 // more than one chunk
	for _, alpha := range []bool{false, true} {
		pixels := make([]byte, 4*width*height)
		_, _ = rand.NewChaCha8([32]byte{}).Read(pixels)
		var file bytes.Buffer
		w, err := New(&file, width, height, alpha)
		if err != nil {
			t.Fatal(err)
		}
		if w.Rows(pixels[:5]) == nil {
			t.Error("part of a row is accepted")
		}
		if err := errors.Join(w.Rows(pixels[:4*width*7]), w.Rows(pixels[4*width*7:])); err != nil {
			t.Fatal(err)
		}
		if w.Rows(pixels[:4*width]) == nil {
			t.Error("a row past the last is accepted")
		}

		decoded, err := png.Decode(&file)
		if err != nil {
			t.Fatal(err)
		}
		var got []byte
		if alpha {
			got = decoded.(*image.NRGBA).Pix
		} else {
			got = decoded.(*image.RGBA).Pix
			for i := 3; i < len(pixels); i += 4 {
				pixels[i] = 255
			}
		}
		if !bytes.Equal(got, pixels) {
			t.Errorf("with alpha %v, the pixels differ", alpha)
		}
	}
}
