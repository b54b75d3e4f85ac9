package main

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

// openDevice makes the engine's own device, and describes it for vkdepot.
func openDevice() vma.Device {
	check(vk.SetDefaultGetInstanceProcAddr())
	check(vk.Init())
	d := vma.Device{APIVersion: vk.MakeVersion(1, 1, 0)}
	var instance vk.Instance
	check(vk.Error(vk.CreateInstance(&vk.InstanceCreateInfo{
		SType:             vk.StructureTypeInstanceCreateInfo,
		PApplicationInfo:  &vk.ApplicationInfo{SType: vk.StructureTypeApplicationInfo, ApiVersion: d.APIVersion},
		EnabledLayerCount: 1, PpEnabledLayerNames: []string{"VK_LAYER_KHRONOS_validation\x00"},
	}, nil, &instance)))
	check(vk.InitInstance(instance))

	count, first := uint32(1), make([]vk.PhysicalDevice, 1)
	vk.EnumeratePhysicalDevices(instance, &count, first)
	var device vk.Device
	check(vk.Error(vk.CreateDevice(first[0], &vk.DeviceCreateInfo{
		SType: vk.StructureTypeDeviceCreateInfo, QueueCreateInfoCount: 1,
		PQueueCreateInfos: []vk.DeviceQueueCreateInfo{{SType: vk.StructureTypeDeviceQueueCreateInfo, QueueCount: 1, PQueuePriorities: []float32{1}}},
	}, nil, &device)))
	d.Instance, d.PhysicalDevice, d.Device = instance, first[0], device
	return d
}

// copyThrough copies from src to the image and from there to dst, and waits.
func copyThrough(device vk.Device, src vk.Buffer, image vk.Image, dst vk.Buffer) {
	var pool vk.CommandPool
	check(vk.Error(vk.CreateCommandPool(device, &vk.CommandPoolCreateInfo{SType: vk.StructureTypeCommandPoolCreateInfo}, nil, &pool)))
	defer vk.DestroyCommandPool(device, pool, nil)
	commands := make([]vk.CommandBuffer, 1)
	check(vk.Error(vk.AllocateCommandBuffers(device, &vk.CommandBufferAllocateInfo{
		SType: vk.StructureTypeCommandBufferAllocateInfo, CommandPool: pool, CommandBufferCount: 1,
	}, commands)))
	c := commands[0]
	check(vk.Error(vk.BeginCommandBuffer(c, &vk.CommandBufferBeginInfo{SType: vk.StructureTypeCommandBufferBeginInfo})))

	const (
		color       = vk.ImageAspectFlags(vk.ImageAspectColorBit)
		stages      = vk.PipelineStageFlags(vk.PipelineStageTransferBit | vk.PipelineStageHostBit)
		write, read = vk.AccessFlags(vk.AccessTransferWriteBit), vk.AccessFlags(vk.AccessTransferReadBit | vk.AccessHostReadBit)
	)
	barrier := func(images ...vk.ImageMemoryBarrier) {
		vk.CmdPipelineBarrier(c, stages, stages, 0, 1, []vk.MemoryBarrier{{SType: vk.StructureTypeMemoryBarrier, SrcAccessMask: write, DstAccessMask: read}},
			0, nil, uint32(len(images)), images)
	}
	whole := []vk.BufferImageCopy{{
		ImageSubresource: vk.ImageSubresourceLayers{AspectMask: color, LayerCount: 1}, ImageExtent: vk.Extent3D{Width: side, Height: side, Depth: 1},
	}}
	barrier(vk.ImageMemoryBarrier{
		SType: vk.StructureTypeImageMemoryBarrier, Image: image, NewLayout: vk.ImageLayoutGeneral, DstAccessMask: write,
		SubresourceRange: vk.ImageSubresourceRange{AspectMask: color, LevelCount: 1, LayerCount: 1},
	})
	vk.CmdCopyBufferToImage(c, src, image, vk.ImageLayoutGeneral, 1, whole)
	barrier()
	vk.CmdCopyImageToBuffer(c, image, vk.ImageLayoutGeneral, dst, 1, whole)
	barrier()
	check(vk.Error(vk.EndCommandBuffer(c)))

	var queue vk.Queue
	vk.GetDeviceQueue(device, 0, 0, &queue)
	check(vk.Error(vk.QueueSubmit(queue, 1, []vk.SubmitInfo{{SType: vk.StructureTypeSubmitInfo, CommandBufferCount: 1, PCommandBuffers: commands}}, vk.NullFence)))
	check(vk.Error(vk.QueueWaitIdle(queue)))
}
