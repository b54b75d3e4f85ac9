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

func ExampleUploader() {
	device, err := renderer.OpenDevice(renderer.DeviceOptions{TransferQueue: true})
	check(err)
	defer device.Close()
	allocator, err := vma.New(device.Vulkan, vma.Config{})
	check(err)
	defer allocator.Close()
	loop, err := frame.New(allocator, device.Queue, frame.Config{TransferQueue: device.Transfer})
	check(err)
	defer loop.Close()

	ctx, loaded := context.Background(), make(chan vma.Buffer)
	go func() {
		mesh, err := allocator.CreateBuffer(vma.BufferDesc{
			Name: "mesh", Size: 8, Usage: vma.BufferVertex | vma.BufferTransferDst | vma.BufferTransferSrc,
		})
		check(err)
		upload, err := loop.Uploader().UploadBuffer(ctx, mesh, 0, []byte("vertices"), frame.VertexInput)
		check(err)
		check(upload.Wait(ctx))
		loaded <- mesh
	}()

	mesh := <-loaded
	var read *frame.Readback
	check(loop.Immediate(ctx, func(t frame.Transfer) (err error) {
		read, err = t.ReadBuffer(mesh, 0, 8, frame.VertexInput)
		return err
	}))
	data, err := read.Wait(ctx)
	check(err)
	fmt.Printf("%s\n", data)
	check(loop.Release(mesh))
	// Output: vertices
}
