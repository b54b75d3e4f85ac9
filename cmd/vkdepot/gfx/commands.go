package gfx

import (
	"image"
	"runtime"
	"slices"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"
)

// Commands records into a command buffer.
type Commands struct {
	g      *Context
	buffer vk.CommandBuffer
	bound  *Pipeline
}

// Commands wraps a command buffer that is recording.
func (g *Context) Commands(buffer vk.CommandBuffer) *Commands { return &Commands{g: g, buffer: buffer} }

// BeginPass starts the framebuffer's pass, with a viewport that covers it. If the
// pass clears, the colour attachments take colors in order, or else transparent
// black, and the depth takes 1.
func (c *Commands) BeginPass(target *Framebuffer, colors ...[4]float32) {
	clears := make([]vk.ClearValue, target.views)
	for i := range clears {
		if i >= target.pass.colors {
			clears[i].SetDepthStencil(1, 0)
		} else if i < len(colors) {
			clears[i].SetColor(colors[i][:])
		}
	}
	area := image.Rect(0, 0, target.width, target.height)
	c.g.callStill(func(pins *runtime.Pinner) {
		info := vk.RenderPassBeginInfo{
			SType: vk.StructureTypeRenderPassBeginInfo, RenderPass: target.pass.handle, Framebuffer: target.handle,
			RenderArea: rect2D(area), ClearValueCount: uint32(len(clears)), PClearValues: pin(pins, clears),
		}
		defer info.Free()
		vk.CmdBeginRenderPass(c.buffer, &info, vk.SubpassContentsInline)
		c.setViewport(area)
	})
}

// EndPass ends the pass.
func (c *Commands) EndPass() { c.g.call(func() { vk.CmdEndRenderPass(c.buffer) }) }

// Viewport fits the draws that follow into part of the framebuffer.
func (c *Commands) Viewport(area image.Rectangle) {
	c.g.callStill(func(*runtime.Pinner) { c.setViewport(area) })
}

func (c *Commands) setViewport(r image.Rectangle) {
	vk.CmdSetViewport(c.buffer, 0, 1, []vk.Viewport{{X: float32(r.Min.X), Y: float32(r.Min.Y), Width: float32(r.Dx()), Height: float32(r.Dy()), MaxDepth: 1}})
	vk.CmdSetScissor(c.buffer, 0, 1, []vk.Rect2D{rect2D(r)})
}

func rect2D(r image.Rectangle) vk.Rect2D {
	return vk.Rect2D{Offset: vk.Offset2D{X: int32(r.Min.X), Y: int32(r.Min.Y)}, Extent: vk.Extent2D{Width: uint32(r.Dx()), Height: uint32(r.Dy())}}
}

// Bind binds a pipeline, and any sets from index 0 on.
func (c *Commands) Bind(p *Pipeline, sets ...vk.DescriptorSet) {
	c.bound = p
	c.g.call(func() { vk.CmdBindPipeline(c.buffer, p.point, p.handle) })
	for i, set := range sets {
		c.BindSet(i, set)
	}
}

// BindSet binds one set of the bound pipeline, with its dynamic offsets.
func (c *Commands) BindSet(index int, set vk.DescriptorSet, offsets ...uint32) {
	c.g.call(func() {
		vk.CmdBindDescriptorSets(c.buffer, c.bound.point, c.bound.layout, uint32(index), 1, []vk.DescriptorSet{set}, uint32(len(offsets)), offsets)
	})
}

// Push sets the bound pipeline's push constants: a multiple of 4 bytes, up to [PushSize].
func (c *Commands) Push(data []byte) {
	// cgo refuses memory that is part of an object with pointers in it.
	data = slices.Clone(data)
	c.g.call(func() {
		vk.CmdPushConstants(c.buffer, c.bound.layout, allStages, 0, uint32(len(data)), unsafe.Pointer(unsafe.SliceData(data)))
	})
}

// Vertices binds the vertex buffer.
func (c *Commands) Vertices(buffer vk.Buffer, offset uint64) {
	c.g.call(func() {
		vk.CmdBindVertexBuffers(c.buffer, 0, 1, []vk.Buffer{buffer}, []vk.DeviceSize{vk.DeviceSize(offset)})
	})
}

// Indices binds the index buffer.
func (c *Commands) Indices(buffer vk.Buffer, offset uint64, kind vk.IndexType) {
	c.g.call(func() { vk.CmdBindIndexBuffer(c.buffer, buffer, vk.DeviceSize(offset), kind) })
}

// Draw draws from the first vertex and instance.
func (c *Commands) Draw(vertices, instances int) {
	c.g.call(func() { vk.CmdDraw(c.buffer, uint32(vertices), uint32(instances), 0, 0) })
}

// DrawIndexed draws from the first index and instance.
func (c *Commands) DrawIndexed(indices, instances int) {
	c.g.call(func() { vk.CmdDrawIndexed(c.buffer, uint32(indices), uint32(instances), 0, 0, 0) })
}

// Dispatch runs groups of the bound compute pipeline.
func (c *Commands) Dispatch(x, y, z int) {
	c.g.call(func() { vk.CmdDispatch(c.buffer, uint32(x), uint32(y), uint32(z)) })
}

// Barrier has all later commands, and the host, see all earlier writes. It goes
// outside a pass, and changes no layout.
func (c *Commands) Barrier() {
	const all = vk.PipelineStageFlags(vk.PipelineStageAllCommandsBit)
	barriers := []vk.MemoryBarrier{{
		SType:         vk.StructureTypeMemoryBarrier,
		SrcAccessMask: vk.AccessFlags(vk.AccessMemoryWriteBit),
		DstAccessMask: vk.AccessFlags(vk.AccessMemoryReadBit | vk.AccessMemoryWriteBit | vk.AccessHostReadBit),
	}}
	c.g.callStill(func(*runtime.Pinner) {
		vk.CmdPipelineBarrier(c.buffer, all, all|vk.PipelineStageFlags(vk.PipelineStageHostBit), 0, 1, barriers, 0, nil, 0, nil)
	})
}
