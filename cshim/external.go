package cshim

// #include "shim.h"
import "C"

import "runtime"

// Sharing says how a resource shares its memory with other devices and processes.
type Sharing uint32

// The ways to share.
const (
	Unshared Sharing = C.VKD_UNSHARED
	Exported Sharing = C.VKD_EXPORTED
	Imported Sharing = C.VKD_IMPORTED
)

// SharingExtension returns the extension that shares memory on this system.
func SharingExtension() string {
	if runtime.GOOS == "windows" {
		return "VK_KHR_external_memory_win32"
	}
	return "VK_KHR_external_memory_fd"
}

// CanShareBuffer reports whether a buffer of a usage can share its memory.
func (d *Device) CanShareBuffer(usage uint32, sharing Sharing) bool {
	return C.vkd_buffer_can_share(d.c, C.uint32_t(usage), C.uint32_t(sharing)) != 0
}

// Export returns a new file descriptor for memory, or on Windows a new handle.
func (d *Device) Export(memory uint64) (uint64, error) {
	return unpack(C.vkd_memory_export(d.c, C.uint64_t(memory)))
}
