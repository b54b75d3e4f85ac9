package frame_test

import (
	"context"
	"fmt"
	"log"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	ctx := context.Background()
	dev, err := renderer.OpenDevice(renderer.DeviceOptions{})
	check(err)
	defer dev.Close()
	a, err := vma.New(dev.Vulkan, vma.Config{})
	check(err)
	defer a.Close()
	loop, err := frame.New(a, dev.Queue, frame.Config{})
	check(err)
	defer loop.Close()

	mesh, err := a.CreateBuffer(vma.BufferDesc{Name: "mesh", Size: 8, Usage: vma.BufferVertex | vma.BufferTransferSrc | vma.BufferTransferDst})
	check(err)
	check(loop.Immediate(ctx, func(t frame.Transfer) error {
		return t.UploadBuffer(mesh, 0, []byte("vertices"), frame.VertexInput)
	}))

	f, err := loop.BeginFrame(ctx)
	check(err)
	var read *frame.Readback
	check(f.Transfer(func(t frame.Transfer) (err error) {
		read, err = t.ReadBuffer(mesh, 0, 8, frame.VertexInput)
		return err
	}))
	check(loop.Release(mesh)) // safe, although this frame has yet to read it
	_, err = loop.Submit(f)
	check(err)

	data, err := read.Wait(ctx)
	check(err)
	fmt.Printf("%s\n", data)
	// Output: vertices
}
