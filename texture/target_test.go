package texture_test

import (
	"image"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func (r *rig) createTarget(desc texture.TargetDesc) texture.ID {
	r.t.Helper()
	return gputest.Must(r.CreateTarget(desc))(r.t)
}

func (f open) target(change func(frame.Transfer, texture.ID) error, id texture.ID) {
	f.r.t.Helper()
	f.transfer(func(t frame.Transfer) error { return change(t, id) })
}

// paint draws a texture's colour over part of a target's face, and keeps the rest.
func (f open) paint(target texture.ID, face int, area image.Rectangle, brush texture.ID) {
	r := f.r
	r.t.Helper()
	canvas, d := r.gfx(), r.status(target).Desc
	pass := gputest.Must(canvas.Pass(gfx.PassDesc{Colors: []vk.Format{d.Format}}))(r.t)
	c := canvas.Commands(f.CommandBuffer())
	c.BeginPass(gputest.Must(pass.Framebuffer(d.Width, d.Height, gputest.Must(r.TargetView(target, face))(r.t)))(r.t))
	c.Bind(canvas.table, f.BindlessSet())
	c.Viewport(area)
	c.Push(gfx.Bytes(&probe{slot: f.BindlessIndex(brush)}))
	c.Draw(3, 1)
	c.EndPass()
}

func TestTargetIsDrawnToAndSampled(t *testing.T) {
	r := newRig(t, setup{})
	brushes := []texture.ID{r.register("red", solid(1, 1, rgba{200, 0, 0, 255})), r.register("green", solid(1, 1, rgba{0, 100, 0, 255}))}
	r.load(brushes...)
	id := r.createTarget(texture.TargetDesc{Name: "mirror", Width: 16, Height: 8, Levels: vma.All})
	r.draw(id).want(rgba{})
	s := r.status(id)
	gputest.Equal(t, "description", s.Desc, texture.Desc{Format: vk.FormatR8g8b8a8Unorm, Width: 16, Height: 8, Depth: 1, Levels: 5, Layers: 1})
	gputest.Equal(t, "pinned", s.Pinned, true)
	probes := []probe{at(s.Slot, 0), at(s.Slot, 1), {slot: s.Slot, level: 4}}

	f := r.begin()
	gputest.Equal(t, "slot", f.BindlessIndex(id), s.Slot)
	f.target(r.BeginTarget, id)
	gputest.Equal(t, "slot of an attachment", f.BindlessIndex(id), texture.FallbackSlot)
	gputest.Equal(t, "its descriptor is the fallback", f.descriptor(id, nearest).Fallback, true)
	f.paint(id, 0, image.Rect(0, 0, 8, 8), brushes[0])
	f.target(r.EndTarget, id)
	gputest.Equal(t, "slot afterwards", f.BindlessIndex(id), s.Slot)
	shot := f.probe(probes...)
	f.submit()
	shot.want(rgba{200, 0, 0, 255}, rgba{}, rgba{})

	f = r.begin()
	f.target(r.BeginTarget, id)
	f.paint(id, 0, image.Rect(8, 0, 16, 8), brushes[1])
	f.target(r.GenerateTargetMips, id)
	shot = f.probe(probes...)
	f.submit()
	shot.want(rgba{200, 0, 0, 255}, rgba{0, 100, 0, 255}, rgba{100, 50, 0, 255})
}

func TestCubeTarget(t *testing.T) {
	r := newRig(t, setup{})
	brushes := r.tiles(6)
	r.load(brushes...)
	f := r.begin()
	id := r.createTarget(texture.TargetDesc{Name: "sky", Width: 8, Height: 8, Cube: true, Levels: 3})
	f.target(r.BeginTarget, id)
	for face, brush := range brushes {
		f.paint(id, face, image.Rect(0, 0, 8, 8), brush)
	}
	f.target(r.GenerateTargetMips, id)
	f.submit()

	f = r.begin()
	var probes []probe
	var want []rgba
	for face, direction := range faceDirections {
		for level := range 3 {
			probes = append(probes, probe{slot: f.BindlessIndex(id), kind: uint32(vma.ImageCube), at: direction, level: float32(level)})
			want = append(want, shade(face))
		}
	}
	shot := f.probe(probes...)
	f.submit()
	shot.want(want...)
}

func TestTargetInAnAbandonedFrame(t *testing.T) {
	r := newRig(t, setup{})
	id := r.createTarget(texture.TargetDesc{Name: "mirror", Width: 4, Height: 4})
	for range 2 { // before it has been cleared, and after
		f := r.begin()
		slot := r.status(id).Slot
		f.target(r.BeginTarget, id)
		f.abandon()
		r.draw(id).want(rgba{})
		gputest.Equal(t, "slot", r.frame(id), []uint32{slot})
	}
}

func TestAbandonedEndTargetHidesItAgain(t *testing.T) {
	r := newRig(t, setup{})
	id := r.createTarget(texture.TargetDesc{Name: "mirror", Width: 4, Height: 4})
	f := r.begin()
	f.target(r.BeginTarget, id)
	f.submit()
	f = r.begin()
	f.target(r.EndTarget, id)
	f.draw(id)
	f.abandon()
	r.draw(id).want(fallback)
}

func TestTargetReleaseIsDeferred(t *testing.T) {
	r := newRig(t, setup{})
	id := r.createTarget(texture.TargetDesc{Name: "mirror", Width: 4, Height: 4, Format: vk.FormatR32Uint})
	view := gputest.Raw(gputest.Must(r.TargetView(id, 0))(t))
	r.hold()
	r.frame()
	r.check(r.Release(id))
	r.check(r.Loop.Collect())
	gputest.Equal(t, "the view is alive", r.GPU.Alive(view), true)
	r.resume()
	r.Drain()
	gputest.Equal(t, "the view is alive", r.GPU.Alive(view), false)
}

func TestTargetRefusals(t *testing.T) {
	r := newRig(t, setup{})
	images := r.GPU.Live()["image"]
	for _, desc := range []texture.TargetDesc{
		{Width: 4, Height: 4}, {Name: "empty"}, {Name: "oblong", Width: 4, Height: 2, Cube: true}, {Name: "deep", Width: 4, Height: 4, Levels: 4},
	} {
		gputest.WantError(t, gputest.Err(r.CreateTarget(desc)), vma.ErrInvalid, desc.Name)
	}
	_, err := r.CreateTarget(texture.TargetDesc{Name: "blocks", Width: 4, Height: 4, Format: vk.FormatBc1RgbUnormBlock})
	gputest.WantError(t, err, vma.ErrUnsupported)
	r.GPU.FailNth("vkCreateImageView", 4, vk.ErrorOutOfHostMemory)
	gputest.WantError(t, gputest.Err(r.CreateTarget(texture.TargetDesc{Name: "sky", Width: 4, Height: 4, Cube: true})), vma.ErrOutOfMemory)
	gputest.Equal(t, "images", r.GPU.Live()["image"], images)

	id, plain := r.createTarget(texture.TargetDesc{Name: "IDs", Width: 4, Height: 4, Levels: 2, Format: vk.FormatR32Uint}), r.tiles(1)[0]
	gputest.WantError(t, gputest.Err(r.TargetView(id, 1)), vma.ErrInvalid, "face 1")
	gputest.WantError(t, gputest.Err(r.TargetView(id, -2)), vma.ErrInvalid, "face -2")
	gputest.WantError(t, r.Delete(id), vma.ErrInUse)
	var ended frame.Transfer
	r.Immediate(func(tr frame.Transfer) error {
		ended = tr
		gputest.WantError(t, r.BeginTarget(tr, plain), vma.ErrInvalid, "not a render target")
		gputest.WantError(t, r.GenerateTargetMips(tr, id), vma.ErrUnsupported, "R32_UINT")
		return nil
	})
	gputest.WantError(t, r.BeginTarget(ended, id), frame.ErrOrder)
}
