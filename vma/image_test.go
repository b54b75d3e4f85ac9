package vma_test

import (
	"math"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

const (
	color   = vk.ImageAspectFlags(vk.ImageAspectColorBit)
	depth   = vk.ImageAspectFlags(vk.ImageAspectDepthBit)
	stencil = vk.ImageAspectFlags(vk.ImageAspectStencilBit)
)

func picture(width, height int) vma.ImageDesc {
	return vma.ImageDesc{Name: "picture", Format: vk.FormatR8g8b8a8Unorm, Width: width, Height: height, Usage: vma.ImageSampled}
}

func TestTheDefaultViewSuitsTheImage(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	r.GPU.Record()
	type view struct {
		Type           vk.ImageViewType
		Aspect         vk.ImageAspectFlags
		Levels, Layers uint32
	}
	for name, c := range map[string]struct {
		edit func(*vma.ImageDesc)
		want []view
	}{
		"mips":       {func(d *vma.ImageDesc) { d.Levels = vma.All }, []view{{vk.ImageViewType2d, color, 4, 1}}},
		"six layers": {func(d *vma.ImageDesc) { d.Type, d.Layers = vma.Image2DArray, 6 }, []view{{vk.ImageViewType2dArray, color, 1, 6}}},
		"one layer":  {func(d *vma.ImageDesc) { d.Type = vma.Image2DArray }, []view{{vk.ImageViewType2dArray, color, 1, 1}}},
		"cube":       {func(d *vma.ImageDesc) { d.Type = vma.ImageCube }, []view{{vk.ImageViewTypeCube, color, 1, 6}}},
		"cubes":      {func(d *vma.ImageDesc) { d.Type, d.Layers = vma.ImageCubeArray, 12 }, []view{{vk.ImageViewTypeCubeArray, color, 1, 12}}},
		"volume":     {func(d *vma.ImageDesc) { d.Type, d.Depth, d.Levels = vma.Image3D, 32, vma.All }, []view{{vk.ImageViewType3d, color, 6, 1}}},
		"storage":    {func(d *vma.ImageDesc) { d.Usage = vma.ImageStorage }, []view{{vk.ImageViewType2d, color, 1, 1}}},
		"samples":    {func(d *vma.ImageDesc) { d.Samples, d.Usage = 4, vma.ImageColorAttachment }, []view{{vk.ImageViewType2d, color, 1, 1}}},
		"transfers":  {func(d *vma.ImageDesc) { d.Usage = vma.ImageTransferSrc | vma.ImageTransferDst }, nil},
		"sampled depth": {
			func(d *vma.ImageDesc) {
				d.Format, d.Usage = vk.FormatD32SfloatS8Uint, vma.ImageSampled|vma.ImageDepthAttachment
			},
			[]view{{vk.ImageViewType2d, depth, 1, 1}},
		},
		"attached depth": {
			func(d *vma.ImageDesc) { d.Format, d.Usage = vk.FormatD32SfloatS8Uint, vma.ImageDepthAttachment },
			[]view{{vk.ImageViewType2d, depth | stencil, 1, 1}},
		},
	} {
		h := keep(t, r, Must(r.Allocator.CreateImage(with(picture(8, 8), c.edit)))(t))
		var got []view
		for _, v := range simgpu.Only[simgpu.CreateView](r.GPU.Calls()) {
			got = append(got, view{v.Type, v.Range.Aspect, v.Range.Levels, v.Range.Layers})
		}
		Equal(t, name, got, c.want)
		Equal(t, name+" has a view", Must(r.Allocator.Image(h))(t).View != vk.NullImageView, c.want != nil)
	}
}

func TestBadImagesNeverReachTheDriver(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.MaskFeatures = []string{"imageCubeArray", "samplerYcbcrConversion"}
	profile.MaskFormats = map[vk.Format]vk.FormatFeatureFlags{vk.FormatAstc4x4UnormBlock: simgpu.AllFormatFeatures}
	r := Allocator(t, profile, vma.Config{})
	for _, c := range []struct {
		phrase string
		want   error
		edit   func(*vma.ImageDesc)
	}{
		{"name is empty", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Name = "" }},
		{"format table", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Format = 0 }},
		{"format table", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Format = -5 }},
		{"ASTC_4x4", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Format = vk.FormatAstc4x4UnormBlock }},
		{"BC7", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Format, d.Usage = vk.FormatBc7UnormBlock, vma.ImageColorAttachment }},
		{"usage ImageDepthAttachment", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Usage = vma.ImageDepthAttachment }},
		{"YCbCr", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Format = vk.FormatG8B8R83plane420Unorm }},
		{"CubeArrays", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Type = vma.ImageCubeArray }},
		{"64 samples", vma.ErrUnsupported, func(d *vma.ImageDesc) { d.Samples = 64 }},
		{"empty", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Width = 0 }},
		{"empty", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Height, d.Levels = -1, vma.All }},
		{"device's limit", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Width = 1<<32 + 8 }},
		{"device's limit", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Type, d.Layers = vma.Image2DArray, math.MaxInt }},
		{"device's limit", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Type, d.Width, d.Height, d.Layers = vma.Image2DArray, 16384, 16384, 64 }},
		{"5 levels", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Levels = 5 }},
		{"2 layers", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Layers = 2 }},
		{"7 layers", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Type, d.Layers = vma.ImageCube, 7 }},
		{"depth 2", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Depth = 2 }},
		{"square", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Type, d.Width = vma.ImageCube, 4 }},
		{"image type", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Type = 9 }},
		{"3 samples", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Samples = 3 }},
		{"multisampled", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Samples, d.Levels = 4, 2 }},
		{"usage", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Usage = 0 }},
		{"transient", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Usage |= vma.ImageTransient }},
		{"swizzle", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Swizzle[0] = 99 }},
		{"swizzled", vma.ErrInvalid, func(d *vma.ImageDesc) { d.Swizzle[0], d.Usage = vk.ComponentSwizzleG, vma.ImageStorage }},
	} {
		WantError(t, Err(r.Allocator.CreateImage(with(picture(8, 8), c.edit))), c.want, "vma: create image", c.phrase)
	}
	Equal(t, "vkCreateImage calls", r.GPU.Count("vkCreateImage"), 0)
}

func TestARunOfLikeImagesIsStillChecked(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	for _, name := range []string{"first", "second"} {
		desc := with(picture(8, 8), func(d *vma.ImageDesc) { d.Name, d.Levels = name, vma.All })
		got := Must(a.Image(keep(t, r, Must(a.CreateImage(desc))(t))))(t).Desc
		Equal(t, "description", got, with(desc, func(d *vma.ImageDesc) { d.Depth, d.Levels, d.Layers, d.Samples = 1, 4, 1, 1 }))
		WantError(t, Err(a.CreateImage(with(desc, func(d *vma.ImageDesc) { d.Name = "" }))), vma.ErrInvalid)
	}
	pooled := with(picture(8, 8), func(d *vma.ImageDesc) { d.Placement.Pool = Must(a.CreatePool(vma.PoolDesc{Name: "pool"}))(t) })
	Check(t, a.Destroy(Must(a.CreateImage(pooled))(t)))
	Check(t, a.DestroyPool(pooled.Placement.Pool))
	WantError(t, Err(a.CreateImage(pooled)), vma.ErrStale)
}

func TestViewsDieBeforeTheirImage(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	cube := Must(a.CreateImage(with(picture(8, 8), func(d *vma.ImageDesc) { d.Type, d.Levels = vma.ImageCube, 3 })))(t)
	info := Must(a.Image(cube))(t)
	for _, bad := range []vma.ViewDesc{
		{Level: 3}, {Level: -1}, {Layer: 6}, {Layer: -1, Layers: vma.All}, {Levels: 4}, {Layers: 2}, {Type: vma.Image3D},
		{Type: vma.ImageCube, Layer: 1}, {Aspect: depth}, {Level: 3, Levels: vma.All},
	} {
		bad.Name, bad.Image = "bad", cube
		WantError(t, Err(a.CreateView(bad)), vma.ErrInvalid, `create view "bad"`)
	}

	r.GPU.Record()
	early := Must(a.CreateView(vma.ViewDesc{Name: "early", Image: cube}))(t)
	face := Must(a.CreateView(vma.ViewDesc{Name: "face", Image: cube, Layer: 4, Level: 1, Levels: vma.All}))(t)
	Equal(t, "range", simgpu.Only[simgpu.CreateView](r.GPU.Calls())[1].Range, simgpu.Range{Aspect: color, BaseLevel: 1, Levels: 2, BaseLayer: 4, Layers: 1})
	want := []simgpu.Destroy{
		{Kind: "view", Handle: Raw(Must(a.View(early))(t))}, {Kind: "view", Handle: Raw(Must(a.View(face))(t))},
		{Kind: "view", Handle: Raw(info.View)}, {Kind: "image", Handle: Raw(info.Image)},
	}
	Check(t, a.Destroy(early))
	Check(t, a.Destroy(cube))
	Equal(t, "order", simgpu.Only[simgpu.Destroy](r.GPU.Calls()), want)
	WantError(t, Err(a.View(face)), vma.ErrStale)
	WantError(t, a.Destroy(face), vma.ErrStale)
	WantError(t, Err(a.CreateView(vma.ViewDesc{Name: "late", Image: cube})), vma.ErrStale)
}

func TestAnExternalImageKeepsItsMemory(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	owned := Must(a.Image(keep(t, r, Must(a.CreateImage(picture(8, 8)))(t))))(t)
	WantError(t, Err(a.RegisterImage(vk.NullImage, picture(8, 8))), vma.ErrInvalid, "null")

	h := Must(a.RegisterImage(owned.Image, picture(8, 8)))(t)
	view := Must(a.Image(h))(t).View
	r.GPU.Record()
	Check(t, a.Destroy(h))
	Equal(t, "destroyed", r.GPU.Calls(), []simgpu.Call{simgpu.Destroy{Kind: "view", Handle: Raw(view)}})
	Equal(t, "allocations", a.Stats().Total.Allocations, 1)
}

func TestATransientAttachmentCanBeLazy(t *testing.T) {
	r := Allocator(t, simgpu.Named("arm-mali"), vma.Config{})
	h := keep(t, r, Must(r.Allocator.CreateImage(with(picture(64, 64), func(d *vma.ImageDesc) {
		d.Usage = vma.ImageColorAttachment | vma.ImageTransient
		d.Placement = vma.Placement{Preferred: simgpu.LazilyAllocated, Dedicated: true}
	})))(t))
	info := Must(r.Allocator.Image(h))(t)
	memory, _ := r.GPU.MemoryOf(Raw(info.Image))
	Equal(t, "flags", memory.Flags, simgpu.DeviceLocal|simgpu.LazilyAllocated)
	Equal(t, "dedicated size", memory.AllocationSize, info.Size)
}

func TestTheFormatTable(t *testing.T) {
	for f, want := range map[vk.Format]vma.FormatInfo{
		vk.FormatR8g8Snorm:              {"R8G8_SNORM", 2, 1, 1, color, false, false},
		vk.FormatB8g8r8a8Srgb:           {"B8G8R8A8_SRGB", 4, 1, 1, color, true, false},
		vk.FormatR8g8b8a8Sint:           {"R8G8B8A8_SINT", 4, 1, 1, color, false, true},
		vk.FormatA2b10g10r10UnormPack32: {"A2B10G10R10_UNORM_PACK32", 4, 1, 1, color, false, false},
		vk.FormatB10g11r11UfloatPack32:  {"B10G11R11_UFLOAT_PACK32", 4, 1, 1, color, false, false},
		vk.FormatBc4SnormBlock:          {"BC4_SNORM_BLOCK", 8, 4, 4, color, false, false},
		vk.FormatBc6hSfloatBlock:        {"BC6H_SFLOAT_BLOCK", 16, 4, 4, color, false, false},
		vk.FormatEtc2R8g8b8a1SrgbBlock:  {"ETC2_R8G8B8A1_SRGB_BLOCK", 8, 4, 4, color, true, false},
		vk.FormatAstc10x6UnormBlock:     {"ASTC_10x6_UNORM_BLOCK", 16, 10, 6, color, false, false},
		vk.FormatD24UnormS8Uint:         {"D24_UNORM_S8_UINT", 4, 1, 1, depth | stencil, false, false},
	} {
		Equal(t, want.Name, Must(vma.DescribeFormat(f))(t), want)
	}
	WantError(t, Err(vma.DescribeFormat(vk.FormatUndefined)), vma.ErrUnsupported)
	Equal(t, "5x3x2 of BC1", Must(vma.DataSize(vk.FormatBc1RgbUnormBlock, 5, 3, 2))(t), 32)
	WantError(t, Err(vma.DataSize(vk.FormatR32Sfloat, math.MaxInt, 4, 1)), vma.ErrInvalid)
	WantError(t, Err(vma.DataSize(vk.FormatR32Sfloat, 0, 4, 1)), vma.ErrInvalid)
}
