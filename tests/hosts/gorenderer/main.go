// Command gorenderer is an engine that puts a renderer on its own vulkan-go
// device, streams a texture, and submits frames in both ways.
package main

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"runtime/debug"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	// vulkan-go's finalizers can free an argument while Vulkan is reading it.
	debug.SetGCPercent(-1)
	ctx := context.Background()
	e := openEngine()
	defer e.close()

	r := must(renderer.New(&renderer.Device{
		Vulkan: vma.Device{
			Instance: e.instance, PhysicalDevice: e.physicalDevice, Device: e.device,
			APIVersion: vk.MakeVersion(1, 3, 0), Features: vma.TimelineSemaphore | vma.Synchronization2,
		},
		Queue: frame.Queue{Queue: e.queue, Lock: &e.queueLock},
	}, renderer.Config{}))

	pixels := []byte{10, 20, 30, 255, 40, 50, 60, 255}
	hull := must(r.Textures().Register("hull", &texture.Bitmap{Pixels: pixels, Width: 2, Height: 1, Layout: texture.RGBA32}))

	// The first lookup asks for the texture. vkdepot submits this frame.
	f := must(r.BeginFrame(ctx))
	if !must(f.Textures().Descriptor(hull, vma.Image2D, vma.SamplerDesc{})).Fallback {
		log.Fatal("the first frame did not get the fallback")
	}
	must(r.Submit(f))

	// The next frame uploads it. The engine submits this one.
	f = must(r.BeginFrame(ctx))
	var readback *frame.Readback
	check(f.Transfer(func(t frame.Transfer) (err error) {
		readback, err = t.ReadImage(must(r.Textures().Image(hull)), frame.Region{})
		return err
	}))
	s := must(r.End(f))
	e.submit(s.CommandBuffers, s.Semaphore, uint64(s.Serial))

	if got := must(readback.Wait(ctx)); !bytes.Equal(got, pixels) {
		log.Fatalf("pixels are %v, want %v", got, pixels)
	}
	check(r.Close())
	fmt.Println("pixels are right")
}
