package main

import (
	"log"
	"runtime/debug"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
)

// startVulkanGo fills vulkan-go's function table. vkdepot has a table of its
// own, so without this the first vk call crashes. Call it once: a second
// vk.Init empties the table.
func startVulkanGo(dev *renderer.Device) {
	vk.SetGetInstanceProcAddr(dev.Vulkan.GetInstanceProcAddr)
	check(vk.Init())
	check(vk.InitInstance(dev.Vulkan.Instance))
}

// pauseGC stops the collector until resume is called. vulkan-go copies a slice
// of structs to C memory that a finalizer frees, even while the driver reads it.
func pauseGC() (resume func()) {
	percent := debug.SetGCPercent(-1)
	return func() { debug.SetGCPercent(percent) }
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func checkVk(result vk.Result) { check(vk.Error(result)) }

func must[T any](value T, err error) T {
	check(err)
	return value
}
