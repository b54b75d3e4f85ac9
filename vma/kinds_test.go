package vma_test

import (
	"fmt"
	"math"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestImageFlagsAllowTheirViews(t *testing.T) {
	r := gputest.Allocator(t, simgpu.Lavapipe(), vma.Config{})
	const rgba, srgb, nv12 = vk.FormatR8g8b8a8Unorm, vk.FormatR8g8b8a8Srgb, vk.FormatG8B8r82plane420Unorm
	chroma := vk.ImageAspectFlags(vk.ImageAspectPlane1Bit)
	for name, c := range map[string]struct {
		image   vma.ImageDesc
		view    vma.ViewDesc
		refusal string
	}{
		"twin":            {vma.ImageDesc{Format: rgba, ViewFormats: [3]vk.Format{srgb}}, vma.ViewDesc{Format: srgb}, ""},
		"not mutable":     {vma.ImageDesc{Format: rgba}, vma.ViewDesc{Format: srgb}, "R8G8B8A8_SRGB is not among the ViewFormats"},
		"not listed":      {vma.ImageDesc{Format: rgba, ViewFormats: [3]vk.Format{srgb}}, vma.ViewDesc{Format: vk.FormatR32Uint}, "not among"},
		"any format":      {vma.ImageDesc{Format: rgba, Flags: vma.ImageMutableFormat}, vma.ViewDesc{Format: vk.FormatR32Uint}, ""},
		"other size":      {vma.ImageDesc{Format: rgba, Flags: vma.ImageMutableFormat}, vma.ViewDesc{Format: vk.FormatR8Unorm}, "not compatible"},
		"blocks":          {vma.ImageDesc{Format: vk.FormatBc1RgbUnormBlock, Flags: vma.ImageBlockViews}, vma.ViewDesc{Format: vk.FormatR32g32Uint}, ""},
		"other blocks":    {vma.ImageDesc{Format: vk.FormatBc1RgbUnormBlock, Flags: vma.ImageBlockViews}, vma.ViewDesc{Format: vk.FormatBc4UnormBlock}, "not compatible"},
		"cube of array":   {vma.ImageDesc{Format: rgba, Type: vma.Image2DArray, Layers: 7, Flags: vma.ImageCubeCompatible}, vma.ViewDesc{Type: vma.ImageCube, Layer: 1}, ""},
		"slices":          {vma.ImageDesc{Format: rgba, Type: vma.Image3D, Depth: 4, Usage: vma.ImageColorAttachment, Flags: vma.ImageArrayCompatible}, vma.ViewDesc{Type: vma.Image2DArray, Layer: 1, Layers: vma.All}, ""},
		"past the slices": {vma.ImageDesc{Format: rgba, Type: vma.Image3D, Depth: 4, Flags: vma.ImageArrayCompatible}, vma.ViewDesc{Layer: 4}, "4 layers"},
		"1D":              {vma.ImageDesc{Format: rgba, Type: vma.Image1DArray, Height: 1, Layers: 2, Levels: vma.All}, vma.ViewDesc{Type: vma.Image1D, Layer: 1, Levels: math.MaxUint32}, ""},
		"1D as 2D":        {vma.ImageDesc{Format: rgba, Type: vma.Image1D, Height: 1}, vma.ViewDesc{}, "a 1D image has no 2D view"},
		"plane":           {vma.ImageDesc{Format: nv12, Flags: vma.ImageMutableFormat | 0x200}, vma.ViewDesc{Aspect: chroma}, ""},
		"listed plane":    {vma.ImageDesc{Format: nv12, ViewFormats: [3]vk.Format{vk.FormatR8Unorm, vk.FormatR8g8Unorm}}, vma.ViewDesc{Aspect: chroma}, ""},
		"no plane":        {vma.ImageDesc{Format: nv12, Flags: vma.ImageMutableFormat}, vma.ViewDesc{}, "one of plane 0|plane 1"},
	} {
		t.Run(name, func(t *testing.T) {
			c.image.Name, c.image.Width, c.image.Usage = name, 8, c.image.Usage|vma.ImageSampled
			if c.image.Height == 0 {
				c.image.Height = 8
			}
			c.view.Name, c.view.Image = name, gputest.Own(t, r, gputest.Must(r.Allocator.CreateImage(c.image))(t))
			if _, err := r.Allocator.CreateView(c.view); c.refusal != "" {
				gputest.WantError(t, err, vma.ErrInvalid, c.refusal)
			} else {
				gputest.Check(t, err)
			}
		})
	}
	_, err := r.Allocator.CreateImage(vma.ImageDesc{Name: "sparse", Format: rgba, Width: 8, Height: 8, Usage: vma.ImageSampled, Flags: 1})
	gputest.WantError(t, err, vma.ErrUnsupported, "sparse binding", "RegisterImage")
}

func TestPlanarFormatsHaveVulkansNames(t *testing.T) {
	for f, want := range map[vk.Format]string{
		vk.FormatG8B8r82plane420Unorm: "G8_B8R8_2PLANE_420_UNORM", vk.FormatG16B16R163plane444Unorm: "G16_B16_R16_3PLANE_444_UNORM",
		vk.FormatG10x6B10x6r10x62plane420Unorm3pack16: "G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16", 1000330002: "G12X4_B12X4R12X4_2PLANE_444_UNORM_3PACK16",
		vk.FormatG12x4B12x4R12x43plane422Unorm3pack16: "G12X4_B12X4_R12X4_3PLANE_422_UNORM_3PACK16", vk.FormatR64Uint: "R64_UINT",
	} {
		gputest.Equal(t, "name", gputest.Must(vma.DescribeFormat(f))(t).Name, want)
	}
}

func TestBufferViewsEndWithTheirBuffer(t *testing.T) {
	r := gputest.Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	buffer := gputest.Must(a.CreateBuffer(vma.BufferDesc{Name: "texels", Size: 1030, Usage: vma.BufferUniformTexel | vma.BufferStorageTexel}))(t)
	plain := gputest.Own(t, r, gputest.Must(a.CreateBuffer(vma.BufferDesc{Name: "plain", Size: 1024, Usage: vma.BufferStorage}))(t))
	for phrase, d := range map[string]vma.BufferViewDesc{
		"BufferUniformTexel|BufferStorageTexel": {Buffer: plain}, "not a multiple": {Buffer: buffer, Offset: 1},
		"texels of 4 bytes": {Buffer: buffer, Size: 6}, "do not fit": {Buffer: buffer, Offset: 256, Size: 1024}, "0 bytes": {Buffer: buffer, Offset: 2048},
	} {
		d.Name, d.Format = "view", vk.FormatR32Uint
		gputest.WantError(t, gputest.Err(a.CreateBufferView(d)), vma.ErrInvalid, phrase)
	}
	desc := vma.BufferViewDesc{Name: "view", Buffer: buffer, Format: vk.FormatR32Uint, Offset: 256, Size: vma.WholeSize}
	first, second := gputest.Must(a.CreateBufferView(desc))(t), gputest.Must(a.CreateBufferView(desc))(t)
	gputest.Check(t, a.Destroy(first))
	gputest.Must(a.BufferView(second))(t)
	gputest.Must(a.Pin(second))(t)
	gputest.Check(t, a.Destroy(buffer))
	gputest.WantError(t, gputest.Err(a.BufferView(second)), vma.ErrStale)
	gputest.Equal(t, "buffers destroyed under a pin", r.GPU.Count("vkDestroyBuffer"), 0)
	a.Unpin(second)
	gputest.Equal(t, "views destroyed", r.GPU.Count("vkDestroyBufferView"), 2)
}

func TestNeighboursKeepToTheGranularity(t *testing.T) {
	const page = 64 << 10
	profile := simgpu.Lavapipe()
	profile.BufferImageGranularity = page
	r := gputest.Allocator(t, profile, vma.Config{})
	a := r.Allocator
	image := vma.ImageDesc{Name: "image", Format: vk.FormatR8Unorm, Width: 16, Height: 16, Usage: vma.ImageSampled}
	needs := gputest.Must(a.ImageRequirements(image))(t)
	gputest.Equal(t, "size and alignment", [2]uint64{needs.Size, needs.Alignment}, [2]uint64{page, page})
	needs.Size = 2 * page
	memory := gputest.Own(t, r, gputest.Must(a.Allocate(vma.AllocationDesc{Name: "shared", Requirements: needs}))(t))
	buffer := func(offset uint64) (vma.Buffer, error) {
		return a.CreateBuffer(vma.BufferDesc{Name: "buffer", Size: 256, Usage: vma.BufferVertex, Placement: vma.Placement{Alias: memory, AliasOffset: offset}})
	}
	image.Placement.Alias = memory
	first := gputest.Must(a.CreateImage(image))(t)
	gputest.WantError(t, gputest.Err(buffer(page/2)), vma.ErrInvalid, "bufferImageGranularity", "the image at offset 0")
	gputest.Own(t, r, gputest.Must(buffer(0))(t))
	gputest.Own(t, r, gputest.Must(buffer(page))(t))
	image.Placement.AliasOffset = page + page/2
	gputest.WantError(t, gputest.Err(a.CreateImage(image)), vma.ErrInvalid, "the buffer at offset 65536")
	gputest.Check(t, a.Destroy(first))
	gputest.Own(t, r, gputest.Must(buffer(page/2))(t))
}

func TestPortabilitySubsetIsEnabledAndRespected(t *testing.T) {
	const rgba = vk.FormatR8g8b8a8Unorm
	image := func(d vma.ImageDesc) func(*testing.T, *gputest.Rig) error {
		return func(t *testing.T, r *gputest.Rig) error {
			d.Name, d.Format, d.Width, d.Height, d.Usage = "image", rgba, 4, 4, vma.ImageSampled
			h, err := r.Allocator.CreateImage(d)
			if gputest.Own(t, r, h); err == nil && d.Flags == vma.ImageMutableFormat {
				gputest.Must(r.Allocator.CreateView(vma.ViewDesc{Name: "same channels", Image: h, Format: vk.FormatB8g8r8a8Srgb}))(t)
				_, err = r.Allocator.CreateView(vma.ViewDesc{Name: "other channels", Image: h, Format: vk.FormatR32Uint})
			}
			return err
		}
	}
	features := []struct {
		bit  int
		name string
		use  func(*testing.T, *gputest.Rig) error
	}{
		{2, "imageViewFormatReinterpretation", image(vma.ImageDesc{Flags: vma.ImageMutableFormat})},
		{3, "imageViewFormatSwizzle", image(vma.ImageDesc{Swizzle: vma.Swizzle{vk.ComponentSwizzleG}})},
		{4, "imageView2DOn3DImage", image(vma.ImageDesc{Type: vma.Image3D, Flags: vma.ImageArrayCompatible})},
		{5, "multisampleArrayImage", image(vma.ImageDesc{Type: vma.Image2DArray, Layers: 2, Samples: 4})},
		{8, "samplerMipLodBias", func(t *testing.T, r *gputest.Rig) error {
			h, err := r.Allocator.CreateSampler(vma.SamplerDesc{Name: "biased", LODBias: -1})
			gputest.Own(t, r, h)
			return err
		}},
	}
	for _, lacking := range features {
		t.Run(lacking.name, func(t *testing.T) {
			profile := simgpu.Lavapipe()
			profile.Subset, profile.SubsetLacks = true, 1<<lacking.bit
			r := gputest.Allocator(t, profile, vma.Config{})
			for _, f := range features {
				if err := f.use(t, r); f.bit == lacking.bit {
					gputest.WantError(t, err, vma.ErrUnsupported, f.name)
				} else {
					gputest.Check(t, err)
				}
			}
		})
	}
}

func TestADeviceWithoutMemoryIsAnError(t *testing.T) {
	r := gputest.Device(t, simgpu.Profile{Name: "empty", NoMemory: true})
	gputest.WantError(t, gputest.Err(vma.New(r.Device.Vulkan, vma.Config{})), vma.ErrUnsupported, "no memory type")
	gputest.WantError(t, gputest.Err(renderer.New(r.Device, renderer.Config{})), vma.ErrUnsupported, "no memory type")
}

func TestFlagsPrintAsNames(t *testing.T) {
	got := fmt.Sprint(vma.BufferVertex|vma.BufferIndex|1<<30, vma.ImageUsage(0), vma.Staging, vma.Border, vma.Filter(9))
	gputest.Equal(t, "names", got, "BufferIndex|BufferVertex|bit 30 none Staging Border Filter(9)")
}
