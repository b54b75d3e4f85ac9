package main

// #include "bridge.h"
import "C"

import (
	"log/slog"
	"sync"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

const knownFeatures = C.VKDEPOT_FEATURE_RAY_TRACING<<1 - 1

func deviceOf(d *C.vkdepot_device) *renderer.Device {
	if unknown := d.features &^ knownFeatures; unknown != 0 {
		refuse(fault.Unsupported("the features %#x are unknown to this library", unknown))
	}
	device := &renderer.Device{
		Vulkan: vma.Device{
			GetInstanceProcAddr: unsafe.Pointer(d.get_instance_proc_addr),
			Instance:            toGo[vk.Instance](d.instance),
			PhysicalDevice:      toGo[vk.PhysicalDevice](d.physical_device),
			Device:              toGo[vk.Device](d.device),
			APIVersion:          uint32(d.api_version),
			Features:            vma.Features(d.features),
		},
		Queue: frame.Queue{Queue: toGo[vk.Queue](d.queue), Family: uint32(d.queue_family)},
	}
	device.Queue.Lock = lockOf(d, d.lock_queue, d.unlock_queue, "queue")
	if d.transfer_queue != nil {
		device.Transfer = frame.Queue{
			Queue: toGo[vk.Queue](d.transfer_queue), Family: uint32(d.transfer_queue_family),
			Lock: lockOf(d, d.lock_transfer_queue, d.unlock_transfer_queue, "transfer_queue"),
		}
	}
	return device
}

// lockOf returns nil for a queue that has neither callback.
func lockOf(d *C.vkdepot_device, lock, unlock C.vkdepot_callback, queue string) sync.Locker {
	if lock == nil && unlock == nil {
		return nil
	}
	return queueLock{need(lock, "lock_"+queue), need(unlock, "unlock_"+queue), address(&d.user_data)}
}

type queueLock struct {
	lock, unlock C.vkdepot_callback
	userData     C.uintptr_t
}

func (q queueLock) Lock()   { C.vkd_bridge_call(q.lock, q.userData, C.BRIDGE_SEALED) }
func (q queueLock) Unlock() { C.vkd_bridge_call(q.unlock, q.userData, C.BRIDGE_SEALED) }

func (d *depot) configOf(c *C.vkdepot_config) renderer.Config {
	d.checkReserved("config", c.reserved)
	config := renderer.Config{
		Memory: vma.Config{BlockSize: uint64(c.block_size)},
		Frames: frame.Config{
			FramesInFlight: int(c.frames_in_flight),
			UniformSize:    uint64(c.uniform_size),
			VertexSize:     uint64(c.vertex_size),
			StagingSize:    uint64(c.staging_size),
			Backlog:        uint64(c.backlog),
			WaitLimit:      duration(c.wait_limit),
			UploadSize:     uint64(c.upload_size),
			VertexUsage:    vma.BufferUsage(c.vertex_usage),
			FollowMoves:    c.follow_moves != 0,
		},
		Textures: texture.Config{
			Slots:      int(c.texture_slots),
			Workers:    int(c.texture_workers),
			Budget:     uint64(c.texture_budget),
			LoadMemory: uint64(c.texture_load_memory),
			Streaming:  c.texture_streaming != 0,
			Feedback:   c.texture_feedback != 0,
			MaxSize:    int(c.max_texture_size),
			Anisotropy: float32(c.texture_anisotropy),
		},
		Screen: renderer.ScreenConfig{DepthOnly: c.depth_only != 0},
	}
	for _, limit := range array(c.heap_limits, c.heap_limit_count, "heap_limits") {
		config.Memory.HeapLimits = append(config.Memory.HeapLimits, uint64(limit))
	}
	if c.gbuffer_formats != nil {
		config.Screen.GBuffer = []vk.Format{}
	}
	for _, format := range array(c.gbuffer_formats, c.gbuffer_count, "gbuffer_formats") {
		config.Screen.GBuffer = append(config.Screen.GBuffer, vk.Format(format))
	}
	if room := len(config.Textures.Samplers); int(c.sampler_count) > room {
		refuse(fault.Invalid("the table has %d samplers, not %d", room, c.sampler_count))
	}
	for i, sampler := range inputs(c.samplers, c.sampler_count, "samplers") {
		config.Textures.Samplers[i] = d.samplerDescOf(sampler)
	}
	if c.log != nil {
		config.Textures.Logger = slog.New(hostLog{callback: c.log, userData: address(&c.user_data), least: slog.Level(c.log_level)})
	}
	return config
}
