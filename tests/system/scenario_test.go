package system

import (
	"bytes"
	"cmp"
	"image"
	"image/png"
	"slices"
	"testing"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// scenario uses each feature once. A step that fails can be run again.
type scenario struct {
	t       *testing.T
	gpu     *simgpu.GPU
	options renderer.DeviceOptions
	device  *renderer.Device
	r       *renderer.Renderer
	probe   probe

	owned    []vma.Resource
	pool     vma.Pool
	poolErr  error
	raw      vma.Allocation
	batch    []vma.Buffer
	image    vma.Image
	cached   vma.Buffer
	managed  [2]renderer.Buffer
	textures [4]texture.ID
	movies   [2]texture.MovieID
}

type step struct {
	name string
	run  func() error
}

// The colours of the textures, the managed buffers and the moved buffer.
var colors = [...]rgba{{10, 1, 1, 255}, {20, 2, 2, 255}, {30, 3, 3, 255}, {40, 4, 4, 255}, {50, 5, 5, 255}, {60, 6, 6, 255}, {70, 7, 7, 255}}

func own[R vma.Resource](s *scenario, into *R) func(R, error) error {
	return func(resource R, err error) error {
		if err == nil {
			*into, s.owned = resource, append(s.owned, resource)
		}
		return err
	}
}

func (s *scenario) steps() []step {
	return slices.Concat([]step{
		{"open the device", func() (err error) { s.device, err = renderer.OpenDevice(s.options); return err }},
		{"start the renderer", func() (err error) {
			s.r, err = renderer.New(s.device, renderer.Config{
				Memory:   vma.Config{BlockSize: 256 << 10},
				Frames:   frame.Config{UniformSize: 4096, VertexSize: 4096, StagingSize: 4096, UploadSize: 4096},
				Textures: texture.Config{Slots: 16, Streaming: true, Feedback: true},
				Screen:   renderer.ScreenConfig{GBuffer: []vk.Format{vk.FormatR8g8b8a8Unorm}},
			})
			s.probe.r = s.r
			return err
		}},
		{"create the probe", s.probe.create},
	}, s.resourceSteps(), s.managedSteps(), s.textureSteps(), []step{
		{"resize", func() error { return s.r.Screen().Resize(8, 8) }},
		{"stream and defragment", s.stream},
		{"lose a level", func() error { return s.streamTo(1, s.r.Textures().SetMaxSize(1)) }},
		{"gain a level", func() error { return s.streamTo(0, s.r.Textures().SetMaxSize(0)) }},
		{"reload", func() error { return s.streamTo(0, s.r.Textures().Reload(s.textures[0])) }},
		{"draw and compare", s.draw},
		{"load a buffer", func() error { return s.load(false) }},
		{"load an image", func() error { return s.load(true) }},
		{"allocate with relief", s.squeeze},
		{"take a snapshot", func() error { return gputest.Err(s.r.Snapshot()) }},
		{"drain", func() error { return s.r.Loop().Drain(s.t.Context()) }},
	})
}

func (s *scenario) resourceSteps() []step {
	picture := vma.ImageDesc{Name: "picture", Format: vk.FormatR8g8b8a8Unorm, Width: 2, Height: 2, Levels: 2, Usage: vma.ImageSampled, Movable: true}
	a := func() *vma.Allocator { return s.r.Allocator() }
	return []step{
		{"create a pool", func() (err error) {
			s.pool, err = a().CreatePool(vma.PoolDesc{Name: "pool", BlockSize: 8192})
			return err
		}},
		{"create a batch", func() (err error) {
			desc := vma.BufferDesc{Name: "batch", Size: 4096, Usage: vma.BufferVertex, Movable: true, Placement: vma.Placement{Pool: s.pool}}
			if s.batch, err = a().CreateBuffers(nil, slices.Repeat([]vma.BufferDesc{desc}, 3)); err != nil {
				return err
			}
			s.owned = append(s.owned, s.batch[0], s.batch[2])
			return a().Destroy(s.batch[1]) // which leaves two blocks half full
		}},
		{"create an image", func() error { return own(s, &s.image)(a().CreateImage(picture)) }},
		{"create a view", func() error { return gputest.Err(a().CreateView(vma.ViewDesc{Name: "view", Image: s.image, Level: 1})) }},
		{"create a sampler", func() error { return own(s, new(vma.Sampler))(a().CreateSampler(vma.SamplerDesc{Name: "sampler"})) }},
		{"allocate", func() error {
			needs, err := a().BufferRequirements(vma.BufferDesc{Name: "alias", Size: 64, Usage: vma.BufferTransferSrc})
			if err != nil {
				return err
			}
			return own(s, &s.raw)(a().Allocate(vma.AllocationDesc{Name: "raw", Requirements: needs, Memory: vma.GPUToCPU}))
		}},
		{"alias", func() error {
			return own(s, &s.cached)(a().CreateBuffer(vma.BufferDesc{
				Name: "alias", Size: 64, Usage: vma.BufferTransferSrc, Memory: vma.GPUToCPU, Placement: vma.Placement{Alias: s.raw},
			}))
		}},
		{"write", func() error { return a().Write(s.cached, 0, colors[6][:]) }},
		{"transfer", func() error {
			return s.r.Loop().Immediate(s.t.Context(), func(t frame.Transfer) error {
				if err := t.UploadImage(s.image, make([]byte, 16), frame.CopyDestination); err != nil {
					return err
				}
				return cmp.Or(t.GenerateMips(s.image, frame.FragmentShader),
					t.CopyBuffer(frame.BufferCopy{Dst: s.batch[0], Src: s.cached, Size: 4, Use: frame.VertexInput}),
					t.CopyBuffer(frame.BufferCopy{Dst: s.batch[2], Src: s.cached, Size: 4, Use: frame.VertexInput}))
			})
		}},
	}
}

func (s *scenario) managedSteps() (steps []step) {
	for i, hint := range []renderer.Hint{renderer.Static, renderer.Dynamic} {
		h := &s.managed[i]
		steps = append(steps,
			step{"create a managed buffer", func() (err error) { *h, err = s.r.Buffers().Create("managed", renderer.Vertex, hint); return err }},
			step{"update it", func() error { return s.r.Buffers().Update(*h, colors[4+i][:]) }},
			step{"resize it", func() error { return s.r.Buffers().Resize(*h, 100) }})
	}
	return steps
}

func (s *scenario) textureSteps() (steps []step) {
	var file bytes.Buffer
	gputest.Check(s.t, png.Encode(&file, &image.NRGBA{Pix: colors[2][:], Stride: 4, Rect: image.Rect(0, 0, 1, 1)}))
	for i, source := range []texture.Source{texture.GenerateMips(solid(colors[0], 2)), solid(colors[1], 40), texture.Bytes(file.Bytes()), nil} {
		steps = append(steps, step{"register", func() (err error) { s.textures[i], err = s.r.Textures().Register("texture", source); return err }})
	}
	for i := range s.movies {
		steps = append(steps, step{"create a movie", func() (err error) {
			s.movies[i], err = s.r.Textures().CreateMovie(texture.MovieDesc{Name: "movie", Width: 2, Height: 2, Planes: i == 1})
			return err
		}})
	}
	return append(steps,
		step{"preload", func() error { return s.r.Textures().Preload(s.t.Context(), s.textures[0]) }},
		step{"update", func() error { return s.r.Textures().Update(s.textures[3], 0, 0, *solid(colors[3], 1)) }})
}

// stream runs frames until every texture has a slot. A load that fails is
// simply requested again.
func (s *scenario) stream() error {
	m, plane := s.r.Textures(), texture.Plane{Samples: make([]byte, 4)}
	s.r.Loop().Defragment(1 << 20)
	for range 1000 {
		missing := 0
		err := inFrame(s.t, s.r, func(f renderer.Frame) error {
			for _, id := range s.textures {
				if f.Textures().BindlessIndex(id) == texture.FallbackSlot {
					missing++
				}
			}
			return f.Transfer(func(t frame.Transfer) error {
				for _, id := range s.movies {
					if _, err := m.UpdateMovie(t, id, texture.Picture{Y: plane, U: plane, V: plane}); err != nil {
						return err
					}
				}
				return cmp.Or(s.r.Screen().Attach(t), s.r.Screen().Sample(t))
			})
		})
		if err != nil || missing == 0 {
			return err
		}
		if m.Stats().Loading > 0 {
			time.Sleep(5 * time.Millisecond) // so that the count of calls hardly depends on the workers
		}
	}
	s.t.Fatal("the textures never arrived")
	return nil
}

// streamTo runs frames until the first texture has settled at a level.
func (s *scenario) streamTo(level int, err error) error {
	m := s.r.Textures()
	for frames := 0; err == nil; frames++ {
		err = inFrame(s.t, s.r, func(f renderer.Frame) error {
			for _, id := range s.textures {
				f.Textures().BindlessIndexAt(id, 2)
			}
			return nil
		})
		if status := gputest.Must(m.Status(s.textures[0]))(s.t); status.Level == level && m.Stats().Changing == 0 {
			break
		} else if frames == 1000 {
			s.t.Fatalf("it never reached level %d: %+v", level, status)
		}
	}
	return err
}

// load goes through the transfer queue, in parts.
func (s *scenario) load(asImage bool) error {
	a, err := load(s.t.Context(), s.r, gputest.Pattern(4*assetWidth*9, 1), asImage)
	if err != nil {
		return err
	}
	s.owned = append(s.owned, a.resource())
	var read *frame.Readback
	err = s.r.Loop().Immediate(s.t.Context(), func(t frame.Transfer) (err error) { read, err = a.read(t); return err })
	if err != nil {
		return err
	}
	got, err := read.Wait(s.t.Context())
	if err == nil {
		gputest.Equal(s.t, "loaded bytes", got, a.want)
	}
	return err
}

// squeeze needs the memory of a release that has not been collected.
func (s *scenario) squeeze() error {
	a := s.r.Allocator()
	desc := vma.BufferDesc{Name: "large", Size: 8 * mib, Usage: vma.BufferVertex, Placement: vma.Placement{WithinBudget: true}}
	s.gpu.SetBudget(0, s.gpu.HeapUsage(0)+9*mib)
	defer s.gpu.SetBudget(0, 1<<40)
	for range 2 {
		h, err := a.CreateBuffer(desc)
		if err == nil {
			err = cmp.Or(s.r.Loop().Release(h), s.r.Loop().Wait(s.t.Context(), s.r.Loop().Submitted()))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *scenario) draw() error {
	var read *frame.Readback
	err := inFrame(s.t, s.r, func(f renderer.Frame) (err error) {
		var samples []sample
		for _, id := range s.textures {
			samples = append(samples, gputest.Must(textured(f, id))(s.t))
		}
		for _, h := range s.managed {
			b := gputest.Must(f.Buffer(h))(s.t)
			samples = append(samples, sample{b.Buffer, b.Offset, texture.BaseSlot})
		}
		for _, h := range []vma.Buffer{s.batch[0], s.batch[2]} {
			samples = append(samples, sample{gputest.Must(s.r.Allocator().Buffer(h))(s.t).Buffer, 0, texture.BaseSlot})
		}
		if _, err := f.Textures().Descriptor(s.textures[0], vma.Image2D, vma.SamplerDesc{WrapU: vma.Mirror}); err != nil {
			return err
		}
		read, err = s.probe.draw(f, samples)
		return err
	})
	if err != nil {
		return err
	}
	pixels, err := read.Wait(s.t.Context())
	if err == nil {
		var want []byte
		for _, c := range append(colors[:], colors[6]) {
			want = append(want, c[:]...)
		}
		gputest.Equal(s.t, "pixels", pixels, want)
	}
	return err
}
