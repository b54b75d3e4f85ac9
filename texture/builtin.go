package texture

import (
	"context"
	"fmt"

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
	heap   int // where textures live
	images []vma.Image
	views  [builtInSlots][viewKinds]uint64 // zero for cube arrays on a device without them
}

func (g *device) createBuiltIns() error {
	ctx, cancel := context.WithTimeout(context.Background(), g.loop.Config().WaitLimit)
	defer cancel()
	return g.loop.Immediate(ctx, func(t frame.Transfer) error {
		for slot, color := range builtInColors {
			for kind := range vma.ImageType(viewKinds) {
				if kind == vma.ImageCubeArray && !g.has(vma.CubeArrays) {
					continue
				}
				image, err := g.allocator.CreateImage(vma.ImageDesc{
					Name: fmt.Sprintf("built-in %s (%v)", color.name, kind), Format: vk.FormatR8g8b8a8Unorm,
					Type: kind, Width: 1, Height: 1, Usage: vma.ImageSampled | vma.ImageTransferDst,
				})
				if err != nil {
					return err
				}
				g.builtIns.images = append(g.builtIns.images, image)
				info, err := g.allocator.Image(image)
				if err == nil {
					err = t.Clear(image, color.rgba, frame.AnyShader)
				}
				if err != nil {
					return err
				}
				g.builtIns.views[slot][kind] = cshim.Raw(info.View)
				g.builtIns.heap = int(g.shim.Types[info.MemoryType].Heap)
			}
		}
		return nil
	})
}

// BuiltIn returns the descriptor of a built-in slot, such as [NormalSlot], for a
// view type. It lasts until the manager closes.
func (m *Manager) BuiltIn(slot uint32, kind vma.ImageType, sampling vma.SamplerDesc) (Descriptor, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return Descriptor{}, opError("built-in", vma.ErrClosed)
	}
	found, err := m.gpu.builtIn(slot, kind, &sampling)
	return found, opError("built-in", err)
}

func (g *device) builtIn(slot uint32, kind vma.ImageType, sampling *vma.SamplerDesc) (Descriptor, error) {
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
	return Descriptor{View: cshim.As[vk.ImageView](g.builtIns.views[slot][kind]), Sampler: cshim.As[vk.Sampler](sampler)}, nil
}
