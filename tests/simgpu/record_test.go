package simgpu_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/simgpu/internal/rawvk"
)

func TestLogHoldsEveryKindOfCallInOrder(t *testing.T) {
	t.Run("real handles", func(t *testing.T) { testLog(t, simgpu.Profile{}) })
	t.Run("odd handles", func(t *testing.T) { testLog(t, simgpu.Profile{OddHandles: true}) })
}

func testLog(t *testing.T, p simgpu.Profile) {
	r := open(t, p)
	src, dst, spare := r.mapped(512, 0), r.mapped(512, 0), r.mapped(512, 0)
	first, second, sampler, cmd := r.image(), r.image(), r.made(r.Sampler()), r.value(r.Begin())
	equal(t, "log before Record", r.g.Calls(), nil)

	r.g.Record()
	view := r.made(r.View(first))
	r.ok(r.Name(view, "hull"))
	r.ok(r.Flush(src.memory, 64, 128))
	r.Copy(cmd, src.buffer, spare.buffer, 12)
	r.Tour(cmd, src.buffer, first, second, dst.buffer)
	r.ok(r.Submit(cmd, 7))
	r.ok(r.SubmitOld(0, 8))
	r.ok(r.WaitIdle())
	r.ok(r.Invalidate(dst.memory, 0, rawvk.WholeSize))
	pool, set, result := r.Descriptors(sampler, view, src.buffer, 256)
	r.ok(result)
	r.Destroy(pool)

	const (
		color    = vk.ImageAspectFlags(vk.ImageAspectColorBit)
		from, to = vk.ImageLayoutTransferSrcOptimal, vk.ImageLayoutTransferDstOptimal
		transfer = uint64(vk.PipelineStageTransferBit)
		write    = uint64(vk.AccessTransferWriteBit)
	)
	whole, layer := simgpu.Range{Aspect: color, Levels: 1, Layers: 1}, simgpu.Layers{Aspect: color, Layers: 1}
	toHost := simgpu.Scopes{SrcStages: transfer, SrcAccess: write, DstStages: uint64(vk.PipelineStageHostBit), DstAccess: uint64(vk.AccessHostReadBit)}
	transition := func(image rawvk.Object, old, new vk.ImageLayout) simgpu.Call {
		scopes := simgpu.Scopes{SrcStages: transfer, SrcAccess: write, DstStages: transfer, DstAccess: write | uint64(vk.AccessTransferReadBit)}
		return simgpu.ImageBarrier{Cmd: cmd, Scopes: scopes, Image: image.Handle, OldLayout: old, NewLayout: new, Range: whole}
	}
	texture := func(element uint32) simgpu.Call {
		return simgpu.DescriptorWrite{
			Set: set, Element: element, Type: vk.DescriptorTypeCombinedImageSampler,
			Sampler: sampler.Handle, View: view.Handle, Layout: vk.ImageLayoutShaderReadOnlyOptimal,
		}
	}
	corner, twoTexels := simgpu.Offset{X: 1, Y: 2}, simgpu.Extent{Width: 2, Height: 1, Depth: 1}
	calls := r.g.Calls()
	destroys := simgpu.Only[simgpu.Destroy](calls)
	if len(destroys) != 3 {
		t.Fatalf("destroys = %v, want a layout, a set and a pool", destroys)
	}
	equal(t, "log", calls, []simgpu.Call{
		simgpu.CreateView{View: view.Handle, Image: first.Handle, Type: vk.ImageViewType2d, Format: rgba, Range: whole},
		simgpu.Name{Handle: view.Handle, Name: "hull"},
		simgpu.Flush{Memory: src.memory.Handle, Offset: 64, Size: 128},
		simgpu.CopyBuffer{Cmd: cmd, Src: src.buffer.Handle, Dst: spare.buffer.Handle, Size: 12},
		simgpu.MemoryBarrier{Cmd: cmd, Scopes: toHost},
		transition(first, vk.ImageLayoutUndefined, to),
		simgpu.CopyBufferToImage{
			Cmd: cmd, Buffer: src.buffer.Handle, Image: first.Handle, Layout: to,
			BufferOffset: 16, RowLength: 4, ImageHeight: 2, Layers: layer, Offset: corner, Extent: twoTexels,
		},
		transition(first, to, from),
		transition(second, vk.ImageLayoutUndefined, to),
		simgpu.ClearImage{Cmd: cmd, Image: second.Handle, Layout: to, Range: whole},
		transition(second, to, to),
		simgpu.CopyImage{
			Cmd: cmd, Src: first.Handle, Dst: second.Handle, SrcLayout: from, DstLayout: to,
			SrcLayers: layer, DstLayers: layer, SrcOffset: corner, Extent: twoTexels,
		},
		transition(second, to, to),
		simgpu.BlitImage{
			Cmd: cmd, Src: first.Handle, Dst: second.Handle, SrcLayout: from, DstLayout: to, SrcLayers: layer, DstLayers: layer,
			SrcBox: [2]simgpu.Offset{corner, {X: 3, Y: 3, Z: 1}}, DstBox: [2]simgpu.Offset{{X: 2}, {X: 4, Y: 1, Z: 1}},
		},
		transition(second, to, from),
		simgpu.CopyImageToBuffer{
			Cmd: cmd, Buffer: dst.buffer.Handle, Image: second.Handle, Layout: from,
			Layers: layer, Extent: simgpu.Extent{Width: 4, Height: 1, Depth: 1},
		},
		simgpu.FillBuffer{Cmd: cmd, Buffer: dst.buffer.Handle, Offset: 16, Size: 4, Value: 0x09090909},
		simgpu.BufferBarrier{Cmd: cmd, Scopes: toHost, Buffer: dst.buffer.Handle, Size: rawvk.WholeSize},
		simgpu.Submit{Cmds: []uint64{cmd}, Signals: []simgpu.SemaphoreValue{{Semaphore: r.Timeline(), Value: 7}}},
		simgpu.Submit{Signals: []simgpu.SemaphoreValue{{Semaphore: r.Timeline(), Value: 8}}},
		simgpu.WaitIdle{Function: "vkQueueWaitIdle"},
		simgpu.Invalidate{Memory: dst.memory.Handle, Size: rawvk.WholeSize},
		texture(1),
		texture(2),
		simgpu.DescriptorWrite{Set: set, Binding: 1, Type: vk.DescriptorTypeUniformBuffer, Buffer: src.buffer.Handle, Offset: 256, Size: 16},
		simgpu.Destroy{Kind: "descriptor set layout", Handle: destroys[0].Handle},
		simgpu.Destroy{Kind: "descriptor set", Handle: set},
		simgpu.Destroy{Kind: "descriptor pool", Handle: pool.Handle},
	})

	r.g.StopRecording()
	r.Destroy(view)
	equal(t, "log after draining and stopping", r.g.Calls(), nil)
}
