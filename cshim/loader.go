package cshim

// #include "shim.h"
import "C"

import (
	"runtime"
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// Loader returns getInstanceProcAddr, or the system loader's if that is nil.
func Loader(getInstanceProcAddr unsafe.Pointer) (unsafe.Pointer, error) {
	if getInstanceProcAddr == nil {
		getInstanceProcAddr = C.vkd_system_loader()
	}
	if getInstanceProcAddr == nil {
		return nil, fault.Unsupported("the Vulkan loader (%s) is not installed", loaderName())
	}
	return getInstanceProcAddr, nil
}

// loaderName is the first name that loader.cpp tries.
func loaderName() string {
	switch runtime.GOOS {
	case "windows":
		return "vulkan-1.dll"
	case "darwin":
		return "libvulkan.1.dylib"
	}
	return "libvulkan.so.1"
}
