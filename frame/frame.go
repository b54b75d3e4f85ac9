package frame

import (
	"context"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/vma"
)

// Frame is a frame that is being recorded. Once it has ended, its rings have
// no room, its command buffer is nil, and its other calls give [ErrOrder].
type Frame struct {
	loop  *Loop
	token uint64
}

// BeginFrame starts a frame. It waits for the oldest frame in flight, frees what
// has retired, resets that frame's rings, refreshes the budgets, and moves
// resources that have spilled or are being defragmented. If it fails, no frame is open.
func (l *Loop) BeginFrame(ctx context.Context) (Frame, error) {
	if err := l.begin(ctx); err != nil {
		return Frame{}, opError("begin", err)
	}
	return Frame{l, l.frameToken}, nil
}

func (l *Loop) begin(ctx context.Context) error {
	r := &l.frames[l.frameIndex()]
	if err := l.start(ctx, r); err != nil {
		return err
	}
	for _, ring := range r.rings() {
		ring.open()
	}
	l.frameToken = l.newToken()
	l.staging.age()
	l.readbacks.age()
	l.uploader.staging.age()
	if l.budgets = l.allocator.AppendBudgets(l.budgets[:0]); len(l.budgets) == 0 {
		l.finish(false)
		return vma.ErrClosed // the allocator is, and the rings with it
	}
	err := l.defragment()
	if err != nil {
		l.finish(false)
	}
	return err
}

// start opens a recording once the GPU has finished its last submission.
func (l *Loop) start(ctx context.Context, r *recording) error {
	if err := l.checkIdle(); err != nil {
		return err
	}
	if err := l.timeline.wait(ctx, r.serial); err != nil {
		return err
	}
	l.collect()
	if err := l.shim.Begin(r.main); err != nil {
		return l.timeline.note(err)
	}
	for _, memory := range l.queued.aliased { // an abandoned frame undoes that
		l.evictForQueued(memory)
	}
	l.open, r.hasPrologue = r, false
	return nil
}

func (l *Loop) frameIndex() int { return int(l.frameCount % uint64(len(l.frames))) }

// IsOpen reports whether the frame is still being recorded.
func (f Frame) IsOpen() bool { return f.loop != nil && f.loop.frameToken == f.token }

// CommandBuffer returns the frame's command buffer, which is recording.
func (f Frame) CommandBuffer() vk.CommandBuffer {
	if !f.IsOpen() {
		return nil
	}
	return cshim.As[vk.CommandBuffer](f.loop.open.main.Buffer)
}

// Index tells which of the frames in flight this is, from zero, for choosing
// among an engine's own per-frame objects. The GPU has finished with the last
// frame of that index.
func (f Frame) Index() int {
	if !f.IsOpen() {
		return 0
	}
	return f.loop.frameIndex()
}

// Uniform returns the ring for uniform data.
func (f Frame) Uniform() *Ring {
	if !f.IsOpen() {
		return new(Ring)
	}
	return f.loop.open.uniform.lend()
}

// Vertex returns the ring for vertices, indices, storage and indirect commands.
func (f Frame) Vertex() *Ring {
	if !f.IsOpen() {
		return new(Ring)
	}
	return f.loop.open.vertex.lend()
}

// Staging returns the ring that uploads pass through.
func (f Frame) Staging() *Ring {
	if !f.IsOpen() {
		return new(Ring)
	}
	return f.loop.open.staging
}

// Budgets returns each heap's budget as of BeginFrame, in a slice that the next
// BeginFrame overwrites.
func (f Frame) Budgets() []vma.Budget {
	if !f.IsOpen() {
		return nil
	}
	return f.loop.budgets
}

// Transfer records copies and layout changes at this point of the frame. The
// caller promises that no rendering is active. The commands reach the command
// buffer when do returns, with or without an error.
func (f Frame) Transfer(do func(Transfer) error) error {
	if err := f.check(f.loop); err != nil {
		return opError("transfer", err)
	}
	return f.loop.transfer(do)
}

func (f Frame) check(l *Loop) error {
	switch {
	case !f.IsOpen() || f.loop != l:
		return errEnded
	case l.callbacks > 0:
		return errInCallback
	case l.transferToken != 0:
		return errInTransfer
	}
	return nil
}
