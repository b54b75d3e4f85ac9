// Package vma puts Vulkan buffers, images and samplers behind generational
// handles, with memory from AMD's Vulkan Memory Allocator. It needs Vulkan 1.1
// and none of the other layers.
//
// # Handles
//
// A handle is a small comparable value whose zero is invalid. Destroying a
// resource ends its handle at once: from then on the handle gives [ErrStale],
// never a panic and never another resource. Every resource has a name, which
// appears in errors, in the leak report, in VMA's dump and in debuggers.
//
// # Lifetime
//
// [Allocator.Destroy] is for a resource that the GPU has finished with. For
// one that it may still use, [Allocator.Retire] ends the handle now and
// [Allocator.Reclaim] frees the object later; package frame does both at the
// right times. No finalizer frees anything. [Allocator.Close] frees what is
// left and reports it.
//
// # Memory
//
// A [MemoryUsage] says who reads and writes a buffer, and that picks its
// memory. All but [GPUOnly] stay mapped. [Placement] has the finer controls:
// dedicated memory, custom pools and aliasing. For thousands of small buffers,
// a [PagePool] cuts ranges out of a few large ones without calling Vulkan.
//
// # Pressure
//
// An allocation that does not fit in its heap's budget takes relief from those
// who have registered with [Allocator.AddRelief], cheapest first. Then it passes
// the budget, then it spills to system memory, and only then does it fail.
//
// # Errors
//
// Arguments are checked before VMA or the driver sees them. An error names the
// operation and the resource, and wraps one of this package's sentinels. A
// failed call leaves nothing half-made.
package vma
