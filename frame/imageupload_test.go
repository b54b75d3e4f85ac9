package frame_test

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func shaped(f vk.Format, width, height int) vma.ImageDesc {
	return vma.ImageDesc{
		Name: "picture", Format: f, Width: width, Height: height, Usage: vma.ImageSampled | vma.ImageTransferSrc | vma.ImageTransferDst,
	}
}

func rgba(width, height int) vma.ImageDesc { return shaped(vk.FormatR8g8b8a8Unorm, width, height) }

func newImage(t *testing.T, r *Rig, desc vma.ImageDesc) vma.Image {
	t.Helper()
	return owned(t, r, Must(r.Allocator.CreateImage(desc))(t))
}

// chain returns a region for each level of an image, packed from an odd offset, and their sizes.
func chain(t *testing.T, r *Rig, image vma.Image) (regions []frame.Region, sizes []uint64, total int) {
	d, offset := Must(r.Allocator.Image(image))(t).Desc, uint64(1)
	for level := range d.Levels {
		size := Must(vma.DataSize(d.Format, max(d.Width>>level, 1), max(d.Height>>level, 1), max(d.Depth>>level, 1)))(t) * uint64(d.Layers)
		regions, sizes = append(regions, frame.Region{Level: level, Layers: vma.All, Offset: offset}), append(sizes, size)
		offset += size
	}
	return regions, sizes, int(offset)
}

func TestPrebuiltChainsReadBackLevelByLevel(t *testing.T) {
	var descs []vma.ImageDesc
	for _, f := range []vk.Format{vk.FormatBc1RgbaUnormBlock, vk.FormatBc7SrgbBlock} {
		descs = append(descs, shaped(f, 172, 20), shaped(f, 5, 3), shaped(f, 1, 1))
	}
	array, cubes, volume := shaped(vk.FormatR8Unorm, 7, 5), shaped(vk.FormatBc3UnormBlock, 12, 12), shaped(vk.FormatR16g16b16a16Sfloat, 5, 3)
	array.Type, array.Layers = vma.Image2DArray, 3
	cubes.Type, cubes.Layers = vma.ImageCubeArray, 12
	volume.Type, volume.Depth = vma.Image3D, 9
	descs = append(descs, array, cubes, volume)

	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Loop(t, profile, frame.Config{})
		for name, run := range scopes {
			for i, desc := range descs {
				desc.Levels = vma.All
				image := newImage(t, r, desc)
				regions, sizes, total := chain(t, r, image)
				blob := Pattern(total, i)
				run(r, func(x frame.Transfer) error { return x.UploadRegions(image, blob, regions, frame.FragmentShader) })
				for level, region := range regions {
					got := r.ReadImage(image, frame.Region{Level: level, Layers: vma.All})
					Equal(t, fmt.Sprintf("%s, image %d, level %d", name, i, level), got, blob[region.Offset:][:sizes[level]])
				}
			}
		}
	})
}

func TestCopyOffsetsSuitTheBlockAndTheDevice(t *testing.T) {
	formats := []vk.Format{vk.FormatR8Unorm, vk.FormatBc1RgbUnormBlock, vk.FormatR8Unorm, vk.FormatBc7UnormBlock}
	wantCopyOffsets(t, formats, map[uint64][]uint64{1: {4, 8, 4, 16}, 128: {128, 128, 128, 128}})
}

func TestCopyOffsetsSuitTexelsOf12Bytes(t *testing.T) {
	wantCopyOffsets(t, []vk.Format{vk.FormatR8Unorm, vk.FormatR32g32b32Sfloat}, map[uint64][]uint64{1: {4, 12}, 128: {128, 384}})
}

// wantCopyOffsets uploads a block of each format. For each hint of the device, it takes what the offsets are multiples of.
func wantCopyOffsets(t *testing.T, formats []vk.Format, hints map[uint64][]uint64) {
	for hint, multiples := range hints {
		profile := simgpu.Named("minimal")
		profile.CopyOffsetHint = hint
		r := Loop(t, profile, frame.Config{})
		r.GPU.Record()
		for name, run := range scopes {
			images := map[vma.Image][]byte{}
			run(r, func(x frame.Transfer) error {
				for i, f := range formats {
					desc := shaped(f, 1, 1)
					desc.Usage &^= vma.ImageSampled
					image := newImage(t, r, desc)
					images[image] = Pattern(int(Must(vma.DataSize(f, 1, 1, 1))(t)), i)
					Check(t, x.UploadImage(image, images[image], frame.CopySource))
				}
				return nil
			})
			copies := simgpu.Only[simgpu.CopyBufferToImage](r.GPU.Calls())
			for i, multiple := range multiples {
				Equal(t, fmt.Sprintf("%s, hint %d: offset %d modulo %d", name, hint, copies[i].BufferOffset, multiple), copies[i].BufferOffset%multiple, 0)
			}
			for image, want := range images {
				Equal(t, "texel", r.ReadImage(image, frame.Region{}), want)
			}
		}
	}
}

func TestRoomIsExactlyWhatTheRingCanStage(t *testing.T) {
	r := Loop(t, simgpu.Named("intel-integrated"), frame.Config{StagingSize: 4096})
	for taken := uint64(1); taken < 1000; taken += 37 {
		for _, over := range []uint64{0, 1} {
			f := begin(t, r)
			first := Must(f.Staging().Alloc(taken))(t)
			Check(t, f.Transfer(func(x frame.Transfer) error {
				s := Must(x.Stage(x.Room(384)+over, 384))(t)
				Equal(t, "in the ring", s.Buffer == first.Buffer, over == 0)
				Equal(t, "misalignment", s.Offset%384, 0)
				return nil
			}))
			Check(t, r.Loop.Abandon(f))
		}
	}
}

func TestAPartialUpdateKeepsTheRest(t *testing.T) {
	r := lavapipe(t)
	image, want := newImage(t, r, shaped(vk.FormatR8Unorm, 8, 4)), bytes.Repeat([]byte("."), 32)
	r.GPU.Record()
	r.Frame(func(x frame.Transfer) error { return x.UploadImage(image, want, frame.VertexShader) })
	r.Frame(func(x frame.Transfer) error {
		return x.UploadRegions(image, []byte("-abc--def"), []frame.Region{{X: 4, Y: 1, Width: 3, Height: 2, Offset: 1, Stride: 5}}, frame.ComputeShader)
	})
	type step struct {
		From, To vk.ImageLayout
		simgpu.Scopes
	}
	var got []step
	for _, b := range simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls()) {
		got = append(got, step{b.OldLayout, b.NewLayout, b.Scopes})
	}
	const copying, reading = vk.ImageLayoutTransferDstOptimal, vk.ImageLayoutShaderReadOnlyOptimal
	const transfer, write = cshim.StageTransfer, cshim.AccessTransferWrite
	Equal(t, "barriers", got, []step{
		{vk.ImageLayoutUndefined, copying, simgpu.Scopes{DstStages: transfer, DstAccess: write}},
		{copying, reading, simgpu.Scopes{SrcStages: transfer, SrcAccess: write, DstStages: cshim.StagePreRasterization, DstAccess: cshim.AccessShaderRead}},
		{reading, copying, simgpu.Scopes{SrcStages: cshim.StagePreRasterization, DstStages: transfer, DstAccess: write}},
		{copying, reading, simgpu.Scopes{SrcStages: transfer, SrcAccess: write, DstStages: cshim.StageComputeShader, DstAccess: cshim.AccessShaderRead}},
	})
	Equal(t, "pixels", string(r.ReadImage(image, frame.Region{})), "........"+"....abc."+"....def."+"........")
	Equal(t, "a rectangle", string(r.ReadImage(image, frame.Region{X: 5, Y: 2})), "ef....")
}

func TestTransitionsAreTrackedAndSkippedWhenIdle(t *testing.T) {
	r := lavapipe(t)
	desc := rgba(1, 1)
	desc.Usage |= vma.ImageStorage | vma.ImageColorAttachment
	image := newImage(t, r, desc)
	r.GPU.Record()
	for _, c := range []struct {
		use, want frame.Use
		barriers  int
		layout    vk.ImageLayout
	}{
		{frame.ColorAttachment, frame.ColorAttachment, 1, vk.ImageLayoutColorAttachmentOptimal},
		{frame.ColorAttachment, frame.ColorAttachment, 1, vk.ImageLayoutColorAttachmentOptimal},
		{frame.FragmentShader, frame.FragmentShader, 1, vk.ImageLayoutShaderReadOnlyOptimal},
		{frame.ComputeShader, frame.FragmentShader | frame.ComputeShader, 1, vk.ImageLayoutShaderReadOnlyOptimal},
		{frame.FragmentShader, frame.FragmentShader | frame.ComputeShader, 0, vk.ImageLayoutShaderReadOnlyOptimal},
		{frame.ComputeShader | frame.Storage, frame.ComputeShader | frame.Storage, 1, vk.ImageLayoutGeneral},
		{frame.CopySource | frame.VertexShader, frame.CopySource | frame.VertexShader, 1, vk.ImageLayoutGeneral},
	} {
		r.Frame(func(x frame.Transfer) error { return x.Transition(image, c.use) })
		Equal(t, "barriers", len(simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls())), c.barriers)
		Equal(t, "use", r.Loop.ImageUse(image), c.want)
		Equal(t, "layout", c.want.Layout(), c.layout)
	}
	r.Frame(func(x frame.Transfer) error {
		Check(t, x.Assume(image, frame.General))
		Check(t, x.Discard(image))
		return x.Clear(image, [4]float32{1, 0, 0.2, 1}, frame.FragmentShader)
	})
	first := simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls())[0]
	Equal(t, "after Discard", []uint64{uint64(first.OldLayout), first.SrcStages}, []uint64{uint64(vk.ImageLayoutUndefined), cshim.StageAllCommands})
	Equal(t, "cleared", r.ReadImage(image, frame.Region{}), []byte{255, 0, 51, 255})

	Check(t, r.Loop.Release(image))
	Equal(t, "use of the next image in that slot", r.Loop.ImageUse(newImage(t, r, desc)), 0)
}

func TestAWriteIsFencedFromTheEnginesOwnAndFromInputAttachments(t *testing.T) {
	r := lavapipe(t)
	desc := rgba(1, 1)
	desc.Usage |= vma.ImageInputAttachment
	image := newImage(t, r, desc)
	r.GPU.Record()
	for next, want := range map[frame.Use]uint64{
		frame.CopyDestination: cshim.AccessTransferWrite, frame.FragmentShader: cshim.AccessShaderRead | cshim.AccessInputAttachmentRead,
	} {
		r.Frame(func(x frame.Transfer) error { return x.Clear(image, [4]float32{}, next) })
		calls := r.GPU.Calls()
		Equal(t, "calls", kinds(calls), []string{"ImageBarrier", "ClearImage", "ImageBarrier", "Submit"})
		Equal(t, "access", simgpu.Only[simgpu.ImageBarrier](calls)[1].DstAccess, want)
	}
}

func TestAliasesNeverShareABatch(t *testing.T) {
	r := lavapipe(t)
	desc := rgba(1, 1)
	raw := owned(t, r, Must(r.Allocator.Allocate(vma.AllocationDesc{
		Name: "raw", Requirements: Must(r.Allocator.ImageRequirements(rgba(64, 64)))(t),
	}))(t))
	desc.Placement.Alias = raw
	buffer := func() vma.Buffer {
		return owned(t, r, Must(r.Allocator.CreateBuffer(vma.BufferDesc{
			Name: "alias", Size: 4, Usage: vma.BufferTransferSrc | vma.BufferTransferDst, Placement: desc.Placement,
		}))(t))
	}
	image, first, second := newImage(t, r, desc), buffer(), buffer()
	r.GPU.Record()
	r.Frame(func(x frame.Transfer) error {
		WantError(t, x.CopyBuffer(frame.BufferCopy{Dst: first, Src: second, Size: 4, Use: frame.General}), vma.ErrInvalid, "overlap")
		Check(t, x.UploadBuffer(first, 0, []byte("one!"), frame.General))
		Check(t, x.UploadBuffer(second, 0, []byte("two!"), frame.General))
		return x.Clear(image, [4]float32{}, frame.FragmentShader)
	})
	Equal(t, "calls", kinds(r.GPU.Calls()), []string{
		"MemoryBarrier", "BufferBarrier", "CopyBuffer", "BufferBarrier", "MemoryBarrier", "BufferBarrier", "CopyBuffer", "BufferBarrier",
		"MemoryBarrier", "ImageBarrier", "ClearImage", "ImageBarrier", "Submit",
	})
}

func TestAFailingImmediateScopeCanCleanUpAfterItself(t *testing.T) {
	r := lavapipe(t)
	WantError(t, r.Loop.Immediate(t.Context(), func(x frame.Transfer) error {
		image := newImage(t, r, shaped(vk.FormatR8Uint, 1, 1))
		Check(t, x.UploadImage(image, []byte{1}, frame.CopyDestination))
		defer func() { Check(t, r.Allocator.Destroy(image)) }()
		return x.GenerateMips(image, frame.FragmentShader)
	}), vma.ErrUnsupported)
	Equal(t, "commands", r.GPU.Count("vkCmdCopyBufferToImage"), 0)
}

func TestDepthAndStencilAreCopiedApart(t *testing.T) {
	r := lavapipe(t)
	image := newImage(t, r, shaped(vk.FormatD32SfloatS8Uint, 2, 1))
	depths, stencil := []byte{0, 0, 0, 0x3f, 0, 0, 0x80, 0x3e}, frame.Region{Aspect: vk.ImageAspectFlags(vk.ImageAspectStencilBit)}
	r.Immediate(func(x frame.Transfer) error {
		Check(t, x.UploadImage(image, depths, frame.CopyDestination))
		return x.UploadRegions(image, []byte{7, 9}, []frame.Region{stencil}, frame.FragmentShader)
	})
	Equal(t, "depth", r.ReadImage(image, frame.Region{}), depths)
	Equal(t, "stencil", r.ReadImage(image, stencil), []byte{7, 9})
}

func TestBadImageTransfersRecordNothing(t *testing.T) {
	r := lavapipe(t)
	image, data := newImage(t, r, shaped(vk.FormatBc1RgbUnormBlock, 10, 10)), make([]byte, 72)
	multi := rgba(1, 1)
	multi.Samples = 4
	sampledOnly := rgba(1, 1)
	sampledOnly.Usage = vma.ImageSampled
	r.GPU.Record()
	r.Frame(func(x frame.Transfer) error {
		for _, bad := range []frame.Region{
			{Level: 1}, {Level: -1}, {Layer: 1}, {Layers: 2}, {X: 2}, {X: 12}, {X: -4}, {Width: 6}, {Y: 4, Height: 8}, {Width: -4}, {Z: 1},
			{Width: math.MaxInt, X: 4}, {Offset: 1}, {Offset: math.MaxUint64}, {Stride: 8}, {Stride: 1 << 63}, {Aspect: 2},
		} {
			WantError(t, x.UploadRegions(image, data, []frame.Region{bad}, frame.FragmentShader), vma.ErrInvalid, `upload to image "picture"`)
		}
		staged := Must(x.Stage(80, 8))(t)
		for phrase, err := range map[string]error{
			"72 bytes, not 73":                   x.UploadImage(image, make([]byte, 73), frame.FragmentShader),
			"no regions":                         x.UploadRegions(image, data, nil, frame.FragmentShader),
			"0 and 1 overlap":                    x.UploadRegions(image, data, []frame.Region{{}, {X: 8}}, frame.FragmentShader),
			"misaligned":                         x.CopyToImage(image, staged, []frame.Region{{Offset: 4}}, frame.FragmentShader),
			"has no buffer":                      x.CopyToImage(image, frame.Slice{Bytes: data}, []frame.Region{{}}, frame.FragmentShader),
			"not for an image":                   x.UploadImage(image, data, frame.VertexInput),
			"without usage ImageColorAttachment": x.Transition(image, frame.ColorAttachment),
			"without usage ImageTransferDst":     x.UploadImage(newImage(t, r, sampledOnly), data[:4], frame.FragmentShader),
			"multisampled":                       x.UploadImage(newImage(t, r, multi), data[:4], frame.FragmentShader),
			"can be presented":                   x.Transition(image, frame.Present),
			"no contents":                        Err(x.ReadImage(image, frame.Region{})),
		} {
			WantError(t, err, vma.ErrInvalid, phrase)
		}
		WantError(t, x.Clear(image, [4]float32{}, frame.FragmentShader), vma.ErrUnsupported)
		WantError(t, x.Transition(0, frame.General), vma.ErrStale)
		return nil
	})
	Equal(t, "barriers", r.GPU.Count("vkCmdPipelineBarrier2"), 0)
}
