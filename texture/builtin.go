package texture

import (
	"context"
	"fmt"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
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
	images []vma.Image
	views  [builtInSlots][viewKinds]uint64 // zero for cube arrays on a device without them
}

func (m *Manager) createBuiltIns() error {
	ctx, cancel := context.WithTimeout(context.Background(), m.loop.Config().WaitLimit)
	defer cancel()
	return m.loop.Immediate(ctx, func(t frame.Transfer) error {
		for slot, color := range builtInColors {
			for kind := range vma.ImageType(viewKinds) {
				if kind == vma.ImageCubeArray && !m.allocator.Device().Features.Has(vma.CubeArrays) {
					continue
				}
				image, err := m.allocator.CreateImage(vma.ImageDesc{
					Name: fmt.Sprintf("built-in %s (%v)", color.name, kind), Format: vk.FormatR8g8b8a8Unorm,
					Type: kind, Width: 1, Height: 1, Usage: vma.ImageSampled | vma.ImageTransferDst,
				})
				if err != nil {
					return err
				}
				m.builtIns.images = append(m.builtIns.images, image)
				info, err := m.allocator.Image(image)
				if err == nil {
					err = t.Clear(image, color.rgba, frame.AnyShader)
				}
				if err != nil {
					return err
				}
				m.builtIns.views[slot][kind] = cshim.Raw(info.View)
				m.budget.heap = int(m.shim.Types[info.MemoryType].Heap)
			}
		}
		return nil
	})
}
