package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// files writes count files of one content to a folder that lasts as long as the
// row, and returns their paths.
func (b *bench) files(count int, content []byte) (paths []string) {
	folder := must(os.MkdirTemp("", "vkdepot-bench"))
	b.atEnd(func() { check(os.RemoveAll(folder)) })
	for i := range count {
		paths = append(paths, filepath.Join(folder, fmt.Sprint(i)))
		check(os.WriteFile(paths[i], content, 0o644))
	}
	return paths
}

// fileSide is the width and height of the files that rows load.
func (b *bench) fileSide() int {
	if b.brief {
		return 256
	}
	return 2048
}

// photograph returns a JPEG that has detail at every scale, with less of it the
// finer the scale, and grain. It takes about two bits a texel, as a camera's does.
func photograph(side int) []byte {
	picture := image.NewYCbCr(image.Rect(0, 0, side, side), image.YCbCrSubsampleRatio420)
	random := rand.New(rand.NewPCG(1, 2))
	copy(picture.Y, clouds(random, side, 64))
	copy(picture.Cb, clouds(random, side/2, 20))
	copy(picture.Cr, clouds(random, side/2, 20))
	var file bytes.Buffer
	check(jpeg.Encode(&file, picture, &jpeg.Options{Quality: 90}))
	return file.Bytes()
}

// clouds doubles a grey square again and again, and each time adds fainter noise.
func clouds(random *rand.Rand, side int, contrast float32) []byte {
	values := []float32{128}
	for n := 2; n <= side; n *= 2 {
		coarse, half := values, n/2
		values = make([]float32, n*n)
		for i := range values {
			x, y := i%n, i/n
			left, right, above, below := x/2, (x+1)/2%half, y/2*half, (y+1)/2%half*half
			mean := (coarse[above+left] + coarse[above+right] + coarse[below+left] + coarse[below+right]) / 4
			values[i] = mean + contrast*(2*random.Float32()-1)
		}
		contrast *= 0.8
	}
	samples := make([]byte, len(values))
	for i, v := range values {
		samples[i] = byte(min(max(v, 0), math.MaxUint8))
	}
	return samples
}

// blockFile returns a DDS file of random BC1 blocks, with all its levels.
func blockFile(side int) []byte {
	levels, size := bits.Len(uint(side)), 0
	for level := range levels {
		blocks := (side>>level + 3) / 4
		size += 8 * blocks * blocks
	}
	const headerSize, hasFourCC = 128, 4
	file := make([]byte, headerSize+size)
	for at, word := range map[int]int{4: headerSize - 4, 12: side, 16: side, 28: levels, 76: 32, 80: hasFourCC} {
		binary.LittleEndian.PutUint32(file[at:], uint32(word))
	}
	copy(file, "DDS ")
	copy(file[84:], "DXT1")
	must(rand.NewChaCha8([32]byte{}).Read(file[headerSize:]))
	return file
}
