package frame_test

import (
	"fmt"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestAliasesTakeTurnsInEveryDirection(t *testing.T) {
	r := gputest.Loop(t, simgpu.Named("amd-device-coherent"), frame.Config{})
	a := r.Allocator
	imageDesc := vma.ImageDesc{Name: "image", Format: vk.FormatR8Unorm, Width: 16, Height: 16, Usage: vma.ImageSampled | vma.ImageTransferSrc | vma.ImageTransferDst}
	bufferDesc := vma.BufferDesc{Name: "buffer", Size: 256, Usage: vma.BufferStorage | vma.BufferTransferSrc | vma.BufferTransferDst}
	needs := gputest.Must(a.ImageRequirements(imageDesc))(t).Union(gputest.Must(a.BufferRequirements(bufferDesc))(t))
	half := max(needs.Size, needs.Alignment)
	needs.Size = 2 * half
	memory := gputest.Own(t, r, gputest.Must(a.Allocate(vma.AllocationDesc{Name: "shared", Requirements: needs}))(t))
	imageDesc.Placement, bufferDesc.Placement = vma.Placement{Alias: memory, AliasOffset: half}, vma.Placement{Alias: memory}
	neighbour, theirs := picture(t, r, imageDesc, gputest.Pattern(256, 99)), gputest.Pattern(256, 99)
	imageDesc.Placement.AliasOffset = 0
	var aliases []vma.Resource
	for range 2 {
		aliases = append(aliases, picture(t, r, imageDesc, nil), gputest.Own(t, r, gputest.Must(a.CreateBuffer(bufferDesc))(t)))
	}
	write := func(alias vma.Resource, data []byte) {
		r.Frame(func(x frame.Transfer) error {
			if image, ok := alias.(vma.Image); ok {
				return x.UploadImage(image, data, frame.FragmentShader)
			}
			return x.UploadBuffer(alias.(vma.Buffer), 0, data, frame.ComputeShader)
		})
	}
	fenced := func() bool {
		for _, call := range r.GPU.Calls() {
			switch c := call.(type) {
			case simgpu.MemoryBarrier:
				return c.SrcStages == cshim.StageAllCommands && c.SrcAccess == cshim.AccessMemoryWrite
			case simgpu.BufferBarrier, simgpu.ImageBarrier:
				return false
			}
		}
		return false
	}
	r.GPU.Record()
	for i, first := range aliases {
		for j, second := range aliases {
			if i == j {
				continue
			}
			name, data := fmt.Sprintf("%T after %T", second, first), gputest.Pattern(256, 4*i+j)
			write(first, gputest.Pattern(256, 100))
			r.GPU.Calls()
			write(second, data)
			gputest.Equal(t, name+" starts with a memory barrier", fenced(), true)
			if image, ok := first.(vma.Image); ok {
				gputest.Equal(t, name+": the first one's use", r.Loop.ImageUse(image), 0)
			}
			if image, ok := second.(vma.Image); ok {
				gputest.Equal(t, name, r.ReadImage(image, frame.Region{}), data)
			} else {
				gputest.Equal(t, name, r.ReadBuffer(second.(vma.Buffer), 0, vma.WholeSize), data)
			}
		}
	}
	r.GPU.Calls()
	r.Frame(func(x frame.Transfer) error { return x.TakeOver(aliases[1].(vma.Buffer)) })
	gputest.Equal(t, "TakeOver starts with a memory barrier", fenced(), true)
	gputest.Equal(t, "the image's use after it", r.Loop.ImageUse(aliases[2].(vma.Image)), 0)
	gputest.Equal(t, "the neighbour", r.ReadImage(neighbour, frame.Region{}), theirs)
}

// aliasRig returns two equal images and a buffer in one allocation.
func aliasRig(t *testing.T, flags vma.ImageFlags) (r *gputest.Rig, image, twin vma.Image, buffer vma.Buffer) {
	r = gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	desc := vma.ImageDesc{Name: "image", Format: vk.FormatR8Unorm, Width: 16, Height: 16, Flags: flags, Usage: vma.ImageSampled | vma.ImageTransferSrc | vma.ImageTransferDst}
	needs := gputest.Must(r.Allocator.ImageRequirements(desc))(t)
	desc.Placement.Alias = gputest.Own(t, r, gputest.Must(r.Allocator.Allocate(vma.AllocationDesc{Name: "shared", Requirements: needs}))(t))
	buffer = gputest.Own(t, r, gputest.Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "buffer", Size: 256, Usage: vma.BufferTransferDst, Placement: desc.Placement}))(t))
	return r, picture(t, r, desc, nil), picture(t, r, desc, nil), buffer
}

func TestAQueuedUploadTakesOverAheadOfItsFrame(t *testing.T) {
	r, image, _, buffer := aliasRig(t, 0)
	data := gputest.Pattern(256, 1)
	queue := func() { gputest.Check(t, r.Loop.QueueUpload(buffer, 0, make([]byte, 256), frame.General)) }
	r.Frame(func(x frame.Transfer) error {
		defer queue()
		return x.UploadImage(image, data, frame.FragmentShader)
	})
	gputest.Equal(t, "an image that was filled after it", r.ReadImage(image, frame.Region{}), data)

	f := gputest.Must(r.Loop.BeginFrame(t.Context()))(t)
	queue()
	gputest.Equal(t, "the use of one that was filled before", r.Loop.ImageUse(image), 0)
	gputest.Check(t, r.Loop.Abandon(f))
	r.Frame(func(x frame.Transfer) error {
		gputest.Equal(t, "its use after an abandoned frame", r.Loop.ImageUse(image), 0)
		return x.UploadImage(image, data, frame.FragmentShader)
	})
	gputest.Equal(t, "once it is filled again", r.ReadImage(image, frame.Region{}), data)
}

func TestALoadersAliasIsTakenOverToo(t *testing.T) {
	r, image, _, buffer := aliasRig(t, 0)
	upload := gputest.Must(r.Loop.Uploader().UploadImage(t.Context(), image, make([]byte, 256), []frame.Region{{}}, frame.AnyShader))(t)
	gputest.Check(t, upload.Wait(t.Context()))
	r.Frame(func(x frame.Transfer) error { return x.TakeOver(buffer) })
	gputest.Equal(t, "use", r.Loop.ImageUse(image), 0)
}

func TestEqualAliasesShareTheirContents(t *testing.T) {
	r, image, twin, _ := aliasRig(t, vma.ImageSameAlias)
	for seed, pair := range [][2]vma.Image{{image, twin}, {twin, image}} {
		r.Frame(func(x frame.Transfer) error {
			gputest.Check(t, x.UploadImage(pair[0], gputest.Pattern(256, seed), frame.FragmentShader))
			return x.Transition(pair[1], frame.General)
		})
		gputest.Equal(t, "through the other", r.ReadImage(pair[1], frame.Region{}), gputest.Pattern(256, seed))
		gputest.Equal(t, "through the first", r.ReadImage(pair[0], frame.Region{}), gputest.Pattern(256, seed))
	}
}
