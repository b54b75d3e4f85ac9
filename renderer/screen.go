package renderer

import (
	"fmt"
	"slices"
	"sync/atomic"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/backoff"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// ScreenConfig configures the screen targets.
type ScreenConfig struct {
	// GBuffer has a format for each attachment. Nil means five of
	// vk.FormatR16g16b16a16Sfloat, and an empty slice means none.
	GBuffer []vk.Format
	// DepthOnly asks for the depth image and no G-buffer.
	DepthOnly bool
}

// ScreenTarget is an image of the screen's size. Its fields change with each Resize,
// and only Format is set while the screen is empty. With frame.Config.FollowMoves
// a target that spilled to system memory comes back when there is room; its views
// then change in a frame whose [frame.Frame.Moved] lists its Image.
type ScreenTarget struct {
	Image  vma.Image
	Format vk.Format
	// Sampled is for shaders. Of the depth image it has the depth alone.
	Attachment, Sampled vk.ImageView
	// Sampler clamps. It is linear for colour where the device can filter
	// the format, and otherwise nearest.
	Sampler vk.Sampler
}

// Screen is the depth image and the G-buffer. It is empty, and takes no
// memory, until the first Resize.
type Screen struct {
	loop          *frame.Loop
	targets       []ScreenTarget // the G-buffer, then the depth image
	samplers      [2]vma.Sampler // by filter
	depthView     vma.View       // with both aspects
	madeAt        frame.Serial   // the last submission before the targets
	isKnown       atomic.Bool    // the engine has been given them
	pause         backoff.Pause  // of remakeUnknown
	width, height int
	closed        bool
}

var depthFormats = []vk.Format{vk.FormatD32SfloatS8Uint, vk.FormatD24UnormS8Uint, vk.FormatD32Sfloat}

func newScreen(loop *frame.Loop, config ScreenConfig) (*Screen, error) {
	s := &Screen{loop: loop}
	if config.DepthOnly && len(config.GBuffer) > 0 {
		return nil, fault.Invalid("the screen cannot be DepthOnly and have a GBuffer")
	}
	if config.GBuffer == nil && !config.DepthOnly {
		config.GBuffer = slices.Repeat([]vk.Format{vk.FormatR16g16b16a16Sfloat}, 5)
	}
	for _, f := range config.GBuffer {
		if !s.formatHas(f, vk.FormatFeatureColorAttachmentBit|vk.FormatFeatureSampledImageBit) {
			return nil, fault.Unsupported("the device cannot attach and sample %v for the G-buffer", format.Format(f))
		}
		s.targets = append(s.targets, ScreenTarget{Format: f})
	}
	depth := slices.IndexFunc(depthFormats, func(f vk.Format) bool {
		return s.formatHas(f, vk.FormatFeatureDepthStencilAttachmentBit|vk.FormatFeatureSampledImageBit)
	})
	if depth < 0 {
		return nil, fault.Unsupported("the device can attach and sample none of D32S8, D24S8 and D32")
	}
	s.targets = append(s.targets, ScreenTarget{Format: depthFormats[depth]})
	return s, nil
}

func (s *Screen) formatHas(f vk.Format, features vk.FormatFeatureFlagBits) bool {
	return vk.FormatFeatureFlagBits(s.loop.Allocator().FormatFeatures(f))&features == features
}

// Resize makes new targets, with no contents. The old ones retire, so it does
// not wait and works with frames in flight; those that no frame can have used go
// at once, so a drag of the window's edge piles nothing up. If it fails the old ones stay. A
// side of zero, as of a minimized window, empties the screen. The size that it has
// already changes nothing.
func (s *Screen) Resize(width, height int) error {
	op := fmt.Sprintf("resize screen to %dx%d", width, height)
	switch {
	case s.closed:
		return opError(op, vma.ErrClosed)
	case width < 0 || height < 0:
		return opError(op, fault.Invalid("a side is negative"))
	case width == 0 || height == 0:
		width, height = 0, 0
	}
	if width == s.width && height == s.height {
		return nil
	}
	fresh := make([]ScreenTarget, len(s.targets))
	var depthView vma.View
	for i := range fresh {
		if fresh[i].Format = s.targets[i].Format; width == 0 {
			continue
		}
		if err := s.create(&fresh[i], &depthView, i, width, height); err != nil {
			for _, t := range fresh[:i+1] {
				_ = s.loop.Allocator().Destroy(s.unguard(t.Image)) // the last may be zero
			}
			return opError(op, err)
		}
	}
	drop := s.loop.Release
	if !s.isKnown.Swap(false) || s.madeAt == s.loop.Submitted() && !s.loop.Recording() {
		drop = s.loop.Allocator().Destroy
	}
	for _, t := range s.targets {
		_ = drop(s.unguard(t.Image)) // zero if the screen was empty
	}
	s.targets, s.depthView, s.width, s.height, s.madeAt = fresh, depthView, width, height, s.loop.Submitted()
	return nil
}

func (s *Screen) create(t *ScreenTarget, depthView *vma.View, index, width, height int) (err error) {
	a, isDepth := s.loop.Allocator(), index == len(s.targets)-1
	desc := vma.ImageDesc{
		Name: fmt.Sprintf("G-buffer %d", index), Format: t.Format, Width: width, Height: height,
		Usage: vma.ImageColorAttachment | vma.ImageSampled | vma.ImageTransferSrc,
	}
	filter := vma.Nearest
	if isDepth {
		desc.Name, desc.Usage = "screen depth", desc.Usage^vma.ImageColorAttachment|vma.ImageDepthAttachment
	} else if s.formatHas(t.Format, vk.FormatFeatureSampledImageFilterLinearBit) {
		filter = vma.Linear
	}
	if t.Sampler, err = s.sampler(filter); err != nil {
		return err
	}
	desc.Placement.Dedicated = s.standsAlone(&desc)
	if t.Image, err = a.CreateImage(desc); err != nil {
		return err
	}
	if info, err := a.Image(t.Image); err == nil && info.Spilled && s.loop.Config().FollowMoves {
		// Only these are movable, so that the others never change.
		_ = a.Destroy(t.Image) // it is live
		desc.Movable, desc.Placement.Dedicated = true, false
		if t.Image, err = a.CreateImage(desc); err != nil {
			return err
		}
	}
	door.GuardImage(a, uint64(t.Image), true)
	if isDepth {
		*depthView, err = a.CreateView(vma.ViewDesc{
			Name: desc.Name, Image: t.Image, Aspect: vk.ImageAspectFlags(format.Format(t.Format).Info().Aspect),
		})
		if err != nil {
			return err
		}
	}
	return s.resolve(t, *depthView)
}

// unguard lets a target's image be ended.
func (s *Screen) unguard(h vma.Image) vma.Image {
	door.GuardImage(s.loop.Allocator(), uint64(h), false)
	return h
}

// standsAlone gives a large target memory of its own, so that a resize leaves no
// gaps behind. When video memory is short it may have to fill one instead.
func (s *Screen) standsAlone(desc *vma.ImageDesc) bool {
	const large = 1 << 20
	a := s.loop.Allocator()
	size, err := vma.DataSize(desc.Format, desc.Width, desc.Height, 1)
	if err != nil || size < large {
		return false
	}
	heaps, room, largest := a.Properties().Heaps, uint64(0), uint64(0)
	for i, b := range a.AppendBudgets(nil) {
		if heaps[i].DeviceLocal && heaps[i].Size > largest {
			largest, room = heaps[i].Size, b.Budget-min(b.Usage, b.Budget)
		}
	}
	return room >= 2*size // stencil and padding come on top
}

// resolve reads a target's views. The attachment's is zero except for depth.
func (s *Screen) resolve(t *ScreenTarget, attachment vma.View) error {
	a := s.loop.Allocator()
	info, err := a.Image(t.Image)
	if t.Attachment, t.Sampled = info.View, info.View; err == nil && attachment != 0 {
		t.Attachment, err = a.View(attachment)
	}
	return err
}

// follow keeps up with targets that a frame moves, and moves back if it does not run.
func (s *Screen) follow(f frame.Frame) {
	s.remakeUnknown(f.Budgets())
	_, moved := f.Moved()
	if !slices.ContainsFunc(s.targets, func(t ScreenTarget) bool { return slices.Contains(moved, t.Image) }) {
		return
	}
	refresh := func(bool) {
		for i := range s.targets {
			var attachment vma.View
			if i == len(s.targets)-1 {
				attachment = s.depthView
			}
			_ = s.resolve(&s.targets[i], attachment) // it fails only if the screen is empty
		}
	}
	refresh(false)
	_ = f.Transfer(func(t frame.Transfer) error { return t.OnEnd(refresh) }) // the frame has just begun
}

func (s *Screen) known() []ScreenTarget {
	if !s.isKnown.Load() {
		s.isKnown.Store(true)
	}
	return s.targets
}

func (s *Screen) sampler(filter vma.Filter) (_ vk.Sampler, err error) {
	a := s.loop.Allocator()
	if s.samplers[filter] == 0 {
		s.samplers[filter], err = a.CreateSampler(vma.SamplerDesc{
			Name: "screen sampler", MagFilter: filter, MinFilter: filter, MipFilter: vma.Nearest,
			WrapU: vma.Clamp, WrapV: vma.Clamp, WrapW: vma.Clamp,
		})
		if err != nil {
			return vk.NullSampler, err
		}
	}
	return a.Sampler(s.samplers[filter])
}

// Size returns the size of the targets, which is zero if the screen is empty.
func (s *Screen) Size() (width, height int) { return s.width, s.height }

// Depth returns the depth image. Its format is the first of D32S8, D24S8 and
// D32 that the device can attach and sample.
func (s *Screen) Depth() ScreenTarget { return s.known()[len(s.targets)-1] }

// GBuffer returns the colour attachments. The caller must not change the slice.
func (s *Screen) GBuffer() []ScreenTarget { return slices.Clip(s.known()[:len(s.targets)-1]) }

// Attach makes all the targets attachments, and keeps their contents. It does
// nothing while the screen is empty.
func (s *Screen) Attach(t frame.Transfer) error {
	return s.transition(t, frame.ColorAttachment, frame.DepthAttachment)
}

// Sample makes all the targets readable by any shader. The
// depth image can also be a read-only attachment, so its layout is
// vk.ImageLayoutDepthStencilReadOnlyOptimal. For any other mix, transition a
// Target's Image.
func (s *Screen) Sample(t frame.Transfer) error {
	return s.transition(t, frame.AnyShader, frame.AnyShader|frame.DepthTest)
}

func (s *Screen) transition(t frame.Transfer, color, depth frame.Use) error {
	if s.width == 0 {
		return nil
	}
	for _, target := range s.GBuffer() {
		if err := t.Transition(target.Image, color); err != nil {
			return err
		}
	}
	return t.Transition(s.Depth().Image, depth)
}

func (s *Screen) close() {
	_ = s.Resize(0, 0) // which creates nothing, so cannot fail
	for _, sampler := range s.samplers {
		_ = s.loop.Release(sampler) // zero if it was never needed
	}
	s.closed = true
}
