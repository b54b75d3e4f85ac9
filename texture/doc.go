// Package texture keeps the right textures on the GPU, within a table of
// bindless slots and a budget of bytes, so that a shader never samples
// anything invalid.
//
// # Residency
//
// Registering a [Source] gives an [ID] and loads nothing. Drawing with it, pinning
// it or [Manager.Queue] makes it [Pending]. [Manager.BeginFrame] uploads what is on
// screen first, as far as one staging ring's worth of bytes goes, and a large
// texture takes several frames. It is then [Resident], or [Rejected] with a reason.
// Until then a draw gets the fallback.
//
// When slots or bytes run short, BeginFrame evicts the least recently used
// textures that are no longer drawn. They load again when they next are.
//
// # Streaming
//
// With [Config.Streaming] a texture that has a mip chain shows its small levels
// first, and holds only those that it needs. If the textures in use still do not
// fit, they all lose levels evenly. With [Config.Feedback] shaders say what they need.
//
// # Drawing
//
// Code that draws gets a [Draw], which can look up, mark use and queue
// requests, and nothing else. A lookup is good for one frame. To keep a slot in
// a buffer for longer, pin the texture.
//
// The table is one descriptor set for each frame in flight; [GLSL] declares it
// for shaders. Without descriptor indexing there is no table, and
// [Draw.Descriptor] serves instead.
package texture
