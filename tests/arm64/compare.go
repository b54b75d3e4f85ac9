// Command arm64 fails unless two pictures of the demo show the same tiles, give or
// take the rounding of the processors that drew them.
package main

import (
	"bytes"
	"image"
	"image/png"
	"log"
	"os"
)

const (
	panelWidth = 304   // the panel shows sizes, which depend on the driver's alignments
	tolerance  = 0x101 // one step in 8 bits
)

func load(path string) image.Image {
	data, err := os.ReadFile(path)
	if err != nil {
		log.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		log.Fatalf("%s: %v", path, err)
	}
	return picture
}

func distance(a, b uint32) uint32 { return max(a, b) - min(a, b) }

func main() {
	if len(os.Args) != 3 {
		log.Fatal("want two PNG files")
	}
	a, b := load(os.Args[1]), load(os.Args[2])
	if a.Bounds() != b.Bounds() || a.Bounds().Dx() <= panelWidth {
		log.Fatalf("the pictures cover %v and %v", a.Bounds(), b.Bounds())
	}
	for y := range a.Bounds().Dy() {
		for x := panelWidth; x < a.Bounds().Dx(); x++ {
			r1, g1, b1, _ := a.At(x, y).RGBA()
			r2, g2, b2, _ := b.At(x, y).RGBA()
			if max(distance(r1, r2), distance(g1, g2), distance(b1, b2)) > tolerance {
				log.Fatalf("pixel %d,%d is %v in one and %v in the other", x, y, a.At(x, y), b.At(x, y))
			}
		}
	}
}
