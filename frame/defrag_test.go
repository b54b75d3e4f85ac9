package frame_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// sparse is a heap in which one resource in four is left.
type sparse struct {
	*Rig
	t       *testing.T
	buffers map[vma.Buffer][]byte
	images  map[vma.Image][]byte
	views   []vma.View
}

var tinyRings = frame.Config{UniformSize: 4096, VertexSize: 4096, StagingSize: 4096}

func fragment(t *testing.T, profile simgpu.Profile, blockSize uint64, count, size int) *sparse {
	r := Allocator(t, profile, vma.Config{BlockSize: blockSize}).WithLoop(tinyRings)
	s := &sparse{Rig: r, t: t, buffers: map[vma.Buffer][]byte{}, images: map[vma.Image][]byte{}}
	var doomed []vma.Resource
	r.Immediate(func(x frame.Transfer) error {
		for i := range count {
			buffer := Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "mesh", Size: uint64(size), Usage: vma.BufferVertex, Movable: true}))(t)
			desc := rgba(128, size/(128*4))
			desc.Movable = true
			image := Must(r.Allocator.CreateImage(desc))(t)
			if i%4 != 0 {
				doomed = append(doomed, buffer, image)
				continue
			}
			s.buffers[owned(t, r, buffer)], s.images[owned(t, r, image)] = Pattern(size, 2*i), Pattern(size, 2*i+1)
			s.views = append(s.views, Must(r.Allocator.CreateView(vma.ViewDesc{Name: "extra", Image: image}))(t))
			Check(t, x.UploadBuffer(buffer, 0, s.buffers[buffer], frame.VertexInput))
			Check(t, x.UploadImage(image, s.images[image], frame.FragmentShader))
		}
		return nil
	})
	for _, resource := range doomed {
		Check(t, r.Allocator.Destroy(resource))
	}
	return s
}

// blockBytes is of the heap that the resources are in, which is the first in every profile.
func (s *sparse) blockBytes() uint64 { return s.Allocator.AppendBudgets(nil)[0].BlockBytes }

func (s *sparse) verify() {
	s.t.Helper()
	for h, want := range s.buffers {
		Equal(s.t, "buffer", s.ReadBuffer(h, 0, uint64(len(want))), want)
	}
	for h, want := range s.images {
		Equal(s.t, "image", s.ReadImage(h, frame.Region{}), want)
	}
}

// beginMoving returns the first frame that moves both a buffer and an image.
func (s *sparse) beginMoving() (frame.Frame, vma.Buffer, vma.Image) {
	s.Loop.Defragment(1 << 20)
	f := begin(s.t, s.Rig)
	buffers, images := f.Moved()
	if len(buffers) == 0 || len(images) == 0 {
		s.t.Fatalf("%d buffers and %d images moved", len(buffers), len(images))
	}
	return f, buffers[0], images[0]
}

func (s *sparse) expectToHalve(budget uint64, frames int) {
	before := s.blockBytes()
	s.Loop.Defragment(budget)
	for range frames {
		moved := s.Loop.Stats().MovedBytes
		s.Frame(nil)
		if moved = s.Loop.Stats().MovedBytes - moved; moved > budget {
			s.t.Fatalf("%d bytes moved in one frame", moved)
		}
	}
	after, moved := s.blockBytes(), s.Loop.Stats().MovedBytes
	if s.t.Logf("block bytes fell from %d to %d, with %d moved", before, after, moved); after > before/2 {
		s.t.Error("that is less than half")
	}
	for range 10 {
		s.Frame(nil)
	}
	Equal(s.t, "bytes moved once it has settled", s.Loop.Stats().MovedBytes, moved)
	Equal(s.t, "idle waits", s.GPU.Count("vkQueueWaitIdle")+s.GPU.Count("vkDeviceWaitIdle"), 0)
	s.verify()
}

func TestDefragmentationHalvesASparseHeap(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		s := fragment(t, profile, 4<<20, 256, 64<<10)
		s.expectToHalve(512<<10, 80)
		for _, view := range s.views {
			Equal(t, "its view is alive", s.GPU.Alive(Raw(Must(s.Allocator.View(view))(t))), true)
		}
	})
}

func TestALoweredBudgetMovesOnlyWhatIsFollowed(t *testing.T) {
	s := fragment(t, Card(4<<30), 4<<20, 256, 64<<10)
	s.Loop.Defragment(64 << 10)
	s.Frame(nil) // which leaves a plan that names them all
	s.Loop.Defragment(0)
	for h := range s.images {
		s.Allocator.Follow(h)
	}
	budget := s.blockBytes() / 2
	s.GPU.SetBudget(0, budget)
	for range 20 {
		f := begin(t, s.Rig)
		buffers, _ := f.Moved()
		Equal(t, "buffers moved", len(buffers), 0)
		Must(s.Loop.Submit(f))(t)
	}
	Equal(t, "within the budget while the buffers stay", s.blockBytes() <= budget, false)
	for h := range s.buffers {
		s.Allocator.Follow(h)
	}
	for range 40 {
		s.Frame(nil)
	}
	Equal(t, "within the budget", s.blockBytes() <= budget, true)
	s.verify()
}

func TestDefragmentationCopesWithTheDefaultGrowingBlocks(t *testing.T) {
	for _, count := range []int{100, 230} {
		t.Run(fmt.Sprint(count), func(t *testing.T) {
			fragment(t, simgpu.Named("nvidia-rebar"), 0, count, 1<<20).expectToHalve(16<<20, 40)
		})
	}
}

// Whatever was freed, in whatever order, little more than the contents remains.
func TestDefragmentationPacksAnyPattern(t *testing.T) {
	const block, size = 256 << 10, 16 << 10
	for _, name := range []string{"nvidia-rebar", "lavapipe"} {
		r := Allocator(t, simgpu.Named(name), vma.Config{BlockSize: block}).WithLoop(tinyRings)
		for seed := range uint64(25) {
			random := rand.New(rand.NewPCG(seed, 0))
			all := Must(r.Allocator.CreateBuffers(nil, slices.Repeat([]vma.BufferDesc{{Name: "mesh", Size: size, Usage: vma.BufferVertex, Movable: true}}, 200)))(t)
			random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
			kept := 5 + random.IntN(60)
			Check(t, r.Allocator.DestroyBuffers(all[kept:]))
			r.Loop.Defragment(4 * size)
			for range 60 {
				r.Frame(nil)
				r.Drain()
			}
			if heap := r.Allocator.Stats().Heaps[0]; heap.BlockBytes-heap.AllocationBytes > block+block/2 {
				t.Errorf("%s, seed %d: %+v", name, seed, heap)
			}
			Check(t, r.Allocator.DestroyBuffers(all[:kept]))
		}
	}
}

func TestNothingMovesUnlessItOptedIn(t *testing.T) {
	r := Allocator(t, simgpu.Named("nvidia-rebar"), vma.Config{BlockSize: 1 << 20}).WithLoop(tinyRings)
	for i := range 64 {
		if h := newBuffer(t, r, 64<<10); i%4 != 0 {
			Check(t, r.Loop.Release(h))
		}
	}
	r.Loop.Defragment(1 << 30)
	for range 5 {
		r.Frame(nil)
	}
	Equal(t, "bytes moved", r.Loop.Stats().MovedBytes, 0)
}

func TestDestroyingInTheMiddleOfAMoveIsSafe(t *testing.T) {
	for name, destroy := range map[string]func(*sparse, vma.Resource) error{
		"Destroy": func(s *sparse, r vma.Resource) error { return s.Allocator.Destroy(r) },
		"Reclaim": func(s *sparse, r vma.Resource) error { return s.Allocator.Reclaim(Must(s.Allocator.Retire(r))(s.t)) },
		"Release": func(s *sparse, r vma.Resource) error { return s.Loop.Release(r) },
	} {
		t.Run(name, func(t *testing.T) {
			s := fragment(t, simgpu.Named("nvidia-rebar"), 4<<20, 128, 64<<10)
			s.GPU.Hold()
			f, buffer, image := s.beginMoving()
			target := object(t, s.Rig, buffer)
			Check(t, destroy(s, buffer))
			Check(t, destroy(s, image))
			delete(s.buffers, buffer)
			delete(s.images, image)
			diesAt(t, s.Rig, target, submit(t, s.Rig, f))
			s.GPU.Resume()
			s.verify()
		})
	}
}

func TestAQueuedCopyOutlastsItsSourcesAbandonedMove(t *testing.T) {
	s := fragment(t, simgpu.Named("nvidia-rebar"), 4<<20, 128, 64<<10)
	f, src, _ := s.beginMoving()
	dst := newBuffer(t, s.Rig, 64)
	Check(t, s.Loop.QueueCopy(frame.BufferCopy{Dst: dst, Src: src, Size: 64, Use: frame.VertexInput}))
	Check(t, s.Loop.Release(src))
	Check(t, s.Loop.Abandon(f))
	Equal(t, "bytes", s.ReadBuffer(dst, 0, 64), s.buffers[src][:64])
}

func TestAnAbandonedFrameMovesEverythingBack(t *testing.T) {
	s := fragment(t, simgpu.Named("nvidia-rebar"), 4<<20, 128, 64<<10)
	homes := map[vma.Buffer]uint64{}
	for h := range s.buffers {
		homes[h] = object(t, s.Rig, h)
	}
	f, buffer, image := s.beginMoving()
	late := Must(s.Allocator.CreateView(vma.ViewDesc{Name: "made during the move", Image: image}))(t)
	Check(t, s.Loop.Abandon(f))
	Equal(t, "its vk.Buffer", object(t, s.Rig, buffer), homes[buffer])
	s.verify()
	Equal(t, "the late view is alive", s.GPU.Alive(Raw(Must(s.Allocator.View(late))(t))), true)

	next := begin(t, s.Rig)
	_, images := next.Moved()
	Equal(t, "first image that the next frame reports", images[0], image)
	submit(t, s.Rig, next)
	s.expectToHalve(1<<20, 60)
}

func TestAQueuedUploadFollowsAMove(t *testing.T) {
	s := fragment(t, simgpu.Named("nvidia-rebar"), 4<<20, 128, 64<<10)
	for h, data := range s.buffers {
		copy(data[10:], "queued before")
		Check(t, s.Loop.QueueUpload(h, 10, data[10:30], frame.VertexInput))
	}
	f, buffer, _ := s.beginMoving()
	copy(s.buffers[buffer][100:], "queued during")
	Check(t, s.Loop.QueueUpload(buffer, 100, s.buffers[buffer][100:120], frame.VertexInput))
	submit(t, s.Rig, f)
	s.verify()
}

func TestAnotherGoroutineAllocatesDuringDefragmentation(t *testing.T) {
	s := fragment(t, simgpu.Named("nvidia-rebar"), 4<<20, 256, 64<<10)
	s.Loop.Defragment(256 << 10)
	var wg sync.WaitGroup
	for range 60 {
		wg.Go(func() {
			var made []vma.Buffer
			for range 20 {
				h, err := s.Allocator.CreateBuffer(vma.BufferDesc{Name: "visitor", Size: 10000, Usage: vma.BufferIndex, Movable: true})
				if made = append(made, h); err != nil {
					t.Error(err)
				}
			}
			if err := s.Allocator.DestroyBuffers(made); err != nil {
				t.Error(err)
			}
		})
		s.Frame(nil)
	}
	wg.Wait()
	if s.Loop.Stats().MovedBytes == 0 {
		t.Error("nothing moved")
	}
	s.verify()
}
