package frame

import "github.com/vkdepot/vkdepot/internal/names"

var useNames = []names.Flag[Use]{
	{Bits: AnyShader, Name: "AnyShader"},
	{Bits: VertexShader, Name: "VertexShader"},
	{Bits: FragmentShader, Name: "FragmentShader"},
	{Bits: ComputeShader, Name: "ComputeShader"},
	{Bits: RayTracingShader, Name: "RayTracingShader"},
	{Bits: Storage, Name: "Storage"},
	{Bits: CopySource, Name: "CopySource"},
	{Bits: CopyDestination, Name: "CopyDestination"},
	{Bits: General, Name: "General"},
	{Bits: VertexInput, Name: "VertexInput"},
	{Bits: IndexInput, Name: "IndexInput"},
	{Bits: Indirect, Name: "Indirect"},
	{Bits: AccelerationBuild, Name: "AccelerationBuild"},
	{Bits: HostRead, Name: "HostRead"},
	{Bits: ColorAttachment, Name: "ColorAttachment"},
	{Bits: DepthAttachment, Name: "DepthAttachment"},
	{Bits: DepthTest, Name: "DepthTest"},
	{Bits: Present, Name: "Present"},
}

func (u Use) String() string { return names.Flags(u, useNames) }
