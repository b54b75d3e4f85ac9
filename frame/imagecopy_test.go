package frame_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestCopyImageMovesLevelsUpTheChain(t *testing.T) {
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	create := func(width, height int) vma.Image {
		h := gputest.Must(r.Allocator.CreateImage(vma.ImageDesc{
			Name: "chain", Format: vk.FormatR8Unorm, Width: width, Height: height, Levels: vma.All, Usage: vma.ImageSampled, Movable: true,
		}))(t)
		t.Cleanup(func() { gputest.Check(t, r.Loop.Release(h)) })
		return h
	}
	large, small, data := create(9, 4), create(4, 2), gputest.Pattern(36+8+2+1, 1)
	rest := frame.ImageCopy{Dst: small, Src: large, From: frame.Region{Level: 1}, Levels: vma.All, Next: frame.ComputeShader}
	r.Immediate(func(x frame.Transfer) error {
		gputest.WantError(t, x.CopyImage(rest), vma.ErrInvalid, "no contents")
		regions := []frame.Region{{}, {Level: 1, Offset: 36}, {Level: 2, Offset: 44}, {Level: 3, Offset: 46}}
		gputest.Check(t, x.UploadRegions(large, data, regions, frame.FragmentShader))
		for phrase, c := range map[string]frame.ImageCopy{
			"is 4x2x1":      {Dst: small, Src: large},
			"no level 4":    {Dst: large, Src: large, From: frame.Region{Level: 2}, To: frame.Region{Level: 2}, Levels: 3},
			"no level -1":   {Dst: small, Src: large, To: frame.Region{Level: -1}},
			"share a level": {Dst: large, Src: large},
			"To has none":   {Dst: small, Src: large, To: frame.Region{Width: 1}},
			"not whole":     {Dst: small, Src: large, From: frame.Region{Level: 1, Width: 1}, Levels: 2},
			"no Offset":     {Dst: small, Src: large, From: frame.Region{Stride: 9}},
		} {
			c.Next = frame.FragmentShader
			gputest.WantError(t, x.CopyImage(c), vma.ErrInvalid, phrase)
		}
		return x.CopyImage(rest)
	})
	gputest.Equal(t, "uses", []frame.Use{r.Loop.ImageUse(large), r.Loop.ImageUse(small)}, []frame.Use{frame.FragmentShader, frame.ComputeShader})
	var got []byte
	for level := range 3 {
		got = append(got, r.ReadImage(small, frame.Region{Level: level})...)
	}
	gputest.Equal(t, "levels", got, data[36:])
}

// picture creates an image for copies, and fills its first level unless data is nil.
func picture(t *testing.T, r *gputest.Rig, desc vma.ImageDesc, data []byte) vma.Image {
	desc.Name, desc.Usage = "picture", desc.Usage|vma.ImageTransferSrc|vma.ImageTransferDst
	h := gputest.Own(t, r, gputest.Must(r.Allocator.CreateImage(desc))(t))
	if data != nil {
		r.Immediate(func(x frame.Transfer) error { return x.UploadImage(h, data, frame.CopySource) })
	}
	return h
}

func TestCopyImageBetweenShapesAndFormats(t *testing.T) {
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	data := gputest.Pattern(32, 1)
	const r8, rgba, block, bc1 = vk.FormatR8Unorm, vk.FormatR8g8b8a8Unorm, vk.FormatR32g32Uint, vk.FormatBc1RgbUnormBlock
	array, volume := vma.ImageDesc{Format: r8, Type: vma.Image2DArray, Width: 4, Height: 2, Layers: 4}, vma.ImageDesc{Format: r8, Type: vma.Image3D, Width: 4, Height: 2, Depth: 4}
	for name, pair := range map[string][2]vma.ImageDesc{
		"layers to slices":         {array, volume},
		"slices to layers":         {volume, array},
		"another format":           {{Format: rgba, Width: 4, Height: 2}, {Format: vk.FormatR32Sfloat, Width: 4, Height: 2}},
		"texels to blocks":         {{Format: block, Width: 2, Height: 2}, {Format: bc1, Width: 8, Height: 8}},
		"partial blocks to texels": {{Format: bc1, Width: 6, Height: 7}, {Format: block, Width: 2, Height: 2}},
		"1D":                       {{Format: r8, Type: vma.Image1DArray, Width: 16, Layers: 2}, {Format: r8, Type: vma.Image1DArray, Width: 16, Layers: 2}},
	} {
		src, dst := picture(t, r, pair[0], data), picture(t, r, pair[1], nil)
		r.Immediate(func(x frame.Transfer) error {
			return x.CopyImage(frame.ImageCopy{Dst: dst, Src: src, From: frame.Region{Layers: vma.All}, Next: frame.CopySource})
		})
		gputest.Equal(t, name, r.ReadImage(dst, frame.Region{Layers: vma.All}), data)
	}

	atlas, glyph := picture(t, r, vma.ImageDesc{Format: r8, Width: 3, Height: 2}, make([]byte, 6)), picture(t, r, vma.ImageDesc{Format: r8, Width: 2, Height: 2}, []byte{1, 2, 3, 4})
	wide := picture(t, r, vma.ImageDesc{Format: rgba, Width: 2, Height: 2}, nil)
	r.Immediate(func(x frame.Transfer) error {
		gputest.WantError(t, x.CopyImage(frame.ImageCopy{Dst: wide, Src: glyph, Next: frame.CopySource}), vma.ErrInvalid, "R8_UNORM cannot be copied")
		return x.CopyImage(frame.ImageCopy{Dst: atlas, Src: glyph, From: frame.Region{Y: 1}, To: frame.Region{X: 1}, Next: frame.CopySource})
	})
	gputest.Equal(t, "atlas", r.ReadImage(atlas, frame.Region{}), []byte{0, 3, 4, 0, 0, 0})
}

func TestDepthAndStencilAreClearedAndCopied(t *testing.T) {
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	desc := vma.ImageDesc{Format: vk.FormatD32SfloatS8Uint, Width: 1, Height: 1}
	src, dst := picture(t, r, desc, nil), picture(t, r, desc, nil)
	r.Immediate(func(x frame.Transfer) error {
		gputest.WantError(t, x.ClearDepth(src, 2, 0, frame.CopySource), vma.ErrInvalid, "not from 0 to 1")
		gputest.Check(t, x.ClearDepth(src, 0.5, 7, frame.CopySource))
		return x.CopyImage(frame.ImageCopy{Dst: dst, Src: src, Next: frame.CopySource})
	})
	gputest.Equal(t, "depth", r.ReadImage(dst, frame.Region{}), []byte{0, 0, 0, 0x3f})
	gputest.Equal(t, "stencil", r.ReadImage(dst, frame.Region{Aspect: vk.ImageAspectFlags(vk.ImageAspectStencilBit)}), []byte{7})
}

func TestTwoPlanesAreUploadedCopiedAndRead(t *testing.T) {
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	desc := vma.ImageDesc{Format: vk.FormatG8B8r82plane420Unorm, Width: 4, Height: 2}
	src, dst, data := picture(t, r, desc, nil), picture(t, r, desc, nil), gputest.Pattern(8+4, 1)
	chroma := frame.Region{Aspect: vk.ImageAspectFlags(vk.ImageAspectPlane1Bit)}
	r.Immediate(func(x frame.Transfer) error {
		gputest.Check(t, x.UploadImage(src, data, frame.CopySource))
		gputest.WantError(t, x.UploadImage(src, data[:10], frame.CopySource), vma.ErrInvalid, "12 bytes, not 10")
		return x.CopyImage(frame.ImageCopy{Dst: dst, Src: src, Next: frame.CopySource})
	})
	gputest.Equal(t, "planes", append(r.ReadImage(dst, frame.Region{}), r.ReadImage(dst, chroma)...), data)
}

func TestBlitImageScalesConvertsAndFlips(t *testing.T) {
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	src := picture(t, r, vma.ImageDesc{Format: vk.FormatR8Unorm, Width: 2, Height: 2, Levels: 2}, []byte{10, 20, 30, 60})
	dst := picture(t, r, vma.ImageDesc{Format: vk.FormatR8g8Unorm, Width: 4, Height: 2}, nil)
	integers := picture(t, r, vma.ImageDesc{Format: vk.FormatR8Uint, Width: 2, Height: 2}, nil)
	r.Immediate(func(x frame.Transfer) error {
		gputest.WantError(t, x.BlitImage(frame.ImageBlit{Dst: integers, Src: src, Next: frame.CopySource}), vma.ErrInvalid, "cannot be converted")
		gputest.Check(t, x.BlitImage(frame.ImageBlit{Dst: src, Src: src, To: frame.Region{Level: 1}, Next: frame.General}))
		return x.BlitImage(frame.ImageBlit{Dst: dst, Src: src, Filter: vma.Nearest, FlipX: true, FlipY: true, Next: frame.CopySource})
	})
	gputest.Equal(t, "use of the source", r.Loop.ImageUse(src), frame.General)
	gputest.Equal(t, "halved", r.ReadImage(src, frame.Region{Level: 1}), []byte{30})
	gputest.Equal(t, "widened", r.ReadImage(dst, frame.Region{}), []byte{60, 0, 60, 0, 30, 0, 30, 0, 20, 0, 20, 0, 10, 0, 10, 0})
}
