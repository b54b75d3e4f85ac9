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
