package frame_test

import (
	"math"
	"sync"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

func TestRingsAreCoherentAndAlignedOnEachGPU(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Loop(t, profile, frame.Config{})
		f, limits := begin(t, r), r.Allocator.Properties().Limits
		for _, c := range []struct {
			ring            *frame.Ring
			size, alignment uint64
		}{{f.Uniform(), 512 << 10, limits.UniformAlignment}, {f.Vertex(), 1 << 20, limits.StorageAlignment}, {f.Staging(), 12 << 20, limits.CopyOffsetAlignment}} {
			Must(c.ring.Alloc(1))(t)
			s := Must(c.ring.AllocAligned(3, 1))(t) // which cannot weaken the base alignment
			Equal(t, "size", c.ring.Size(), c.size)
			Equal(t, "offset", s.Offset, c.ring.Alignment())
			Equal(t, "misalignment", s.Offset%c.alignment, 0)
			Equal(t, "length and capacity", []int{len(s.Bytes), cap(s.Bytes)}, []int{3, 3})
			memory, _ := r.GPU.MemoryOf(Raw(s.Buffer))
			Equal(t, "coherent", memory.Flags&simgpu.HostCoherent, simgpu.HostCoherent)
		}
	})
}

func TestARingFillsAndNeverWraps(t *testing.T) {
	r := Loop(t, simgpu.Named("nvidia-no-rebar"), frame.Config{FramesInFlight: 1, UniformSize: 2048})
	f := begin(t, r)
	ring := f.Uniform()
	Must(ring.Alloc(1))(t)
	Equal(t, "remaining", []uint64{ring.Remaining(0), ring.Remaining(1024), ring.Remaining(12), ring.Remaining(4096)}, []uint64{1792, 1024, 1280, 0})
	for _, huge := range [][2]uint64{{math.MaxUint64, 0}, {math.MaxUint64 - 255, 0}, {1793, 0}, {1, math.MaxUint64}, {1, 1 << 63}, {1, 1<<56 + 1}, {1281, 12}} {
		WantError(t, Err(ring.AllocAligned(huge[0], huge[1])), frame.ErrRingFull, "uniform ring 0")
	}
	_, _, ok := ring.TryAlloc(math.MaxUint64)
	Equal(t, "TryAlloc of 2^64-1", ok, false)
	Equal(t, "offset for a 12-byte stride", Must(ring.AllocAligned(1280, 12))(t).Offset, 768)
	WantError(t, Err(ring.Alloc(1)), frame.ErrRingFull, "0 B of 2 KiB left")
	submit(t, r, f)

	Equal(t, "offset in the next frame", Must(begin(t, r).Uniform().Alloc(1))(t).Offset, 0)
	Equal(t, "stats", r.Loop.Stats().Uniform, frame.RingStats{Size: 2048, HighWater: 2048})
}

func TestAFrameInFlightKeepsItsRingData(t *testing.T) {
	for name, ring := range map[string]func(frame.Frame) *frame.Ring{"uniform": frame.Frame.Uniform, "vertex": frame.Frame.Vertex, "staging": frame.Frame.Staging} {
		t.Run(name, func(t *testing.T) {
			r := lavapipe(t)
			image := newImage(t, r, rgba(1, 1))
			r.GPU.Hold()
			var reads []*frame.Readback
			for i := range 5 {
				if i >= 2 {
					r.GPU.Step()
				}
				f := begin(t, r)
				s := Must(ring(f).Alloc(4))(t)
				copy(s.Bytes, Pattern(4, i))
				Check(t, f.Transfer(func(x frame.Transfer) error {
					Check(t, x.CopyToImage(image, s, []frame.Region{{}}, frame.CopySource))
					reads = append(reads, Must(x.ReadImage(image, frame.Region{}))(t))
					return nil
				}))
				submit(t, r, f)
			}
			r.GPU.Resume()
			for i, read := range reads {
				Equal(t, "what the GPU read", Must(read.Wait(t.Context()))(t), Pattern(4, i))
			}
		})
	}
}

func TestWorkersTakeChunksSideBySide(t *testing.T) {
	r := Loop(t, simgpu.Lavapipe(), frame.Config{VertexSize: 8 * 1024})
	image := newImage(t, r, rgba(256, 8))
	f := begin(t, r)
	var chunks [8]*frame.Ring
	var rows [8]frame.Slice
	var wg sync.WaitGroup
	for i := range chunks {
		wg.Go(func() {
			chunk, err := f.Vertex().Chunk(1024)
			if err == nil {
				rows[i], err = chunk.Alloc(1024)
			}
			if err != nil {
				t.Error(err)
			}
			chunks[i] = chunk
			copy(rows[i].Bytes, Pattern(1024, i))
		})
	}
	wg.Wait()
	WantError(t, Err(f.Vertex().Chunk(1)), frame.ErrRingFull)
	WantError(t, Err(chunks[0].Alloc(1)), frame.ErrRingFull, "chunk of vertex ring 0")
	var want []byte
	Check(t, f.Transfer(func(x frame.Transfer) error {
		for i, row := range rows {
			Check(t, x.CopyToImage(image, row, []frame.Region{{Y: i, Height: 1}}, frame.CopySource))
			want = append(want, Pattern(1024, i)...)
		}
		return nil
	}))
	submit(t, r, f)
	WantError(t, Err(chunks[0].Alloc(1)), frame.ErrOrder)
	Equal(t, "rows", r.ReadImage(image, frame.Region{}), want)
}
