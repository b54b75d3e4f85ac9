package engine

import (
	"errors"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// Each of the driver's calls fails in turn. The teardown finds what that leaks.
func TestAFailedCreationLeavesNothing(t *testing.T) {
	r := newRig(t, renderer.Config{})
	a, m := r.Allocator, r.Renderer.Textures()
	const unorm = vk.FormatR8g8b8a8Unorm
	texels, _ := r.buffer(vma.BufferDesc{Name: "texels", Size: 64, Usage: vma.BufferUniformTexel})
	shared := vma.ImageDesc{
		Name: "shared", Format: vk.FormatR8g8b8a8Srgb, ViewFormats: [3]vk.Format{unorm}, Width: 8, Height: 8,
		Usage: vma.ImageSampled | vma.ImageStorage, Placement: vma.Placement{Export: true},
	}
	exported := r.image(shared)
	memory := gputest.Must(a.Export(exported))(t)
	defer memory.Close()
	imported := shared
	imported.Placement = vma.Placement{Import: &memory}
	once := func(resource vma.Resource, err error) error {
		if err != nil {
			return err
		}
		return a.Destroy(resource)
	}
	for name, create := range map[string]func() error{
		"buffer view": func() error {
			return once(a.CreateBufferView(vma.BufferViewDesc{Name: "view", Buffer: texels, Format: unorm}))
		},
		"image view":     func() error { return once(a.CreateView(vma.ViewDesc{Name: "view", Image: exported, Format: unorm})) },
		"exported image": func() error { return once(a.CreateImage(shared)) },
		"imported image": func() error { return once(a.CreateImage(imported)) },
		"shadow cubes": func() error {
			id, err := m.CreateTarget(texture.TargetDesc{Name: "shadows", Format: vk.FormatD16Unorm, Width: 8, Height: 8, Cube: true, Layers: 2})
			if err != nil {
				return err
			}
			return m.Release(id)
		},
	} {
		gputest.Check(t, create())
		before := r.GPU.FallibleCalls()
		gputest.Check(t, create())
		calls, failures := r.GPU.FallibleCalls()-before, 0
		for n := 1; n <= calls; n++ {
			r.GPU.FailCall(n, vk.ErrorOutOfHostMemory)
			if err := create(); errors.Is(err, vma.ErrOutOfMemory) {
				failures++
			} else if err != nil {
				t.Errorf("%s, with call %d failing: %v", name, n, err)
			}
			r.GPU.ClearFailures()
		}
		gputest.Equal(t, name+" failed at least once", failures > 0, true)
	}
}
