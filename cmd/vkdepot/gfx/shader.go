package gfx

import (
	"fmt"
	"runtime"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

// stage makes a module for the entry point "main". The module is needed only
// until its pipeline is made.
func (g *Context) stage(kind vk.ShaderStageFlagBits, spirv []byte) (vk.PipelineShaderStageCreateInfo, *object, error) {
	if len(spirv) == 0 || len(spirv)%4 != 0 {
		return vk.PipelineShaderStageCreateInfo{}, nil, fmt.Errorf("gfx: create shader: %d bytes are not SPIR-V: %w", len(spirv), vma.ErrInvalid)
	}
	words := make([]uint32, len(spirv)/4) // an embedded file has no alignment
	copy(SliceBytes(words), spirv)
	var module vk.ShaderModule
	err := g.create("shader", func(d vk.Device, pins *runtime.Pinner) vk.Result {
		info := vk.ShaderModuleCreateInfo{SType: vk.StructureTypeShaderModuleCreateInfo, CodeSize: uint(len(spirv)), PCode: pin(pins, words)}
		defer info.Free()
		return vk.CreateShaderModule(d, &info, nil, &module)
	})
	if err != nil {
		return vk.PipelineShaderStageCreateInfo{}, nil, err
	}
	info := vk.PipelineShaderStageCreateInfo{SType: vk.StructureTypePipelineShaderStageCreateInfo, Stage: kind, Module: module, PName: "main\x00"}
	return info, g.own(func(d vk.Device) { vk.DestroyShaderModule(d, module, nil) }), nil
}
