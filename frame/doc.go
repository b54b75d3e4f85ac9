// Package frame adds time to package vma: frames in flight, per-frame rings,
// transfers, and release deferred until the GPU is done. It needs Vulkan 1.3.
//
// # Serials
//
// Each submission signals the next value of one timeline semaphore, its
// [Serial]. A resource released while a frame is recorded retires at the serial
// which that frame will signal; released between frames, at the last one
// submitted. Its handle ends at once. Its object and memory go at the first
// collection after the GPU has completed that serial, or when memory runs short.
// The engine's other submissions count only with [Loop.ReleaseAfter].
//
// # Frames
//
// [Loop.BeginFrame] waits for the oldest frame in flight, collects what has retired
// and resets that frame's rings. The engine records into the [Frame]'s command
// buffer, and ends it with [Loop.Submit], [Loop.End] or [Loop.Abandon].
//
// # Transfers
//
// Copies and layout changes need a [Transfer], which exists only inside
// [Frame.Transfer], where the engine promises that no rendering is active, and
// inside [Loop.Immediate]. Each call names the [Use] that follows it, and gets
// barriers no wider than that. The loop tracks the layout of each level and
// layer; if a submission fails or is abandoned, the layouts are as before.
//
// # Goroutines
//
// A loop, its frames and its transfers belong to one goroutine at a time. Others
// take a [Ring.Chunk] to record with, and fill new resources through the
// [Uploader], which runs on a transfer queue if there is one.
package frame
