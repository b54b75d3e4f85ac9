package main

// #include "bridge.h"
import "C"

import (
	"math"
	"strings"
	"time"
	"unsafe"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// need refuses a null pointer.
func need[T any](p *T, name string) *T {
	if p == nil {
		refuse(fault.Invalid("%s is null", name))
	}
	return p
}

// array returns count elements of the host's memory.
func array[T any, N C.uint32_t | C.size_t](p *T, count N, name string) []T {
	if count == 0 {
		return nil
	}
	if uint64(count) > largestArray/uint64(unsafe.Sizeof(*p)) {
		refuse(fault.Invalid("%s cannot have a length of %d", name, count))
	}
	return unsafe.Slice(need(p, name), count)
}

// largestArray is more bytes than a process can address.
const largestArray = 1 << 47

func bytesAt[P C.const_data | unsafe.Pointer](p P, size C.size_t, name string) []byte {
	return array((*byte)(unsafe.Pointer(p)), size, name)
}

func text(p *C.char, name string) string { return C.GoString(need(p, name)) }

// address reads a user_data field without making a Go pointer of it.
func address(field *unsafe.Pointer) C.uintptr_t { return *(*C.uintptr_t)(unsafe.Pointer(field)) }

// enum narrows to one of the Go API's byte-sized enums. A value that is too large
// stays invalid instead of wrapping.
func enum[E ~uint8, V ~uint32](v V) E { return E(min(v, math.MaxUint8)) }

// count widens a count of levels or layers.
func count(n C.uint32_t) int {
	if n == C.VKDEPOT_ALL {
		return vma.All
	}
	return int(n)
}

func boolean(b bool) C.VkBool32 {
	if b {
		return C.VK_TRUE
	}
	return C.VK_FALSE
}

// duration converts nanoseconds. All beyond 292 years are alike.
func duration(ns C.uint64_t) time.Duration { return time.Duration(min(ns, math.MaxInt64)) }

// optional fills an output that may be null.
func optional[T any](p *T, value T) {
	if p != nil {
		*p = value
	}
}

// fill puts text into a char array of the host's, cut to fit.
func fill(field []byte, text string) {
	copy(field, strings.ToValidUTF8(text[:min(len(text), len(field)-1)], "")) // the cut may split a character
}

// give fills an output handle, unless making it failed.
func give[H ~struct{ id C.uint64_t }, ID ~uint64](p *H, id ID, err error) error {
	if err == nil {
		*p = H{C.uint64_t(id)}
	}
	return err
}

// vulkanHandle is a handle type of vulkan_core.h.
type vulkanHandle interface {
	C.VkInstance | C.VkPhysicalDevice | C.VkDevice | C.VkQueue | C.VkCommandBuffer | C.VkSemaphore |
		C.VkDeviceMemory | C.VkBuffer | C.VkBufferView | C.VkImage | C.VkImageView | C.VkSampler | C.VkDescriptorSet | C.VkDescriptorSetLayout
}

// toC and toGo carry a handle's bits between the header's type and vulkan-go's.
func toC[To vulkanHandle, From cshim.Handle](h From) To { return *(*To)(unsafe.Pointer(&h)) }

func toGo[To cshim.Handle, From vulkanHandle](h From) To { return *(*To)(unsafe.Pointer(&h)) }
