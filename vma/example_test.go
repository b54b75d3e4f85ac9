package vma_test

import (
	"fmt"
	"log"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	// An engine would describe its own device in a vma.Device.
	dev, err := renderer.OpenDevice(renderer.DeviceOptions{})
	check(err)
	defer dev.Close()
	a, err := vma.New(dev.Vulkan, vma.Config{})
	check(err)

	camera, err := a.CreateBuffer(vma.BufferDesc{Name: "camera", Size: 256, Usage: vma.BufferUniform, Memory: vma.CPUToGPU})
	check(err)
	check(a.Write(camera, 0, make([]byte, 64)))
	check(a.Destroy(camera))
	fmt.Println(a.Write(camera, 0, make([]byte, 64)))

	_, err = a.CreateBuffer(vma.BufferDesc{Name: "hull mesh", Size: 1 << 20, Usage: vma.BufferVertex})
	check(err)
	fmt.Println(a.Close())
	// Output:
	// vma: write buffer: stale or zero handle
	// vma: 1 leaked at Close:
	// 	buffer "hull mesh" (1 MiB)
}

func ExampleVirtualBlock() {
	vertices, err := vma.NewVirtualBlock(1 << 20)
	check(err)
	for _, count := range []uint64{300, 24} {
		_, first, err := vertices.Alloc(count, 0)
		check(err)
		fmt.Println("first vertex", first)
	}
	// Output:
	// first vertex 0
	// first vertex 300
}
