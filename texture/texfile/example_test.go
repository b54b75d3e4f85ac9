package texfile_test

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/png"
	"log"
	"strings"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

func Example() {
	// A grey PNG stands in for a file on disk.
	var file bytes.Buffer
	heights := &image.Gray{Pix: []byte{10, 20, 30, 40, 50, 60}, Stride: 3, Rect: image.Rect(0, 0, 3, 2)}
	if err := png.Encode(&file, heights); err != nil {
		log.Fatal(err)
	}

	f, err := texfile.Open(bytes.NewReader(file.Bytes()), int64(file.Len()), texfile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	d := f.Desc()
	fmt.Printf("%dx%d, VkFormat %d, swizzle %v\n", d.Width, d.Height, d.Format, d.Swizzle)

	// Staging memory may be smaller than the image: here, one row of R8 texels.
	staging := make([]byte, d.Width)
	for row := range d.Height {
		if err := f.Read(staging, 0, 0, uint64(row*len(staging))); err != nil {
			log.Fatal(err)
		}
		fmt.Println(staging)
	}
	// Output:
	// 3x2, VkFormat 9, swizzle [0 3 3 2]
	// [10 20 30]
	// [40 50 60]
}

func ExampleOpen_skipping() {
	for _, content := range []string{"Notes on the textures.", "version https://git-lfs.github.com/spec/v1"} {
		_, err := texfile.Open(strings.NewReader(content), int64(len(content)), texfile.Options{})
		switch {
		case errors.Is(err, texfile.ErrNotTexture):
			fmt.Println("skipped")
		case err != nil:
			fmt.Println(err)
		}
	}
	// Output:
	// skipped
	// texfile: Git LFS pointer: the file stands in for content that was not fetched; run `git lfs pull`
}
