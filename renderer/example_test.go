package renderer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	dev, err := renderer.OpenDevice(renderer.DeviceOptions{})
	check(err)
	defer dev.Close()
	r, err := renderer.New(dev, renderer.Config{})
	check(err)
	defer r.Close()

	hull, err := r.Textures().Register("hull", &texture.Bitmap{Width: 1, Height: 1, Pixels: []byte{40, 80, 160, 255}})
	check(err)
	mesh, err := r.Buffers().Create("hull mesh", renderer.Vertex, renderer.Static)
	check(err)
	check(r.Buffers().Update(mesh, make([]byte, 36)))

	for range 2 {
		f, err := r.BeginFrame(context.Background())
		check(err)
		vertices, err := f.Buffer(mesh)
		check(err)
		// An engine would record its draws into f.CommandBuffer() here.
		fmt.Println(vertices.Size, "bytes of vertices, texture in slot", f.Textures().BindlessIndex(hull))
		_, err = r.Submit(f)
		check(err)
	}
	// Output:
	// 36 bytes of vertices, texture in slot 0
	// 36 bytes of vertices, texture in slot 4
}
