package texture

import (
	"errors"
	"maps"
	"sync"
	"sync/atomic"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// device is what all parts of a manager share: the layers below, the built-in
// textures and the samplers. Its queries are safe on any goroutine.
type device struct {
	loop      *frame.Loop
	allocator *vma.Allocator
	shim      *cshim.Device
	builtIns  builtIns
	// followsMoves is the loop's FollowMoves. Targets, movies and the built-in
	// textures are then movable, like any other texture.
	followsMoves bool

	samplerMu sync.Mutex                                  // held to add one
	samplers  atomic.Pointer[map[vma.SamplerDesc]sampler] // copied to add one

	samples func(vk.Format) bool // a method value, made once because making one allocates
}

type sampler struct {
	handle vma.Sampler
	object uint64
}

func openDevice(loop *frame.Loop) (*device, error) {
	d := loop.Allocator().Device()
	shim, err := cshim.Open(d.GetInstanceProcAddr, d.Instance, d.PhysicalDevice, d.Device, d.APIVersion, d.Features.Has(vma.DebugUtils))
	if err != nil {
		return nil, err
	}
	g := &device{loop: loop, allocator: loop.Allocator(), shim: shim, followsMoves: loop.Config().FollowMoves}
	g.samplers.Store(&map[vma.SamplerDesc]sampler{})
	g.samples = func(f vk.Format) bool { return g.formatHas(f, vk.FormatFeatureSampledImageBit) }
	return g, nil
}

func (g *device) close() {
	g.loop.Defer(g.shim.Close)
	for _, s := range *g.samplers.Load() {
		g.release(s.handle)
	}
	g.releaseBuiltIns()
}

// later runs bookkeeping that takes the manager's lock, once the GPU is done. A
// closed loop would run it at once, under that lock, and has no use for it.
func (g *device) later(do func()) {
	if !errors.Is(g.loop.Err(), vma.ErrClosed) {
		g.loop.Defer(do)
	}
}

// release fails only for a resource that is gone already.
func (g *device) release(r vma.Resource) { _ = g.loop.Release(r) }

// createImage makes an image that the engine cannot end, should it learn of it.
func (g *device) createImage(desc vma.ImageDesc) (vma.Image, error) {
	h, err := g.allocator.CreateImage(desc)
	door.GuardImage(g.allocator, uint64(h), true)
	return h, err
}

// releaseImage and destroyImage end such an image, or one of the store's. It may be zero.
func (g *device) releaseImage(h vma.Image) {
	door.GuardImage(g.allocator, uint64(h), false)
	g.release(h)
}

func (g *device) destroyImage(h vma.Image) {
	door.GuardImage(g.allocator, uint64(h), false)
	_ = g.allocator.Destroy(h)
}

func (g *device) has(features vma.Features) bool { return g.allocator.Device().Features.Has(features) }

func (g *device) hasTransferQueue() bool { return g.loop.Config().TransferQueue.Queue != nil }

func (g *device) formatHas(f vk.Format, features vk.FormatFeatureFlagBits) bool {
	return vk.FormatFeatureFlagBits(g.allocator.FormatFeatures(f))&features == features
}

func (g *device) checkSampled(f vk.Format) error {
	if !g.samples(f) {
		return fault.Unsupported("the device cannot sample %v; convert the texture to a format that it has, "+
			"such as BC7 on a desktop GPU or RGBA8 anywhere", format.Format(f))
	}
	return nil
}

func (g *device) canMakeMips(f vk.Format) bool {
	info := format.Format(f).Info()
	return info != nil && info.CanMakeMips(uint32(g.allocator.FormatFeatures(f)))
}

// sampler returns the cached sampler for a description. It lasts until Close.
func (g *device) sampler(desc vma.SamplerDesc) (uint64, error) {
	desc.Name = "texture sampler"
	if s, ok := (*g.samplers.Load())[desc]; ok {
		return s.object, nil
	}
	g.samplerMu.Lock()
	defer g.samplerMu.Unlock()
	if s, ok := (*g.samplers.Load())[desc]; ok {
		return s.object, nil
	}
	h, err := g.allocator.CreateSampler(desc)
	if err != nil {
		return 0, err
	}
	object, err := g.allocator.Sampler(h)
	samplers := maps.Clone(*g.samplers.Load())
	samplers[desc] = sampler{h, cshim.Raw(object)}
	g.samplers.Store(&samplers)
	return cshim.Raw(object), err
}

func samplerDesc(filter vma.Filter, wrap vma.Wrap) vma.SamplerDesc {
	return vma.SamplerDesc{MagFilter: filter, MinFilter: filter, MipFilter: filter, WrapU: wrap, WrapV: wrap, WrapW: wrap}
}
