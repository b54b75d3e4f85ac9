// Package cshim is the C boundary: VMA, compiled once with its symbols kept
// private, and the Vulkan calls of the layers above, made through a per-device
// function table. Nothing links against the Vulkan loader.
//
// The package holds no policy and trusts its caller, so wrong arguments can
// abort the process. It is not part of vkdepot's stable API; use package vma.
//
// Vulkan handles are plain integers here, which keeps them away from the
// garbage collector whatever their value. Each operation, and each batch,
// crosses into C once and allocates nothing in Go. The structs mirror those of
// shim.h field by field.
package cshim

// #cgo CXXFLAGS: -std=c++17 -O3 -fvisibility=hidden
// #cgo linux LDFLAGS: -ldl
import "C"
