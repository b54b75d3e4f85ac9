package frame_test

import (
	"bytes"
	"testing"

	vk "github.com/vulkan-go/vulkan"
	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/seeded"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// The validation layer judges every barrier's old layout, and the model what each
// level and layer holds.
func TestPartsKeepTheirLayoutsAndContents(t *testing.T) {
	const levels, layers = 3, 3
	type cell struct {
		layout vk.ImageLayout // undefined without contents
		first  byte
	}
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	uses := rapid.SampledFrom([]frame.Use{frame.FragmentShader, frame.ComputeShader, frame.AnyShader, frame.ColorAttachment, frame.CopySource, frame.General})
	seeded.Check(t, func(rt *rapid.T) {
		image := gputest.Must(r.Allocator.CreateImage(vma.ImageDesc{
			Name: "parts", Format: vk.FormatR8Unorm, Type: vma.Image2DArray, Width: 4, Height: 4, Levels: levels, Layers: layers,
			Usage: vma.ImageSampled | vma.ImageColorAttachment | vma.ImageTransferSrc | vma.ImageTransferDst,
		}))(t)
		defer func() { gputest.Check(t, r.Loop.Release(image)) }()
		var model [levels][layers]cell
		each := func(p frame.Part, change func(*cell)) {
			for level := range p.Levels {
				for layer := range p.Layers {
					change(&model[p.Level+level][p.Layer+layer])
				}
			}
		}
		step := func(x frame.Transfer) {
			p, use := frame.Part{Level: rapid.IntRange(0, levels-1).Draw(rt, "level"), Layer: rapid.IntRange(0, layers-1).Draw(rt, "layer")}, uses.Draw(rt, "use")
			p.Levels, p.Layers = rapid.IntRange(1, levels-p.Level).Draw(rt, "levels"), rapid.IntRange(1, layers-p.Layer).Draw(rt, "layers")
			ready, all := func(c *cell) { c.layout = use.Layout() }, frame.Part{Levels: levels, Layers: layers}
			at, to := frame.Region{Level: p.Level, Layer: p.Layer}, frame.Region{Level: p.Level, Layer: (p.Layer + 1) % layers}
			switch from := model[p.Level][p.Layer]; rapid.IntRange(0, 5).Draw(rt, "step") {
			case 0:
				gputest.Check(t, x.DiscardPart(image, p))
				each(p, func(c *cell) { *c = cell{} })
			case 1:
				value := rapid.ByteMin(1).Draw(rt, "value")
				gputest.Check(t, x.UploadRegions(image, bytes.Repeat([]byte{value}, 16), []frame.Region{at}, use))
				model[p.Level][p.Layer].first = value
				each(all, ready)
			case 2:
				err := x.CopyImage(frame.ImageCopy{Dst: image, Src: image, From: at, To: to, Next: use})
				if gputest.Equal(t, "refused", err != nil, from.layout == vk.ImageLayoutUndefined); err == nil {
					model[to.Level][to.Layer].first = from.first
					each(all, ready)
				}
			default:
				gputest.Check(t, x.TransitionPart(image, p, use))
				each(p, ready)
			}
		}
		for range 3 {
			before, f := model, gputest.Must(r.Loop.BeginFrame(t.Context()))(t)
			func() {
				defer func() { _ = r.Loop.Abandon(f) }() // unless it has been submitted
				gputest.Check(t, f.Transfer(func(x frame.Transfer) error {
					for range rapid.IntRange(1, 6).Draw(rt, "steps") {
						step(x)
					}
					return nil
				}))
				if rapid.IntRange(0, 3).Draw(rt, "fate") == 0 {
					model = before
				} else {
					gputest.Must(r.Loop.Submit(f))(t)
				}
			}()
		}
		for level := range levels {
			for layer, want := range model[level] {
				gputest.Equal(t, "layout", r.Loop.PartUse(image, frame.Part{Level: level, Layer: layer}).Layout(), want.layout)
				if want.first != 0 {
					gputest.Equal(t, "texel", r.ReadImage(image, frame.Region{Level: level, Layer: layer})[0], want.first)
				}
			}
		}
	})
}

func TestPartsThatAgreeAgainTakeOneBarrier(t *testing.T) {
	r := gputest.Loop(t, simgpu.Lavapipe(), frame.Config{})
	image := picture(t, r, vma.ImageDesc{Format: vk.FormatR8Unorm, Width: 8, Height: 8, Levels: 4, Usage: vma.ImageSampled}, nil)
	chain := func(x frame.Transfer) error {
		for level := range 4 {
			_ = x.TransitionPart(image, frame.Part{Level: level}, frame.General)
			_ = x.TransitionPart(image, frame.Part{Level: level}, frame.FragmentShader)
		}
		return nil
	}
	r.Frame(func(x frame.Transfer) error {
		gputest.WantError(t, x.TransitionPart(image, frame.Part{Level: 2, Levels: 3}, frame.General), vma.ErrInvalid, "not 3 from level 2")
		gputest.Check(t, chain(x))
		gputest.Equal(t, "use", r.Loop.ImageUse(image), frame.FragmentShader)
		gputest.Equal(t, "allocations", testing.AllocsPerRun(100, func() { _ = chain(x) }), 0)
		return nil
	})
	r.GPU.Record()
	r.Frame(func(x frame.Transfer) error { return x.Transition(image, frame.CopySource) })
	gputest.Equal(t, "barriers", len(simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls())), 1)
}

func TestMoveKeepsEachPart(t *testing.T) {
	r := gputest.Allocator(t, simgpu.Lavapipe(), vma.Config{BlockSize: 256 << 10}).WithLoop(frame.Config{})
	var images []vma.Image
	data := gputest.Pattern(64*64, 1)
	for range 96 {
		images = append(images, picture(t, r, vma.ImageDesc{Format: vk.FormatR8Unorm, Width: 64, Height: 64, Levels: 3, Usage: vma.ImageSampled, Movable: true}, data))
	}
	var kept []vma.Image
	r.Immediate(func(x frame.Transfer) error {
		for i, image := range images {
			if i%8 != 0 {
				gputest.Check(t, r.Loop.Release(image))
				continue
			}
			kept = append(kept, image)
			gputest.Check(t, x.TransitionPart(image, frame.Part{Level: 1}, frame.FragmentShader))
			gputest.Check(t, x.DiscardPart(image, frame.Part{Level: 2}))
		}
		return nil
	})
	r.Loop.Defragment(1 << 20)
	moved := 0
	for range 8 {
		r.Drain()
		f := gputest.Must(r.Loop.BeginFrame(t.Context()))(t)
		_, images := f.Moved()
		moved += len(images)
		gputest.Must(r.Loop.Submit(f))(t)
	}
	gputest.Equal(t, "some moved", moved > 0, true)
	for _, image := range kept {
		gputest.Equal(t, "texels", r.ReadImage(image, frame.Region{}), data)
		r.Immediate(func(x frame.Transfer) error { return x.Transition(image, frame.General) })
	}
}
