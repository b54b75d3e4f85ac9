// Package swapchain plays an engine's window for tests: a real swapchain on a
// headless surface, and the semaphores that go with it.
package swapchain

// #include "swapchain.h"
import "C"

import (
	"fmt"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

// The swapchain's images have this format and usage. They can be read back.
const (
	Format = vk.FormatB8g8r8a8Unorm
	Usage  = vma.ImageColorAttachment | vma.ImageTransferSrc
)

// Extensions adds what a Window needs to a device's options.
func Extensions(o *renderer.DeviceOptions) {
	o.InstanceExtensions = append(o.InstanceExtensions, "VK_KHR_surface", "VK_EXT_headless_surface")
	o.DeviceExtensions = append(o.DeviceExtensions, "VK_KHR_swapchain")
}

// Window is a surface and, after Resize, its swapchain.
type Window struct {
	c          C.Window
	semaphores []C.uint64_t
}

// Open creates a surface. Close it before the device.
func Open(d *renderer.Device) (*Window, error) {
	w := &Window{c: C.Window{
		loader: C.uint64_t(uintptr(d.Vulkan.GetInstanceProcAddr)), instance: raw(d.Vulkan.Instance),
		physical: raw(d.Vulkan.PhysicalDevice), device: raw(d.Vulkan.Device), queue: raw(d.Queue.Queue),
	}}
	if err := check("create surface", C.window_open(&w.c)); err != nil {
		return nil, err
	}
	return w, nil
}

func raw[H cshim.Handle](h H) C.uint64_t { return C.uint64_t(cshim.Raw(h)) }

func check(op string, result C.VkResult) error {
	if result != C.VK_SUCCESS {
		return fmt.Errorf("swapchain: %s: VkResult %d", op, result)
	}
	return nil
}

// Resize waits for the queue, replaces the swapchain and returns its images.
// The old images must have no views left.
func (w *Window) Resize(width, height int) (images []vk.Image, err error) {
	if err := check("wait", C.window_wait(&w.c)); err != nil {
		return nil, err
	}
	if err := check("create", C.window_resize(&w.c, C.VkFormat(Format), C.VkImageUsageFlags(Usage), C.uint32_t(width), C.uint32_t(height))); err != nil {
		return nil, err
	}
	for _, image := range w.c.images[:w.c.image_count] {
		images = append(images, cshim.As[vk.Image](uint64(image)))
	}
	return images, nil
}

// Semaphore creates a binary semaphore, which lasts until Close.
func (w *Window) Semaphore() (vk.Semaphore, error) {
	var semaphore C.uint64_t
	err := check("create semaphore", C.window_semaphore(&w.c, &semaphore))
	w.semaphores = append(w.semaphores, semaphore)
	return cshim.As[vk.Semaphore](uint64(semaphore)), err
}

// Acquire returns the index of an image, which is free once signal is signalled.
func (w *Window) Acquire(signal vk.Semaphore) (int, error) {
	var index C.uint32_t
	err := check("acquire", C.window_acquire(&w.c, raw(signal), &index))
	return int(index), err
}

// Present shows an acquired image once wait is signalled.
func (w *Window) Present(index int, wait vk.Semaphore) error {
	return check("present", C.window_present(&w.c, raw(wait), C.uint32_t(index)))
}

// Close waits for the queue, and destroys all that the window made.
func (w *Window) Close() error {
	err := check("wait", C.window_wait(&w.c))
	C.window_close(&w.c)
	for _, semaphore := range w.semaphores {
		C.window_destroy_semaphore(&w.c, semaphore)
	}
	return err
}
