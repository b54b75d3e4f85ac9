// Package plan decides which textures are on the GPU, at which level, and what
// is done next. It knows nothing of Vulkan, goroutines or clocks. Textures are
// indexes, sizes are bytes, and time is a count of frames.
//
// Each texture in use needs a level, and is given a target: that level, or a
// coarser one if the budget is short (share.go). Whatever is not at its target
// waits in a queue (queue.go) until there is room for its new image beside its
// old one (room.go). The caller takes work from the queues, carries out the
// plan's [Step]s, and tells it how each piece of work ended (work.go).
//
// A texture's state is the lists that hold it. The cost of a frame follows what
// changed in it, not how many textures there are.
package plan
