package cshim

// #include "shim.h"
import "C"

import "github.com/vkdepot/vkdepot/internal/fault"

// Result is a VkResult.
type Result int32

// Err returns nil for a success code, or an error that wraps a sentinel.
func (r Result) Err() error {
	if r >= 0 {
		return nil
	}
	return r.failure()
}

func (r Result) failure() error {
	switch r {
	case C.VK_ERROR_OUT_OF_HOST_MEMORY:
		return fault.New(fault.ErrOutOfMemory, "out of host memory")
	case C.VK_ERROR_OUT_OF_DEVICE_MEMORY:
		return fault.New(fault.ErrOutOfMemory, "out of device memory")
	case C.VK_ERROR_OUT_OF_POOL_MEMORY, C.VK_ERROR_FRAGMENTED_POOL, C.VK_ERROR_FRAGMENTATION:
		return fault.New(fault.ErrOutOfMemory, "out of descriptor memory")
	case C.VK_ERROR_MEMORY_MAP_FAILED:
		return fault.New(fault.ErrOutOfMemory, "the memory could not be mapped")
	case C.VK_ERROR_TOO_MANY_OBJECTS:
		return fault.ErrTooManyObjects
	case C.VK_ERROR_DEVICE_LOST:
		return fault.ErrDeviceLost
	case C.VK_ERROR_FORMAT_NOT_SUPPORTED:
		return fault.Unsupported("the device does not support the format")
	case C.VK_ERROR_FEATURE_NOT_PRESENT:
		return fault.Unsupported("the device has no suitable memory type or lacks a feature")
	case C.VK_ERROR_INVALID_EXTERNAL_HANDLE:
		return fault.Invalid("the handle is closed, or is not of memory that this driver exported")
	case C.VK_ERROR_UNKNOWN:
		return fault.New(fault.ErrDriver, "the Vulkan driver failed for an unknown reason")
	case C.VK_ERROR_LAYER_NOT_PRESENT:
		return fault.Unsupported("the Khronos validation layer is not installed")
	case C.VK_ERROR_EXTENSION_NOT_PRESENT:
		return fault.Unsupported("an extension is missing")
	case C.VK_ERROR_INCOMPATIBLE_DRIVER:
		return fault.Unsupported("no Vulkan 1.1 driver was found: install the GPU's, or Mesa's lavapipe")
	case C.VK_ERROR_INITIALIZATION_FAILED:
		return fault.New(fault.ErrDriver, "the Vulkan driver failed to initialize")
	}
	return fault.New(fault.ErrDriver, "the Vulkan driver returned VkResult %d", int32(r))
}

func unpack(o C.vkd_outcome) (uint64, error) { return uint64(o.value), Result(o.result).Err() }
