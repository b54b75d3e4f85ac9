package gfx

import (
	"runtime"

	vk "github.com/vulkan-go/vulkan"
)

// PassDesc describes a render pass with one subpass. The pass changes no layout:
// the attachments come and go as frame.ColorAttachment and frame.DepthAttachment.
type PassDesc struct {
	Colors []vk.Format
	// Depth is zero for no depth attachment.
	Depth vk.Format
	// DepthReadOnly has the depth attachment as frame.DepthTest, never cleared.
	DepthReadOnly bool
	// Clear starts from the values given to BeginPass, and not from the contents.
	Clear bool
}

// Pass is a render pass.
type Pass struct {
	*object
	handle vk.RenderPass
	colors int
}

// Pass creates a render pass.
func (g *Context) Pass(desc PassDesc) (*Pass, error) {
	var attachments []vk.AttachmentDescription
	attach := func(format vk.Format, layout vk.ImageLayout, clears bool) vk.AttachmentReference {
		load := vk.AttachmentLoadOpLoad
		if clears {
			load = vk.AttachmentLoadOpClear
		}
		attachments = append(attachments, vk.AttachmentDescription{
			Format: format, Samples: vk.SampleCount1Bit, InitialLayout: layout, FinalLayout: layout,
			LoadOp: load, StencilLoadOp: load, StoreOp: vk.AttachmentStoreOpStore, StencilStoreOp: vk.AttachmentStoreOpStore,
		})
		return vk.AttachmentReference{Attachment: uint32(len(attachments) - 1), Layout: layout}
	}
	subpass := vk.SubpassDescription{PipelineBindPoint: vk.PipelineBindPointGraphics, ColorAttachmentCount: uint32(len(desc.Colors))}
	for _, format := range desc.Colors {
		subpass.PColorAttachments = append(subpass.PColorAttachments, attach(format, vk.ImageLayoutColorAttachmentOptimal, desc.Clear))
	}
	if desc.Depth != vk.FormatUndefined {
		layout := vk.ImageLayoutDepthStencilAttachmentOptimal
		if desc.DepthReadOnly {
			layout = vk.ImageLayoutDepthStencilReadOnlyOptimal
		}
		depth := attach(desc.Depth, layout, desc.Clear && !desc.DepthReadOnly)
		subpass.PDepthStencilAttachment = &depth
	}

	// One pass can follow another on the same attachments with no barrier between.
	const (
		stages = vk.PipelineStageFlags(vk.PipelineStageColorAttachmentOutputBit | vk.PipelineStageEarlyFragmentTestsBit | vk.PipelineStageLateFragmentTestsBit)
		writes = vk.AccessFlags(vk.AccessColorAttachmentWriteBit | vk.AccessDepthStencilAttachmentWriteBit)
		reads  = vk.AccessFlags(vk.AccessColorAttachmentReadBit | vk.AccessDepthStencilAttachmentReadBit)
	)
	info := vk.RenderPassCreateInfo{
		SType:           vk.StructureTypeRenderPassCreateInfo,
		AttachmentCount: uint32(len(attachments)), PAttachments: attachments,
		SubpassCount: 1, PSubpasses: []vk.SubpassDescription{subpass},
		DependencyCount: 1, PDependencies: []vk.SubpassDependency{{
			SrcSubpass: vk.SubpassExternal, SrcStageMask: stages, DstStageMask: stages, SrcAccessMask: writes, DstAccessMask: reads | writes,
		}},
	}
	defer info.Free()
	var handle vk.RenderPass
	err := g.create("render pass", func(d vk.Device, _ *runtime.Pinner) vk.Result { return vk.CreateRenderPass(d, &info, nil, &handle) })
	if err != nil {
		return nil, err
	}
	return &Pass{g.own(func(d vk.Device) { vk.DestroyRenderPass(d, handle, nil) }), handle, len(desc.Colors)}, nil
}

// Framebuffer is the attachments of a pass.
type Framebuffer struct {
	*object
	handle        vk.Framebuffer
	pass          *Pass
	views         int
	width, height int
}

// Framebuffer creates a framebuffer from the colour views, then any depth view.
func (p *Pass) Framebuffer(width, height int, views ...vk.ImageView) (*Framebuffer, error) {
	var handle vk.Framebuffer
	err := p.g.create("framebuffer", func(d vk.Device, pins *runtime.Pinner) vk.Result {
		info := vk.FramebufferCreateInfo{
			SType: vk.StructureTypeFramebufferCreateInfo, RenderPass: p.handle,
			AttachmentCount: uint32(len(views)), PAttachments: pin(pins, views),
			Width: uint32(width), Height: uint32(height), Layers: 1,
		}
		defer info.Free()
		return vk.CreateFramebuffer(d, &info, nil, &handle)
	})
	if err != nil {
		return nil, err
	}
	return &Framebuffer{p.g.own(func(d vk.Device) { vk.DestroyFramebuffer(d, handle, nil) }), handle, p, len(views), width, height}, nil
}
