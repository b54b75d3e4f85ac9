// Package gfx is the engine's side of Vulkan, cut down to what the command and
// the tests draw with: passes, pipelines, descriptor sets and draws. It calls
// vulkan-go, on a device that was made elsewhere. It is not a public API, and
// may change in any release.
//
//	g, _ := gfx.New(device.Vulkan)
//	defer g.Close() // once the GPU is idle
//	pass, _ := g.Pass(gfx.PassDesc{Colors: []vk.Format{format}, Clear: true})
//	target, _ := pass.Framebuffer(width, height, view)
//	pipeline, _ := g.Graphics(gfx.GraphicsDesc{Pass: pass, Vertex: vert, Fragment: frag, Sets: layouts})
//
//	c := g.Commands(f.CommandBuffer())
//	c.BeginPass(target)
//	c.Bind(pipeline, f.Textures().BindlessSet())
//	c.Push(gfx.Bytes(&constants))
//	c.Draw(3, 1)
//	c.EndPass()
//
// A [Context] owns all that is made from it. Destroy an object early only to
// keep a long run flat, and only when the GPU is done with it.
//
// vulkan-go has one function table for the process. Calls here take turns and
// point it at their own device first, so any number of contexts can be open, on
// any goroutines. A single context belongs to one goroutine at a time.
package gfx
