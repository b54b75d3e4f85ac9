package gfx

import (
	"runtime"

	vk "github.com/vulkan-go/vulkan"
)

// PushSize is the bytes of push constants that every pipeline has, in all its
// stages. It is the most that Vulkan guarantees.
const PushSize = 128

const allStages = vk.ShaderStageFlags(vk.ShaderStageVertexBit | vk.ShaderStageFragmentBit | vk.ShaderStageComputeBit)

// Pipeline is a graphics or compute pipeline, with its layout.
type Pipeline struct {
	*object
	handle vk.Pipeline
	layout vk.PipelineLayout
	point  vk.PipelineBindPoint
}

// Attribute is a vertex input. Its location is its index in the description.
type Attribute struct {
	Format vk.Format
	Offset int
}

// GraphicsDesc describes a pipeline that draws triangles and culls none. Pass,
// Vertex and Fragment are required.
type GraphicsDesc struct {
	Pass *Pass
	// Vertex and Fragment are SPIR-V.
	Vertex, Fragment []byte
	Sets             []vk.DescriptorSetLayout

	// The one vertex buffer, if there are Attributes.
	Attributes  []Attribute
	Stride      int
	PerInstance bool

	// Strip draws a triangle strip instead of a list.
	Strip bool
	// Blend lays colours that are premultiplied by alpha over the attachments.
	Blend bool
	// DepthTest passes what is nearer. DepthWrite needs it.
	DepthTest, DepthWrite bool
}

// Graphics creates a graphics pipeline.
func (g *Context) Graphics(desc GraphicsDesc) (*Pipeline, error) {
	vertex, module, err := g.stage(vk.ShaderStageVertexBit, desc.Vertex)
	if err != nil {
		return nil, err
	}
	defer module.Destroy()
	fragment, module, err := g.stage(vk.ShaderStageFragmentBit, desc.Fragment)
	if err != nil {
		return nil, err
	}
	defer module.Destroy()

	topology := vk.PrimitiveTopologyTriangleList
	if desc.Strip {
		topology = vk.PrimitiveTopologyTriangleStrip
	}
	return g.pipeline(vk.PipelineBindPointGraphics, desc.Sets, func(d vk.Device, pins *runtime.Pinner, layout vk.PipelineLayout, out []vk.Pipeline) vk.Result {
		return vk.CreateGraphicsPipelines(d, vk.NullPipelineCache, 1, []vk.GraphicsPipelineCreateInfo{{
			SType: vk.StructureTypeGraphicsPipelineCreateInfo, Layout: layout, RenderPass: desc.Pass.handle,
			StageCount: 2, PStages: []vk.PipelineShaderStageCreateInfo{vertex, fragment},
			PVertexInputState:   desc.vertexInput(),
			PColorBlendState:    desc.blending(),
			PInputAssemblyState: &vk.PipelineInputAssemblyStateCreateInfo{SType: vk.StructureTypePipelineInputAssemblyStateCreateInfo, Topology: topology},
			PViewportState:      &vk.PipelineViewportStateCreateInfo{SType: vk.StructureTypePipelineViewportStateCreateInfo, ViewportCount: 1, ScissorCount: 1},
			PRasterizationState: &vk.PipelineRasterizationStateCreateInfo{SType: vk.StructureTypePipelineRasterizationStateCreateInfo, LineWidth: 1},
			PMultisampleState:   &vk.PipelineMultisampleStateCreateInfo{SType: vk.StructureTypePipelineMultisampleStateCreateInfo, RasterizationSamples: vk.SampleCount1Bit},
			PDepthStencilState: &vk.PipelineDepthStencilStateCreateInfo{
				SType:           vk.StructureTypePipelineDepthStencilStateCreateInfo,
				DepthTestEnable: bool32(desc.DepthTest), DepthWriteEnable: bool32(desc.DepthWrite), DepthCompareOp: vk.CompareOpLess,
			},
			PDynamicState: &vk.PipelineDynamicStateCreateInfo{
				SType:             vk.StructureTypePipelineDynamicStateCreateInfo,
				DynamicStateCount: 2, PDynamicStates: pin(pins, []vk.DynamicState{vk.DynamicStateViewport, vk.DynamicStateScissor}),
			},
		}}, nil, out)
	})
}

func (desc *GraphicsDesc) vertexInput() *vk.PipelineVertexInputStateCreateInfo {
	info := &vk.PipelineVertexInputStateCreateInfo{SType: vk.StructureTypePipelineVertexInputStateCreateInfo}
	if len(desc.Attributes) == 0 {
		return info
	}
	rate := vk.VertexInputRateVertex
	if desc.PerInstance {
		rate = vk.VertexInputRateInstance
	}
	info.VertexBindingDescriptionCount = 1
	info.PVertexBindingDescriptions = []vk.VertexInputBindingDescription{{Stride: uint32(desc.Stride), InputRate: rate}}
	info.VertexAttributeDescriptionCount = uint32(len(desc.Attributes))
	for i, a := range desc.Attributes {
		info.PVertexAttributeDescriptions = append(info.PVertexAttributeDescriptions,
			vk.VertexInputAttributeDescription{Location: uint32(i), Format: a.Format, Offset: uint32(a.Offset)})
	}
	return info
}

func (desc *GraphicsDesc) blending() *vk.PipelineColorBlendStateCreateInfo {
	info := &vk.PipelineColorBlendStateCreateInfo{SType: vk.StructureTypePipelineColorBlendStateCreateInfo, AttachmentCount: uint32(desc.Pass.colors)}
	for range desc.Pass.colors {
		info.PAttachments = append(info.PAttachments, vk.PipelineColorBlendAttachmentState{
			BlendEnable:         bool32(desc.Blend),
			SrcColorBlendFactor: vk.BlendFactorOne, DstColorBlendFactor: vk.BlendFactorOneMinusSrcAlpha,
			SrcAlphaBlendFactor: vk.BlendFactorOne, DstAlphaBlendFactor: vk.BlendFactorOneMinusSrcAlpha,
			ColorWriteMask: vk.ColorComponentFlags(vk.ColorComponentRBit | vk.ColorComponentGBit | vk.ColorComponentBBit | vk.ColorComponentABit),
		})
	}
	return info
}

func bool32(b bool) vk.Bool32 {
	if b {
		return vk.True
	}
	return vk.False
}

// Compute creates a compute pipeline from SPIR-V.
func (g *Context) Compute(spirv []byte, sets ...vk.DescriptorSetLayout) (*Pipeline, error) {
	stage, module, err := g.stage(vk.ShaderStageComputeBit, spirv)
	if err != nil {
		return nil, err
	}
	defer module.Destroy()
	return g.pipeline(vk.PipelineBindPointCompute, sets, func(d vk.Device, _ *runtime.Pinner, layout vk.PipelineLayout, out []vk.Pipeline) vk.Result {
		infos := []vk.ComputePipelineCreateInfo{{SType: vk.StructureTypeComputePipelineCreateInfo, Stage: stage, Layout: layout}}
		return vk.CreateComputePipelines(d, vk.NullPipelineCache, 1, infos, nil, out)
	})
}

// pipeline makes a layout, and has build make a pipeline with it.
func (g *Context) pipeline(point vk.PipelineBindPoint, sets []vk.DescriptorSetLayout, build func(vk.Device, *runtime.Pinner, vk.PipelineLayout, []vk.Pipeline) vk.Result) (*Pipeline, error) {
	var layout vk.PipelineLayout
	handles := make([]vk.Pipeline, 1)
	err := g.create("pipeline", func(d vk.Device, pins *runtime.Pinner) vk.Result {
		info := vk.PipelineLayoutCreateInfo{
			SType:          vk.StructureTypePipelineLayoutCreateInfo,
			SetLayoutCount: uint32(len(sets)), PSetLayouts: pin(pins, sets),
			PushConstantRangeCount: 1, PPushConstantRanges: []vk.PushConstantRange{{StageFlags: allStages, Size: PushSize}},
		}
		defer info.Free()
		result := vk.CreatePipelineLayout(d, &info, nil, &layout)
		if result != vk.Success {
			return result
		}
		if result = build(d, pins, layout, handles); result != vk.Success {
			vk.DestroyPipelineLayout(d, layout, nil)
		}
		return result
	})
	if err != nil {
		return nil, err
	}
	return &Pipeline{g.own(func(d vk.Device) {
		vk.DestroyPipeline(d, handles[0], nil)
		vk.DestroyPipelineLayout(d, layout, nil)
	}), handles[0], layout, point}, nil
}
