package main

import (
	_ "embed"
	"encoding/binary"
	"log"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"
)

var (
	//go:embed cube.vert.spv
	vertexShader []byte
	//go:embed cube.frag.spv
	fragmentShader []byte
)

const bothStages = vk.ShaderStageFlags(vk.ShaderStageVertexBit | vk.ShaderStageFragmentBit)

// pipeline is plain Vulkan, and none of it is vkdepot's. It has a render pass
// because vulkan-go has no dynamic rendering.
type pipeline struct {
	device vk.Device
	pass   vk.RenderPass
	layout vk.PipelineLayout
	handle vk.Pipeline
}

func newPipeline(device vk.Device, color, depth vk.Format, table vk.DescriptorSetLayout) *pipeline {
	if table == vk.NullDescriptorSetLayout {
		log.Fatal("this GPU has no descriptor indexing, which the bindless table needs")
	}
	defer pauseGC()()
	p := &pipeline{device: device, pass: newPass(device, color, depth), layout: newLayout(device, table)}
	vert, frag := newShader(device, vertexShader), newShader(device, fragmentShader)
	defer vk.DestroyShaderModule(device, vert, nil)
	defer vk.DestroyShaderModule(device, frag, nil)

	handles := make([]vk.Pipeline, 1)
	checkVk(vk.CreateGraphicsPipelines(device, vk.NullPipelineCache, 1, []vk.GraphicsPipelineCreateInfo{{
		SType: vk.StructureTypeGraphicsPipelineCreateInfo, Layout: p.layout, RenderPass: p.pass,
		StageCount: 2, PStages: []vk.PipelineShaderStageCreateInfo{
			{SType: vk.StructureTypePipelineShaderStageCreateInfo, Stage: vk.ShaderStageVertexBit, Module: vert, PName: "main\x00"},
			{SType: vk.StructureTypePipelineShaderStageCreateInfo, Stage: vk.ShaderStageFragmentBit, Module: frag, PName: "main\x00"},
		},
		PVertexInputState: &vk.PipelineVertexInputStateCreateInfo{
			SType:                           vk.StructureTypePipelineVertexInputStateCreateInfo,
			VertexBindingDescriptionCount:   1,
			PVertexBindingDescriptions:      []vk.VertexInputBindingDescription{{Stride: uint32(unsafe.Sizeof(vertex{}))}},
			VertexAttributeDescriptionCount: 2,
			PVertexAttributeDescriptions: []vk.VertexInputAttributeDescription{
				{Location: 0, Format: vk.FormatR32g32b32Sfloat},
				{Location: 1, Format: vk.FormatR32g32Sfloat, Offset: uint32(unsafe.Offsetof(vertex{}.UV))},
			},
		},
		PInputAssemblyState: &vk.PipelineInputAssemblyStateCreateInfo{
			SType: vk.StructureTypePipelineInputAssemblyStateCreateInfo, Topology: vk.PrimitiveTopologyTriangleList,
		},
		PViewportState: &vk.PipelineViewportStateCreateInfo{
			SType: vk.StructureTypePipelineViewportStateCreateInfo, ViewportCount: 1, ScissorCount: 1,
		},
		PRasterizationState: &vk.PipelineRasterizationStateCreateInfo{
			SType: vk.StructureTypePipelineRasterizationStateCreateInfo, LineWidth: 1,
		},
		PMultisampleState: &vk.PipelineMultisampleStateCreateInfo{
			SType: vk.StructureTypePipelineMultisampleStateCreateInfo, RasterizationSamples: vk.SampleCount1Bit,
		},
		PDepthStencilState: &vk.PipelineDepthStencilStateCreateInfo{
			SType:           vk.StructureTypePipelineDepthStencilStateCreateInfo,
			DepthTestEnable: vk.True, DepthWriteEnable: vk.True, DepthCompareOp: vk.CompareOpLess,
		},
		PColorBlendState: &vk.PipelineColorBlendStateCreateInfo{
			SType:           vk.StructureTypePipelineColorBlendStateCreateInfo,
			AttachmentCount: 1, PAttachments: []vk.PipelineColorBlendAttachmentState{{ColorWriteMask: 0xf}},
		},
		PDynamicState: &vk.PipelineDynamicStateCreateInfo{
			SType:             vk.StructureTypePipelineDynamicStateCreateInfo,
			DynamicStateCount: 2, PDynamicStates: []vk.DynamicState{vk.DynamicStateViewport, vk.DynamicStateScissor},
		},
	}}, nil, handles))
	p.handle = handles[0]
	return p
}

// newPass makes a pass that changes no layout, so that those which vkdepot tracks stay true.
func newPass(device vk.Device, color, depth vk.Format) vk.RenderPass {
	const colorLayout, depthLayout = vk.ImageLayoutColorAttachmentOptimal, vk.ImageLayoutDepthStencilAttachmentOptimal
	attachment := func(format vk.Format, layout vk.ImageLayout, store vk.AttachmentStoreOp) vk.AttachmentDescription {
		return vk.AttachmentDescription{
			Format: format, Samples: vk.SampleCount1Bit, InitialLayout: layout, FinalLayout: layout,
			LoadOp: vk.AttachmentLoadOpClear, StoreOp: store,
			StencilLoadOp: vk.AttachmentLoadOpDontCare, StencilStoreOp: vk.AttachmentStoreOpDontCare,
		}
	}
	info := vk.RenderPassCreateInfo{
		SType:           vk.StructureTypeRenderPassCreateInfo,
		AttachmentCount: 2, PAttachments: []vk.AttachmentDescription{
			attachment(color, colorLayout, vk.AttachmentStoreOpStore),
			attachment(depth, depthLayout, vk.AttachmentStoreOpDontCare),
		},
		SubpassCount: 1, PSubpasses: []vk.SubpassDescription{{
			ColorAttachmentCount: 1, PColorAttachments: []vk.AttachmentReference{{Attachment: 0, Layout: colorLayout}},
			PDepthStencilAttachment: &vk.AttachmentReference{Attachment: 1, Layout: depthLayout},
		}},
	}
	defer info.Free()
	var pass vk.RenderPass
	checkVk(vk.CreateRenderPass(device, &info, nil, &pass))
	return pass
}

func newLayout(device vk.Device, table vk.DescriptorSetLayout) vk.PipelineLayout {
	info := vk.PipelineLayoutCreateInfo{
		SType:          vk.StructureTypePipelineLayoutCreateInfo,
		SetLayoutCount: 1, PSetLayouts: []vk.DescriptorSetLayout{table},
		PushConstantRangeCount: 1,
		PPushConstantRanges:    []vk.PushConstantRange{{StageFlags: bothStages, Size: uint32(unsafe.Sizeof(constants{}))}},
	}
	defer info.Free()
	var layout vk.PipelineLayout
	checkVk(vk.CreatePipelineLayout(device, &info, nil, &layout))
	return layout
}

func newShader(device vk.Device, spirv []byte) vk.ShaderModule {
	words := make([]uint32, len(spirv)/4) // an embedded file has no alignment
	must(binary.Decode(spirv, binary.LittleEndian, words))
	info := vk.ShaderModuleCreateInfo{SType: vk.StructureTypeShaderModuleCreateInfo, CodeSize: uint(len(spirv)), PCode: words}
	defer info.Free()
	var module vk.ShaderModule
	checkVk(vk.CreateShaderModule(device, &info, nil, &module))
	return module
}

func (p *pipeline) newFramebuffer(width, height int, color, depth vk.ImageView) vk.Framebuffer {
	info := vk.FramebufferCreateInfo{
		SType: vk.StructureTypeFramebufferCreateInfo, RenderPass: p.pass, Width: uint32(width), Height: uint32(height), Layers: 1,
		AttachmentCount: 2, PAttachments: []vk.ImageView{color, depth},
	}
	defer info.Free()
	var framebuffer vk.Framebuffer
	checkVk(vk.CreateFramebuffer(p.device, &info, nil, &framebuffer))
	return framebuffer
}

// begin starts the pass, and binds the pipeline.
func (p *pipeline) begin(cmd vk.CommandBuffer, framebuffer vk.Framebuffer, width, height int) {
	defer pauseGC()()
	area := vk.Rect2D{Extent: vk.Extent2D{Width: uint32(width), Height: uint32(height)}}
	info := vk.RenderPassBeginInfo{
		SType: vk.StructureTypeRenderPassBeginInfo, RenderPass: p.pass, Framebuffer: framebuffer, RenderArea: area,
		ClearValueCount: 2, PClearValues: []vk.ClearValue{vk.NewClearValue([]float32{0.02, 0.03, 0.05, 1}), vk.NewClearDepthStencil(1, 0)},
	}
	defer info.Free()
	vk.CmdBeginRenderPass(cmd, &info, vk.SubpassContentsInline)
	vk.CmdBindPipeline(cmd, vk.PipelineBindPointGraphics, p.handle)
	vk.CmdSetViewport(cmd, 0, 1, []vk.Viewport{{Width: float32(width), Height: float32(height), MaxDepth: 1}})
	vk.CmdSetScissor(cmd, 0, 1, []vk.Rect2D{area})
}

func (p *pipeline) destroy() {
	vk.DestroyPipeline(p.device, p.handle, nil)
	vk.DestroyPipelineLayout(p.device, p.layout, nil)
	vk.DestroyRenderPass(p.device, p.pass, nil)
}
