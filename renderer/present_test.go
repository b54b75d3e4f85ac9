package renderer_test

import (
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/swapchain"
	"github.com/vkdepot/vkdepot/vma"
)

func TestPresentAndRecreate(t *testing.T) {
	s := newScene(newRig(t, simgpu.Lavapipe(), renderer.Config{}, swapchain.Extensions))
	window := Must(swapchain.Open(s.Device))(t)
	defer func() { Check(t, window.Close()) }()
	m := s.newMesh(renderer.Streaming, nil, quadIndices(0), albedo(1, 0.2, 0))
	acquired := []vk.Semaphore{Must(window.Semaphore())(t), Must(window.Semaphore())(t)} // by frame in flight
	s.GPU.Record()

	for _, size := range [][2]int{{64, 48}, {20, 90}} {
		width, height := size[0], size[1]
		var images []vma.Image
		var rendered []vk.Semaphore // by image
		externals := Must(window.Resize(width, height))(t)
		for _, external := range externals {
			desc := vma.ImageDesc{Name: "swapchain", Format: swapchain.Format, Width: width, Height: height, Usage: swapchain.Usage}
			images, rendered = append(images, Must(s.Allocator.RegisterImage(external, desc))(t)), append(rendered, Must(window.Semaphore())(t))
		}
		Check(t, s.screen.Resize(width, height))

		var pictures []*frame.Readback
		for i := range 2*len(images) + 1 { // so that images come round again
			f := s.begin()
			wait := acquired[f.Index()]
			index := Must(window.Acquire(wait))(t)
			Check(t, s.buffers.Update(m.vertices, quad(i%4, i%4+1, 0.2, 1)))
			pictures = append(pictures, s.render(f, images[index], func(draw func(mesh)) { draw(m) }))
			Check(t, f.Transfer(func(tr frame.Transfer) error { return tr.Transition(images[index], frame.Present) }))
			serial := Must(s.Renderer.Submit(f,
				frame.Sync{Semaphore: rendered[index], Signal: true}, frame.Sync{Semaphore: wait, Stages: cshim.StageColorOutput}))(t)
			Check(t, window.Present(index, rendered[index]))

			calls := s.GPU.Calls()
			submit, barriers := simgpu.Only[simgpu.Submit](calls)[0], simgpu.Only[simgpu.ImageBarrier](calls)
			Equal(t, "waits", submit.Waits, []simgpu.SemaphoreValue{{Semaphore: Raw(wait)}})
			signals := map[bool]uint64{}
			for _, signal := range submit.Signals {
				signals[signal.Semaphore == Raw(rendered[index])] = signal.Value
			}
			Equal(t, "signals, by whether they are the engine's", signals, map[bool]uint64{true: 0, false: uint64(serial)})
			last := barriers[len(barriers)-1]
			Equal(t, "last image", last.Image, Raw(externals[index]))
			Equal(t, "its layout", last.NewLayout, vk.ImageLayoutPresentSrc)
		}
		for _, image := range images {
			Check(t, s.Loop.Release(image))
		}
		s.Drain()
		for i, picture := range pictures {
			want := [4]pixel{background, background, background, background}
			want[i%4] = pixel{255, 51, 0, 51}
			s.wantPicture(picture, columns(width, height, want))
		}
	}
}
