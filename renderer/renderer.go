package renderer

import (
	"context"
	"errors"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// Config configures each layer. The zero Config works.
type Config struct {
	Memory   vma.Config
	Frames   frame.Config
	Textures texture.Config
	Screen   ScreenConfig
}

// Renderer owns one of each layer.
type Renderer struct {
	device    *Device
	allocator *vma.Allocator
	loop      *frame.Loop
	textures  *texture.Manager
	buffers   *Buffers
	screen    *Screen
	history   history
	closed    bool
}

// New starts a renderer. The device needs Vulkan 1.3 with the features
// TimelineSemaphore and Synchronization2, and must outlive the renderer.
func New(device *Device, config Config) (*Renderer, error) {
	if device == nil {
		return nil, opError("new", fault.Invalid("the device is nil"))
	}
	if device.closed {
		return nil, opError("new", fault.New(vma.ErrClosed, "the device is closed"))
	}
	r := &Renderer{device: device}
	device.renderers.Add(1)
	if err := r.create(&config); err != nil {
		return nil, errors.Join(opError("new", err), r.Close())
	}
	return r, nil
}

func (r *Renderer) create(config *Config) (err error) {
	if r.allocator, err = vma.New(r.device.Vulkan, config.Memory); err != nil {
		return err
	}
	if config.Frames.TransferQueue.Queue == nil {
		config.Frames.TransferQueue = r.device.Transfer
	}
	if r.loop, err = frame.New(r.allocator, r.device.Queue, config.Frames); err != nil {
		return err
	}
	if r.textures, err = texture.New(r.loop, config.Textures); err != nil {
		return err
	}
	if r.buffers, err = newBuffers(r.loop); err != nil {
		return err
	}
	r.screen, err = newScreen(r.loop, config.Screen)
	return err
}

// Close abandons any open frame, waits for the GPU and frees everything, also
// after a device loss. Textures, managed buffers and screen targets are the
// renderer's to free. What the engine made on the allocator and left is freed
// too, and reported in a [*vma.LeakError]. A second Close does nothing.
//
// If the GPU or a texture source is still at work after the loop's WaitLimit, the error wraps
// [context.DeadlineExceeded], the memory stays, and Close can be called again.
func (r *Renderer) Close() error {
	if r.closed {
		return nil
	}
	if r.loop != nil && r.loop.Busy() {
		return opError("close", fault.New(frame.ErrOrder, "not allowed in a transfer scope or a release callback"))
	}
	var errs []error
	if r.screen != nil {
		r.screen.close()
	}
	if r.textures != nil {
		err := r.textures.Close()
		if errs = append(errs, err); errors.Is(err, context.DeadlineExceeded) {
			return errors.Join(errs...)
		}
	}
	if r.loop != nil {
		err := r.loop.Close()
		if errs = append(errs, err); errors.Is(err, context.DeadlineExceeded) {
			return errors.Join(errs...)
		}
	}
	r.closed = true
	defer r.device.renderers.Add(-1)
	if r.buffers != nil {
		errs = append(errs, r.buffers.close())
	}
	if r.allocator != nil {
		errs = append(errs, r.allocator.Close())
	}
	return errors.Join(errs...)
}

// Allocator returns the allocator, for buffers and images of the engine's own.
func (r *Renderer) Allocator() *vma.Allocator { return r.allocator }

// Loop returns the frame loop, for deferred release, immediate scopes, waits
// and defragmentation. Frames begin with [Renderer.BeginFrame], not on the loop.
func (r *Renderer) Loop() *frame.Loop { return r.loop }

// Uploader returns the loop's uploader, which any goroutine may use.
func (r *Renderer) Uploader() *frame.Uploader { return r.loop.Uploader() }

// Textures returns the texture manager.
func (r *Renderer) Textures() *texture.Manager { return r.textures }

// Buffers returns the managed buffers.
func (r *Renderer) Buffers() *Buffers { return r.buffers }

// Screen returns the depth image and G-buffer.
func (r *Renderer) Screen() *Screen { return r.screen }

// Frame is a frame that is being recorded.
type Frame struct {
	frame.Frame
	textures texture.Draw
	buffers  *Buffers
}

// Textures returns the frame's texture lookups.
func (f Frame) Textures() texture.Draw { return f.textures }

// BeginFrame waits for the oldest frame in flight, collects releases, resets
// the rings, uploads textures and syncs their descriptors, in that order.
func (r *Renderer) BeginFrame(ctx context.Context) (Frame, error) {
	f, err := r.loop.BeginFrame(ctx)
	if err != nil {
		return Frame{}, err
	}
	r.history.record(f.Budgets(), r.totals())
	r.screen.follow(f)
	draw, err := r.textures.BeginFrame(f)
	if err != nil {
		return Frame{}, errors.Join(err, r.loop.Abandon(f))
	}
	r.buffers.tend(f.Budgets())
	return Frame{f, draw, r.buffers}, nil
}

// Submit submits a frame, with any semaphores of the engine's; see [frame.Loop.Submit].
func (r *Renderer) Submit(f Frame, semaphores ...frame.Sync) (frame.Serial, error) {
	return r.loop.Submit(f.Frame, semaphores...)
}

// End ends a frame for the host to submit; see [frame.Loop.End].
func (r *Renderer) End(f Frame) (frame.Submission, error) { return r.loop.End(f.Frame) }

// Abandon ends a frame without running it; see [frame.Loop.Abandon].
func (r *Renderer) Abandon(f Frame) error { return r.loop.Abandon(f.Frame) }

// Stats gathers the statistics of each layer.
type Stats struct {
	Memory   vma.Stats
	Frames   frame.Stats
	Textures texture.Stats
	Buffers  BufferStats
}

// Stats walks all memory blocks. For each frame, the loop's and the texture
// manager's own are cheaper.
func (r *Renderer) Stats() Stats {
	return Stats{r.allocator.Stats(), r.loop.Stats(), r.textures.Stats(), r.buffers.Stats()}
}
