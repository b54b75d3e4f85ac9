package renderer_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func TestTheEngineCannotEndWhatTheRendererShowsIt(t *testing.T) {
	r := Renderer(t, simgpu.Lavapipe(), renderer.Config{}).Renderer
	Check(t, r.Screen().Resize(8, 8))
	id := Must(r.Textures().Register("tile", &texture.Bitmap{Width: 1, Height: 1, Pixels: make([]byte, 4)}))(t)
	Check(t, r.Textures().Preload(t.Context(), id))
	target := Must(r.Textures().CreateTarget(texture.TargetDesc{Name: "mirror", Format: vk.FormatR8g8b8a8Unorm, Width: 4, Height: 4}))(t)

	f := Must(r.BeginFrame(t.Context()))(t)
	for _, owned := range []vma.Resource{
		f.Uniform().Handle(), f.Vertex().Handle(), f.Staging().Handle(),
		r.Screen().Depth().Image, r.Screen().GBuffer()[0].Image,
		Must(r.Textures().Image(id))(t), Must(r.Textures().Image(target))(t),
	} {
		WantError(t, r.Loop().Release(owned), vma.ErrInUse, "belongs to the library")
		WantError(t, r.Allocator().Destroy(owned), vma.ErrInUse, "belongs to the library")
	}
	Check(t, f.Transfer(r.Screen().Attach))
	Must(r.Submit(f))(t)
}
