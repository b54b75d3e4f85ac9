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
	rest := frame.ImageCopy{Dst: small, Src: large, SrcLevel: 1, Levels: vma.All, Next: frame.ComputeShader}
	r.Immediate(func(x frame.Transfer) error {
		gputest.WantError(t, x.CopyImage(rest), vma.ErrInvalid, "no contents")
		regions := []frame.Region{{}, {Level: 1, Offset: 36}, {Level: 2, Offset: 44}, {Level: 3, Offset: 46}}
		gputest.Check(t, x.UploadRegions(large, data, regions, frame.FragmentShader))
		for phrase, c := range map[string]frame.ImageCopy{
			"is 4x2x1":   {Dst: small, Src: large},
			"4 levels":   {Dst: small, Src: large, SrcLevel: 1, Levels: 4},
			"level -1":   {Dst: small, Src: large, DstLevel: -1},
			"its memory": {Dst: large, Src: large},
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
