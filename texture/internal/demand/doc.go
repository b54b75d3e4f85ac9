// Package demand knows which textures are wanted, since when and how large. It
// knows nothing of budgets, files or the GPU. Textures are indexes, and time is
// a count of frames.
//
// Lookups meet it on the [Board], which takes no lock: they read a texture's
// answer there and leave a mark. The [Cache] spares the frame's own goroutine
// even that for what it draws frame after frame. The [Tracker] turns marks, pins
// and shaders' reports into a [Want] for each texture, and tells only of changes.
package demand
