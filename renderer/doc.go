// Package renderer is what an engine holds: a device, the frame loop, textures,
// managed buffers and the screen's depth and G-buffer, put together in the
// right order. The engine keeps its pipelines, shaders, draws and window.
//
// [OpenDevice] makes a device; an engine that has its own fills in a [Device].
// [New] puts a [Renderer] on it. Each frame is [Renderer.BeginFrame], the
// engine's own Vulkan commands, and [Renderer.Submit]. The layers below are in
// reach through [Renderer.Allocator], [Renderer.Loop] and [Renderer.Textures],
// and errors wrap their sentinels.
//
// A Renderer belongs to one goroutine at a time; its allocator and its uploader
// are safe for concurrent use, and several goroutines can record one [Frame].
// There is no global state, so two work side by side.
package renderer
