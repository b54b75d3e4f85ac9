package main

import (
	"context"
	"log"

	"github.com/go-gl/glfw/v3.3/glfw"
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

// swapchain presents a renderer's frames in a window.
type swapchain struct {
	dev     *renderer.Device
	r       *renderer.Renderer
	window  *glfw.Window
	surface vk.Surface
	format  vk.SurfaceFormat

	handle        vk.Swapchain
	width, height int
	isStale       bool
	images        []vma.Image
	current       uint32          // the image that is acquired
	rendered      []vk.Semaphore  // one for each image
	acquired      [4]vk.Semaphore // one for each frame that can be in flight
}

func newSwapchain(dev *renderer.Device, r *renderer.Renderer, window *glfw.Window) *swapchain {
	defer pauseGC()()
	s := &swapchain{dev: dev, r: r, window: window}
	s.surface = vk.SurfaceFromPointer(must(window.CreateWindowSurface(dev.Vulkan.Instance, nil)))
	var canPresent vk.Bool32
	checkVk(vk.GetPhysicalDeviceSurfaceSupport(dev.Vulkan.PhysicalDevice, dev.Queue.Family, s.surface, &canPresent))
	if canPresent == vk.False {
		log.Fatal("this GPU cannot present to the window; choose another with DeviceOptions.GPU")
	}
	s.format = srgbFormat(dev.Vulkan.PhysicalDevice, s.surface)
	for i := range s.acquired {
		s.acquired[i] = s.newSemaphore()
	}
	window.SetFramebufferSizeCallback(func(*glfw.Window, int, int) { s.isStale = true })
	s.isStale = true
	return s
}

func srgbFormat(gpu vk.PhysicalDevice, surface vk.Surface) vk.SurfaceFormat {
	var count uint32
	checkVk(vk.GetPhysicalDeviceSurfaceFormats(gpu, surface, &count, nil))
	formats := make([]vk.SurfaceFormat, count)
	checkVk(vk.GetPhysicalDeviceSurfaceFormats(gpu, surface, &count, formats))
	for _, f := range formats {
		f.Deref() // vulkan-go fills in a struct's fields only when asked
		if f.Format == vk.FormatB8g8r8a8Srgb || f.Format == vk.FormatR8g8b8a8Srgb {
			return f
		}
	}
	log.Fatal("the window has no 8-bit sRGB format")
	return vk.SurfaceFormat{}
}

func (s *swapchain) newSemaphore() vk.Semaphore {
	info := vk.SemaphoreCreateInfo{SType: vk.StructureTypeSemaphoreCreateInfo}
	defer info.Free()
	var semaphore vk.Semaphore
	checkVk(vk.CreateSemaphore(s.dev.Vulkan.Device, &info, nil, &semaphore))
	return semaphore
}

// fit replaces the swapchain if it no longer suits the window, and returns
// false if the window has no area. No frame may be open.
func (s *swapchain) fit() bool {
	if !s.isStale {
		return true
	}
	var caps vk.SurfaceCapabilities
	checkVk(vk.GetPhysicalDeviceSurfaceCapabilities(s.dev.Vulkan.PhysicalDevice, s.surface, &caps))
	defer caps.Free()
	caps.Deref()
	caps.MinImageExtent.Deref()
	caps.MaxImageExtent.Deref()
	width, height := s.window.GetFramebufferSize()
	if width == 0 || height == 0 || caps.MaxImageExtent.Width == 0 || caps.MaxImageExtent.Height == 0 {
		return false
	}
	s.width = min(max(width, int(caps.MinImageExtent.Width)), int(caps.MaxImageExtent.Width))
	s.height = min(max(height, int(caps.MinImageExtent.Height)), int(caps.MaxImageExtent.Height))

	count := caps.MinImageCount + 1
	if caps.MaxImageCount != 0 {
		count = min(count, caps.MaxImageCount)
	}
	usage := vma.ImageColorAttachment | vma.ImageTransferDst&vma.ImageUsage(caps.SupportedUsageFlags)
	info := vk.SwapchainCreateInfo{
		SType: vk.StructureTypeSwapchainCreateInfo, Surface: s.surface, OldSwapchain: s.handle,
		MinImageCount: count, ImageFormat: s.format.Format, ImageColorSpace: s.format.ColorSpace,
		ImageExtent:      vk.Extent2D{Width: uint32(s.width), Height: uint32(s.height)},
		ImageArrayLayers: 1, ImageUsage: vk.ImageUsageFlags(usage), PreTransform: caps.CurrentTransform,
		CompositeAlpha: vk.CompositeAlphaOpaqueBit, PresentMode: vk.PresentModeFifo, Clipped: vk.True,
	}
	defer info.Free()
	device := s.dev.Vulkan.Device
	var fresh vk.Swapchain
	s.releaseImages()
	checkVk(vk.CreateSwapchain(device, &info, nil, &fresh))
	vk.DestroySwapchain(device, s.handle, nil)
	s.handle, s.isStale = fresh, false

	checkVk(vk.GetSwapchainImages(device, s.handle, &count, nil))
	images := make([]vk.Image, count)
	checkVk(vk.GetSwapchainImages(device, s.handle, &count, images))
	desc := vma.ImageDesc{Name: "swapchain", Format: s.format.Format, Width: s.width, Height: s.height, Usage: usage}
	for _, image := range images {
		s.images = append(s.images, must(s.r.Allocator().RegisterImage(image, desc)))
		s.rendered = append(s.rendered, s.newSemaphore())
	}
	return true
}

// acquire gives the frame an image to fill, or false if the swapchain is out of
// date. BeginFrame has waited for the last frame that used this semaphore.
func (s *swapchain) acquire(f renderer.Frame) (vma.Image, bool) {
	var index uint32
	result := vk.AcquireNextImage(s.dev.Vulkan.Device, s.handle, vk.MaxUint64, s.acquired[f.Index()], vk.NullFence, &index)
	s.note(result)
	if result == vk.ErrorOutOfDate {
		return 0, false
	}
	s.current = index
	return s.images[index], true
}

// present submits the frame and shows the image that it acquired.
func (s *swapchain) present(f renderer.Frame) {
	rendered := s.rendered[s.current]
	check(f.Transfer(func(t frame.Transfer) error { return t.Transition(s.images[s.current], frame.Present) }))
	must(s.r.Submit(f,
		frame.Sync{Semaphore: s.acquired[f.Index()], Stages: uint64(vk.PipelineStageColorAttachmentOutputBit)},
		frame.Sync{Semaphore: rendered, Signal: true}))

	info := vk.PresentInfo{
		SType:              vk.StructureTypePresentInfo,
		WaitSemaphoreCount: 1, PWaitSemaphores: []vk.Semaphore{rendered},
		SwapchainCount: 1, PSwapchains: []vk.Swapchain{s.handle}, PImageIndices: []uint32{s.current},
	}
	defer info.Free()
	s.dev.Queue.Lock.Lock() // loaders can submit uploads to this queue
	defer s.dev.Queue.Lock.Unlock()
	s.note(vk.QueuePresent(s.dev.Queue.Queue, &info))
}

func (s *swapchain) note(result vk.Result) {
	if result == vk.Suboptimal || result == vk.ErrorOutOfDate {
		s.isStale = true
		return
	}
	checkVk(result)
}

// releaseImages waits until nothing uses the images, and frees what goes with them.
func (s *swapchain) releaseImages() {
	for _, image := range s.images {
		check(s.r.Loop().Release(image))
	}
	check(s.r.Loop().Drain(context.Background())) // waits for the frames, and destroys the views

	s.dev.Queue.Lock.Lock()
	defer s.dev.Queue.Lock.Unlock()
	checkVk(vk.QueueWaitIdle(s.dev.Queue.Queue)) // for the presents, which vkdepot cannot see
	for _, semaphore := range s.rendered {
		vk.DestroySemaphore(s.dev.Vulkan.Device, semaphore, nil)
	}
	s.images, s.rendered = nil, nil
}

func (s *swapchain) close() {
	s.releaseImages()
	for _, semaphore := range s.acquired {
		vk.DestroySemaphore(s.dev.Vulkan.Device, semaphore, nil)
	}
	vk.DestroySwapchain(s.dev.Vulkan.Device, s.handle, nil)
	vk.DestroySurface(s.dev.Vulkan.Instance, s.surface, nil)
}
