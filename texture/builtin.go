package texture

import (
	"context"
	"fmt"
	"sync/atomic"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// The slots that are always valid, for every view type.
const (
	FallbackSlot uint32 = iota // (0, 0, 0, 255)
	BaseSlot                   // (255, 255, 255, 255)
	NormalSlot                 // (128, 128, 255, 255)
	SpecularSlot               // (10, 10, 10, 0)

	builtInSlots = 4
	viewKinds    = int(vma.Image3D) + 1
)

var builtInColors = [builtInSlots]struct {
	name string
	rgba [4]float32
}{
	{"fallback", [4]float32{0, 0, 0, 1}},
	{"base", [4]float32{1, 1, 1, 1}},
	{"normal", [4]float32{128.0 / 255, 128.0 / 255, 1, 1}},
	{"specular", [4]float32{10.0 / 255, 10.0 / 255, 10.0 / 255, 0}},
}

type builtIns struct {
	heap int // where textures belong
	// These are zero for cube arrays on a device without them.
	images [builtInSlots][viewKinds]vma.Image
	views  [builtInSlots][viewKinds]uint64      // as of the open frame
	isLent [builtInSlots][viewKinds]atomic.Bool // the engine has been given the view
	twins  []builtInTwin
}

// allBuiltIns yields the slot and the view type of each built-in texture.
func (g *device) allBuiltIns(yield func(slot int, kind vma.ImageType) bool) {
	for slot := range builtInSlots {
		for kind := range vma.ImageType(viewKinds) {
			if (kind != vma.ImageCubeArray || g.has(vma.CubeArrays)) && !yield(slot, kind) {
				return
			}
		}
	}
}

func (g *device) createBuiltIns() error {
	ctx, cancel := context.WithTimeout(context.Background(), g.loop.Config().WaitLimit)
	defer cancel()
	return g.loop.Immediate(ctx, func(t frame.Transfer) error {
		for slot, kind := range g.allBuiltIns {
			image, err := g.createBuiltIn(t, slot, kind, vma.Placement{})
			if err != nil {
				return err
			}
			g.builtIns.images[slot][kind], g.builtIns.views[slot][kind] = image, g.viewOf(image)
		}
		first, err := g.allocator.Image(g.builtIns.images[FallbackSlot][vma.Image2D])
		g.builtIns.heap = g.homeOf(&first)
		return err
	})
}

func (g *device) createBuiltIn(t frame.Transfer, slot int, kind vma.ImageType, where vma.Placement) (vma.Image, error) {
	color := &builtInColors[slot]
	image, err := g.createImage(vma.ImageDesc{
		Name: fmt.Sprintf("built-in %s (%v)", color.name, kind), Format: vk.FormatR8g8b8a8Unorm,
		Type: kind, Width: 1, Height: 1, Usage: vma.ImageSampled | vma.ImageTransferDst, Placement: where, Movable: g.followsMoves,
	})
	if err != nil {
		return 0, err
	}
	if err = t.Clear(image, color.rgba, frame.AnyShader); err != nil {
		g.releaseImage(image)
		return 0, err
	}
	return image, nil
}

func (g *device) releaseBuiltIns() {
	g.endBuiltIns(false)
	for slot, kind := range g.allBuiltIns {
		g.releaseImage(g.builtIns.images[slot][kind])
	}
}

// viewOf returns the default view of a live image.
func (g *device) viewOf(image vma.Image) uint64 {
	info, _ := g.allocator.Image(image)
	return cshim.Raw(info.View)
}

// homeOf returns the heap that an image belongs in, also if it has spilled.
func (g *device) homeOf(image *vma.ImageInfo) int {
	home, heaps := int(g.shim.Types[image.MemoryType].Heap), g.allocator.Properties().Heaps
	for i, h := range heaps {
		if image.Spilled && h.DeviceLocal && (!heaps[home].DeviceLocal || h.Size > heaps[home].Size) {
			home = i
		}
	}
	return home
}

// BuiltIn returns the descriptor of a built-in slot, such as [NormalSlot], for a
// view type. It lasts until the manager closes. With frame.Config.FollowMoves, ask
// again in each frame whose [frame.Frame.Moved] lists any image.
func (m *Manager) BuiltIn(slot uint32, kind vma.ImageType, sampling vma.SamplerDesc) (Descriptor, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return Descriptor{}, opError("built-in", vma.ErrClosed)
	}
	found, err := m.gpu.builtIn(slot, kind, &sampling, true)
	if err == nil { // it may have moved, or moved back, since the last BeginFrame
		found.View = cshim.As[vk.ImageView](m.gpu.viewOf(m.gpu.builtIns.images[slot][kind]))
	}
	return found, opError("built-in", err)
}

// builtIn is safe on any goroutine during a frame. lends says that the engine gets the view.
func (g *device) builtIn(slot uint32, kind vma.ImageType, sampling *vma.SamplerDesc, lends bool) (Descriptor, error) {
	switch {
	case slot >= builtInSlots:
		return Descriptor{}, fault.Invalid("slot %d is not built in", slot)
	case kind > vma.Image3D || g.builtIns.views[slot][kind] == 0:
		return Descriptor{}, fault.Unsupported("the device has no %v views", kind)
	}
	sampler, err := g.sampler(*sampling)
	if err != nil {
		return Descriptor{}, err
	}
	if isLent := &g.builtIns.isLent[slot][kind]; lends && !isLent.Load() {
		isLent.Store(true)
	}
	return Descriptor{View: cshim.As[vk.ImageView](g.builtIns.views[slot][kind]), Sampler: cshim.As[vk.Sampler](sampler)}, nil
}
