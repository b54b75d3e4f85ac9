//go:build browser

package browser

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/report"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// play walks through a world that has more textures than its budget holds.
func play(t *testing.T) *report.Snapshot {
	rig := Renderer(t, simgpu.Named("nvidia-no-rebar"), renderer.Config{Textures: texture.Config{Slots: 512, Budget: 48 * mib}})
	r, random := rig.Renderer, rand.New(rand.NewPCG(1, 2))
	Check(t, r.Screen().Resize(1280, 720))
	pixels := make([]byte, 4*mib)
	var world []texture.ID
	for i := range 600 {
		side := 32 << random.IntN(5)
		name := fmt.Sprintf("%s/%03d.png", []string{"terrain", "props", "ships", "effects"}[i%4], i)
		world = append(world, Must(r.Textures().Register(name, &texture.Bitmap{Width: side, Height: side, Pixels: pixels}))(t))
	}
	Check(t, r.Textures().Pin(world[0]))
	Check(t, r.Textures().Queue(Must(r.Textures().Register("ui/logo.dds", texture.Bytes([]byte("DDS "))))(t)))
	Check(t, r.Textures().Queue(Must(r.Textures().Register("ui/cursor", &texture.Bitmap{Width: 8, Height: 8}))(t)))
	particles := Must(r.Buffers().Create("particles", renderer.Vertex, renderer.Streaming))(t)
	for i := range 240 {
		f := Must(r.BeginFrame(t.Context()))(t)
		for _, id := range world[2*i : 2*i+90] {
			f.Textures().BindlessIndex(id)
		}
		if i%12 == 0 {
			mesh := Must(r.Buffers().Create(fmt.Sprint("ship hull ", i/12), renderer.Vertex, renderer.Static))(t)
			Check(t, r.Buffers().Update(mesh, pixels[:1+random.IntN(2*mib)]))
			own := Must(r.Allocator().CreateBuffer(vma.BufferDesc{Name: fmt.Sprint("grass ", i/12), Size: uint64(1 + random.IntN(mib)), Usage: vma.BufferStorage}))(t)
			defer func() { Check(t, r.Loop().Release(own)) }()
		}
		Check(t, r.Buffers().Update(particles, pixels[:mib]))
		Must(f.Buffer(particles))(t)
		Must(f.Uniform().Alloc(200 << 10))(t)
		Must(f.Vertex().Alloc(960 << 10))(t)
		Must(r.Submit(f))(t)
	}
	return Must(r.Snapshot())(t)
}

func TestRunningRenderer(t *testing.T) {
	p := open(t, play(t))
	equal(t, "sections", p.texts("h2"), []string{"Heaps", "Timeline", "Blocks", "Resources", "Pools and rings", "Slots", "Textures"})
	p.wantText("#timeline", "Frames 1 to 240")
	p.wantText("#textures .bad", "ui/cursor was rejected")
	for _, scheme := range []string{"light", "dark"} {
		p.scheme(scheme)
		p.screenshot(scheme)
	}
	p.search("#resources", "g-buffer")
	equal(t, "kinds", p.column("#resources", 3), []string{"attachment", "attachment", "attachment", "attachment", "attachment"})

	p.resize(380)
	p.settle()
	equal(t, "a phone scrolls sideways", eval[bool](p, `document.documentElement.scrollWidth > document.documentElement.clientWidth`), false)
	p.screenshot("narrow")
}
