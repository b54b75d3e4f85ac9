package frame_test

import (
	"bytes"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestMipsAverageTheLevelAbove(t *testing.T) {
	line, cube, volume := shaped(vk.FormatR8Unorm, 8, 1), shaped(vk.FormatR8Unorm, 2, 2), shaped(vk.FormatR8Unorm, 2, 2)
	cube.Type, volume.Type, volume.Depth = vma.ImageCube, vma.Image3D, 2
	var faces []byte
	for face := range byte(6) {
		faces = append(faces, face*20, face*20+40, face*20+40, face*20)
	}
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Loop(t, profile, frame.Config{})
		for _, c := range []struct {
			desc   vma.ImageDesc
			levels [][]byte
		}{
			{line, [][]byte{{0, 16, 32, 48, 64, 80, 96, 112}, {8, 40, 72, 104}, {24, 88}, {56}}},
			{cube, [][]byte{faces, {20, 40, 60, 80, 100, 120}}},
			{volume, [][]byte{append(bytes.Repeat([]byte{40}, 4), bytes.Repeat([]byte{80}, 4)...), {60}}},
		} {
			for name, run := range scopes {
				c.desc.Levels = vma.All
				image := newImage(t, r, c.desc)
				run(r, func(x frame.Transfer) error {
					Check(t, x.UploadImage(image, c.levels[0], frame.CopyDestination))
					return x.GenerateMips(image, frame.FragmentShader)
				})
				for level, want := range c.levels {
					Equal(t, name+" "+c.desc.Type.String(), r.ReadImage(image, frame.Region{Level: level, Layers: vma.All}), want)
				}
			}
		}
	})
}

func TestMipsAreRefusedBeforeAnythingIsRecorded(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.MaskFormats = map[vk.Format]vk.FormatFeatureFlags{vk.FormatR32Sfloat: vk.FormatFeatureFlags(vk.FormatFeatureSampledImageFilterLinearBit)}
	r := Loop(t, profile, frame.Config{})
	r.Frame(func(x frame.Transfer) error {
		for name, f := range map[string]vk.Format{
			"BC7": vk.FormatBc7UnormBlock, "R8_UINT": vk.FormatR8Uint, "D32_SFLOAT": vk.FormatD32Sfloat, "R32_SFLOAT": vk.FormatR32Sfloat,
		} {
			desc := shaped(f, 8, 8)
			desc.Levels = vma.All
			WantError(t, x.GenerateMips(newImage(t, r, desc), frame.FragmentShader), vma.ErrUnsupported, name)
		}
		WantError(t, x.GenerateMips(newImage(t, r, rgba(8, 8)), frame.FragmentShader), vma.ErrInvalid, "no contents")
		return nil
	})
	Equal(t, "commands", r.GPU.Count("vkCmdPipelineBarrier2")+r.GPU.Count("vkCmdBlitImage"), 0)
}
