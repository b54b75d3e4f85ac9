package system

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/vma"
)

// asset is a movable buffer or image that a loader has filled.
type asset struct {
	buffer vma.Buffer
	image  vma.Image
	want   []byte
}

func (a asset) resource() vma.Resource {
	if a.buffer != 0 {
		return a.buffer
	}
	return a.image
}

func (a asset) read(x frame.Transfer) (*frame.Readback, error) {
	if a.buffer != 0 {
		return x.ReadBuffer(a.buffer, 0, uint64(len(a.want)), frame.VertexInput)
	}
	return x.ReadImage(a.image, frame.Region{})
}

func (a asset) isSpilled(allocator *vma.Allocator) bool {
	buffer, _ := allocator.Buffer(a.buffer) // one of the two is zero
	image, _ := allocator.Image(a.image)
	return buffer.Spilled || image.Spilled
}

func (a asset) object(t *testing.T, allocator *vma.Allocator) uint64 {
	if a.buffer != 0 {
		return gputest.Raw(gputest.Must(allocator.Buffer(a.buffer))(t).Buffer)
	}
	return gputest.Raw(gputest.Must(allocator.Image(a.image))(t).Image)
}

const assetWidth = 128

// load makes an asset of data, which is whole rows of an image. If it fails nothing is left.
func load(ctx context.Context, r *renderer.Renderer, data []byte, asImage bool) (a asset, err error) {
	var up *frame.Upload
	if a.want = data; asImage {
		width := assetWidth
		for len(data)/4/width > 2048 && len(data)%(8*width) == 0 {
			width *= 2
		}
		a.image, err = r.Allocator().CreateImage(vma.ImageDesc{
			Name: "loaded", Format: vk.FormatR8g8b8a8Unorm, Width: width, Height: len(data) / 4 / width, Usage: vma.ImageSampled, Movable: true,
		})
		if err == nil {
			up, err = r.Uploader().UploadImage(ctx, a.image, data, nil, frame.FragmentShader)
		}
	} else if a.buffer, err = r.Allocator().CreateBuffer(vma.BufferDesc{Name: "loaded", Size: uint64(len(data)), Usage: vma.BufferVertex, Movable: true}); err == nil {
		up, err = r.Uploader().UploadBuffer(ctx, a.buffer, 0, data, frame.VertexInput)
	}
	if err == nil {
		err = up.Wait(ctx)
	}
	if err != nil {
		_ = r.Allocator().Destroy(a.resource()) // it may be zero
		return asset{}, err
	}
	return a, nil
}

// loaders are goroutines that load assets until they are stopped.
type loaders struct {
	t     *testing.T
	ready chan asset
	stop  func()
}

func startLoaders(t *testing.T, r *renderer.Renderer, count, largest int) *loaders {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	l := &loaders{t: t, ready: make(chan asset), stop: func() { cancel(); running.Wait() }}
	t.Cleanup(l.stop)
	source, unit := gputest.Pattern(2*largest, 1), max(largest/256, 4*assetWidth)
	for seed := range uint64(count) {
		running.Go(func() {
			for random := rand.New(rand.NewPCG(seed, 3)); ctx.Err() == nil; {
				data := source[random.IntN(largest):][:unit*(1+random.IntN(largest/unit))]
				switch a, err := load(ctx, r, data, random.IntN(2) == 0); {
				case err == nil:
					select {
					case l.ready <- a:
					case <-ctx.Done():
						_ = r.Allocator().Destroy(a.resource()) // it is live
					}
				case errors.Is(err, vma.ErrOutOfMemory):
					select {
					case l.ready <- asset{}: // which waits for the render thread to move on
					case <-ctx.Done():
					}
				case ctx.Err() == nil:
					t.Error(err)
					cancel()
				}
			}
		})
	}
	go func() {
		running.Wait()
		close(l.ready)
	}()
	return l
}

// next waits for an asset, and allows no failure.
func (l *loaders) next() asset {
	a := <-l.ready
	if a.want == nil {
		l.t.Fatal("a loader failed")
	}
	return a
}

// poll returns an asset if one is ready.
func (l *loaders) poll() (asset, bool) {
	select {
	case a := <-l.ready:
		return a, a.want != nil
	default:
		return asset{}, false
	}
}
