// Command govma is an engine with its own cgo code and its own Vulkan 1.1 device,
// made with vulkan-go. It takes only buffers and images from vkdepot.
package main

/*
#include <stdint.h>

static void paint(uint8_t* bytes, int count) {
	for (int i = 0; i < count; i++) bytes[i] = 7 * i;
}
*/
import "C"

import (
	"fmt"
	"log"
	"runtime/debug"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

const side, size = 16, 4 * side * side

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
	device := openDevice()
	defer vk.DestroyInstance(device.Instance, nil)
	defer vk.DestroyDevice(device.Device, nil)

	a := must(vma.New(device, vma.Config{}))
	upload := must(a.CreateBuffer(vma.BufferDesc{Name: "upload", Size: size, Usage: vma.BufferTransferSrc, Memory: vma.Staging}))
	result := must(a.CreateBuffer(vma.BufferDesc{Name: "result", Size: size, Usage: vma.BufferTransferDst, Memory: vma.GPUToCPU}))
	image := must(a.CreateImage(vma.ImageDesc{
		Name: "picture", Format: vk.FormatR8g8b8a8Unorm, Width: side, Height: side, Usage: vma.ImageTransferSrc | vma.ImageTransferDst,
	}))

	from := must(a.Buffer(upload))
	C.paint((*C.uint8_t)(&from.Bytes[0]), size)
	check(a.Flush(upload, 0, size))
	copyThrough(device.Device, from.Buffer, must(a.Image(image)).Image, must(a.Buffer(result)).Buffer)
	pixels := make([]byte, size)
	check(a.Read(result, 0, pixels))
	for i, got := range pixels {
		if got != byte(7*i) {
			log.Fatalf("byte %d is %d, want %d", i, got, byte(7*i))
		}
	}

	for _, resource := range []vma.Resource{upload, result, image} {
		check(a.Destroy(resource))
	}
	check(a.Close())
	fmt.Println("pixels are right")
}
