package renderer

import (
	"fmt"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// ScreenConfig configures the screen targets.
type ScreenConfig struct {
	// GBuffer has a format for each attachment. Nil means five of
	// vk.FormatR16g16b16a16Sfloat, and an empty slice means none.
	GBuffer []vk.Format
}

// ScreenTarget is an image of the screen's size. Its fields change with each Resize,
// and only Format is set while the screen is empty.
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
	width, height int
	closed        bool
}

var depthFormats = []vk.Format{vk.FormatD32SfloatS8Uint, vk.FormatD24UnormS8Uint, vk.FormatD32Sfloat}

func newScreen(loop *frame.Loop, config ScreenConfig) (*Screen, error) {
	s := &Screen{loop: loop}
	if config.GBuffer == nil {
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
// not wait and works with frames in flight. If it fails the old ones stay. A
// side of zero, as of a minimized window, empties the screen.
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
	for i := range fresh {
		if fresh[i].Format = s.targets[i].Format; width == 0 {
			continue
		}
		if err := s.create(&fresh[i], i, width, height); err != nil {
			for _, t := range fresh[:i+1] {
				_ = s.loop.Allocator().Destroy(t.Image) // the last may be zero
			}
			return opError(op, err)
		}
	}
	for _, t := range s.targets {
		_ = s.loop.Release(t.Image) // zero if the screen was empty
	}
	s.targets, s.width, s.height = fresh, width, height
	return nil
}

func (s *Screen) create(t *ScreenTarget, index, width, height int) (err error) {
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
	if t.Image, err = a.CreateImage(desc); err != nil {
		return err
	}
	info, err := a.Image(t.Image)
	if t.Attachment, t.Sampled = info.View, info.View; err != nil || !isDepth {
		return err
	}
	both, err := a.CreateView(vma.ViewDesc{
		Name: desc.Name, Image: t.Image, Aspect: vk.ImageAspectFlags(format.Format(t.Format).Info().Aspect),
	})
	if err == nil {
		t.Attachment, err = a.View(both)
	}
	return err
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
func (s *Screen) Depth() ScreenTarget { return s.targets[len(s.targets)-1] }

// GBuffer returns the colour attachments. The caller must not change the slice.
func (s *Screen) GBuffer() []ScreenTarget { return slices.Clip(s.targets[:len(s.targets)-1]) }

// Attach makes all the targets attachments, and keeps their contents. It does
// nothing while the screen is empty.
func (s *Screen) Attach(t frame.Transfer) error {
	return s.transition(t, frame.ColorAttachment, frame.DepthAttachment)
}

// Sample makes all the targets readable by fragment and compute shaders. The
// depth image can also be a read-only attachment, so its layout is
// vk.ImageLayoutDepthStencilReadOnlyOptimal. For any other mix, transition a
// Target's Image.
func (s *Screen) Sample(t frame.Transfer) error {
	const shaders = frame.FragmentShader | frame.ComputeShader
	return s.transition(t, shaders, shaders|frame.DepthTest)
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
