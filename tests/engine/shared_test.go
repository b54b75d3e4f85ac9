package engine

import (
	"os"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/vma"
)

func openFiles(t *testing.T) int { return len(gputest.Must(os.ReadDir("/proc/self/fd"))(t)) }

func TestMemoryIsSharedBetweenTwoDevices(t *testing.T) {
	here, there := newRig(t, renderer.Config{}), newRig(t, renderer.Config{})
	bufferDesc := vma.BufferDesc{Name: "samples", Size: 4096, Usage: vma.BufferStorage | vma.BufferTransferSrc | vma.BufferTransferDst, Placement: vma.Placement{Export: true}}
	imageDesc := vma.ImageDesc{
		Name: "picture", Format: vk.FormatR8g8b8a8Unorm, Width: 32, Height: 32,
		Usage: vma.ImageSampled | vma.ImageTransferSrc | vma.ImageTransferDst, Placement: bufferDesc.Placement,
	}
	buffer, _ := here.buffer(bufferDesc)
	image := here.image(imageDesc)
	export := func(r vma.Resource) vma.Placement {
		memory := gputest.Must(here.Allocator.Export(r))(t)
		t.Cleanup(func() { gputest.Check(t, memory.Close()) })
		return vma.Placement{Import: &memory}
	}
	bufferDesc.Placement, imageDesc.Placement = export(buffer), export(image)
	theirBuffer, _ := there.buffer(bufferDesc)
	theirImage := there.image(imageDesc)

	private, _ := here.buffer(vma.BufferDesc{Name: "private", Size: 16, Usage: vma.BufferStorage})
	here.Immediate(func(x frame.Transfer) error {
		gputest.WantError(t, x.ReleaseShared(private, frame.ComputeShader), vma.ErrInvalid, "not shared")
		return nil
	})

	send := func(from, to *rig, buffers [2]vma.Buffer, images [2]vma.Image, data []byte) {
		from.Immediate(func(x frame.Transfer) error {
			gputest.Check(t, x.UploadBuffer(buffers[0], 0, data, frame.ComputeShader))
			gputest.Check(t, x.UploadImage(images[0], data, frame.FragmentShader))
			gputest.Check(t, x.ReleaseShared(buffers[0], frame.ComputeShader))
			gputest.Check(t, x.ReleaseShared(images[0], frame.General))
			gputest.WantError(t, x.ReleaseShared(images[0], frame.General), vma.ErrInvalid, "released already")
			return nil
		})
		gputest.Equal(t, "the sender's use", from.Loop.ImageUse(images[0]), 0)
		to.Immediate(func(x frame.Transfer) error {
			gputest.Check(t, x.AcquireShared(buffers[1], frame.ComputeShader))
			return x.AcquireShared(images[1], frame.General)
		})
		gputest.Equal(t, "buffer", to.ReadBuffer(buffers[1], 0, vma.WholeSize), data)
		gputest.Equal(t, "image", to.ReadImage(images[1], frame.Region{}), data)
	}
	send(here, there, [2]vma.Buffer{buffer, theirBuffer}, [2]vma.Image{image, theirImage}, gputest.Pattern(4096, 1))
	send(there, here, [2]vma.Buffer{theirBuffer, buffer}, [2]vma.Image{theirImage, image}, gputest.Pattern(4096, 2))

	gputest.Check(t, here.Allocator.Destroy(buffer))
	gputest.Equal(t, "once the exporter's is gone", there.ReadBuffer(theirBuffer, 0, vma.WholeSize), gputest.Pattern(4096, 2))
}

func TestSharedRawMemoryTakesAliases(t *testing.T) {
	here, there := newRig(t, renderer.Config{}), newRig(t, renderer.Config{})
	alias := func(r *rig, p vma.Placement) (vma.Allocation, vma.Buffer) {
		memory := gputest.Own(t, r.Rig, gputest.Must(r.Allocator.Allocate(vma.AllocationDesc{
			Name: "shared", Requirements: vma.Requirements{Size: 8192, MemoryTypes: 1}, Memory: vma.GPUToCPU, Placement: p,
		}))(t))
		h, _ := r.buffer(vma.BufferDesc{Name: "part", Size: 4096, Usage: vma.BufferStorage, Placement: vma.Placement{Alias: memory, AliasOffset: 4096}})
		return memory, h
	}
	raw, ours := alias(here, vma.Placement{Export: true})
	memory := gputest.Must(here.Allocator.Export(raw))(t)
	_, theirs := alias(there, vma.Placement{Import: &memory})
	gputest.Check(t, memory.Close())
	gputest.Check(t, here.Allocator.Write(ours, 0, gputest.Pattern(4096, 1)))
	gputest.Check(t, there.Allocator.Invalidate(theirs, 0, vma.WholeSize))
	gputest.Equal(t, "bytes", gputest.Must(there.Allocator.Buffer(theirs))(t).Bytes, gputest.Pattern(4096, 1))
}

func TestAFailedImportLeavesItsHandleAlone(t *testing.T) {
	r := newRig(t, renderer.Config{})
	desc := vma.BufferDesc{Name: "samples", Size: 4096, Usage: vma.BufferStorage}
	private, _ := r.buffer(desc)
	gputest.WantError(t, gputest.Err(r.Allocator.Export(private)), vma.ErrInvalid, "Placement.Export")
	desc.Placement.Export = true
	shared, _ := r.buffer(desc)
	before := openFiles(t)
	memory := gputest.Must(r.Allocator.Export(shared))(t)
	gputest.WantError(t, gputest.Err(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "larger", Size: 8192, Usage: desc.Usage, Placement: vma.Placement{Import: &memory}})),
		vma.ErrInvalid, "as its exporter did")
	desc.Placement = vma.Placement{Import: &memory}
	for _, call := range []string{"vkAllocateMemory", "vkBindBufferMemory"} {
		r.GPU.FailNth(call, 1, vk.ErrorOutOfHostMemory)
		if h, err := r.Allocator.CreateBuffer(desc); err == nil { // it may try again
			gputest.Check(t, r.Allocator.Destroy(h))
		}
		gputest.Equal(t, "open files after "+call+" failed", openFiles(t), before+1)
	}
	closed := memory
	gputest.Check(t, memory.Close())
	desc.Placement.Import = &closed
	gputest.WantError(t, gputest.Err(r.Allocator.CreateBuffer(desc)), vma.ErrInvalid, "the handle is closed")
}

func TestAHostsBufferIsRegistered(t *testing.T) {
	r := newRig(t, renderer.Config{})
	desc := vma.BufferDesc{Name: "host's", Size: 256, Usage: vma.BufferTransferSrc | vma.BufferTransferDst | vma.BufferDeviceAddress}
	owner, info := r.buffer(desc)
	h := gputest.Must(r.Allocator.RegisterBuffer(info.Buffer, desc))(t)
	gputest.Equal(t, "address", gputest.Must(r.Allocator.Buffer(h))(t).Address, info.Address)
	r.Frame(func(x frame.Transfer) error { return x.UploadBuffer(h, 0, gputest.Pattern(256, 1), frame.General) })
	gputest.Check(t, r.Loop.Release(h))
	r.Drain()
	gputest.Equal(t, "bytes", r.ReadBuffer(owner, 0, vma.WholeSize), gputest.Pattern(256, 1))
	desc.Movable = true
	gputest.WantError(t, gputest.Err(r.Allocator.RegisterBuffer(info.Buffer, desc)), vma.ErrInvalid, "not Movable")
}
