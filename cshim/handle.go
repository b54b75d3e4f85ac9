package cshim

import (
	"unsafe"

	vk "github.com/vulkan-go/vulkan"
)

// Handle is a handle type of vulkan-go.
type Handle interface {
	vk.Instance | vk.PhysicalDevice | vk.Device | vk.Queue | vk.CommandBuffer | vk.Semaphore |
		vk.Buffer | vk.BufferView | vk.Image | vk.ImageView | vk.Sampler | vk.DeviceMemory |
		vk.DescriptorSet | vk.DescriptorSetLayout
}

// Raw returns a handle's bits. They never pass through unsafe.Pointer, which
// the collector would follow.
func Raw[H Handle](h H) uint64 { return *(*uint64)(unsafe.Pointer(&h)) }

// As is the inverse of Raw.
func As[H Handle](raw uint64) H { return *(*H)(unsafe.Pointer(&raw)) }

// Mapped returns size bytes of mapped memory at address.
func Mapped(address, size uint64) []byte {
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&address)), size)
}
