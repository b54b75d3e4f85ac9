package frame

import (
	"cmp"
	"context"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Sync is a semaphore of the engine's that a submission waits for or signals.
type Sync struct {
	Semaphore vk.Semaphore
	// Value is for a timeline semaphore.
	Value uint64
	// Stages is a VkPipelineStageFlags2. Zero means all commands.
	Stages uint64
	// Signal makes it a signal instead of a wait.
	Signal bool
}

// Submit ends the frame, submits it and returns its serial. If the driver
// refuses, the frame is abandoned.
func (l *Loop) Submit(f Frame, semaphores ...Sync) (Serial, error) {
	if err := f.check(l); err != nil {
		return 0, opError("submit", err)
	}
	var s cshim.Submission
	l.ops = l.ops[:0]
	for _, signals := range [...]bool{false, true} {
		s.WaitCount = uint32(len(l.ops))
		for _, op := range semaphores {
			if op.Semaphore == vk.NullSemaphore {
				return 0, opError("submit", fault.Invalid("a semaphore is null"))
			}
			if op.Signal == signals {
				l.ops = append(l.ops, cshim.SemaphoreOp{
					Semaphore: cshim.Raw(op.Semaphore), Value: op.Value, Stages: cmp.Or(op.Stages, cshim.StageAllCommands),
				})
			}
		}
	}
	s.SignalCount = uint32(len(l.ops)) - s.WaitCount
	if err := l.submit(l.queue, &s); err != nil {
		return 0, opError("submit", err)
	}
	return Serial(s.Serial), nil
}

// Submission is a frame for the host to submit.
type Submission struct {
	// CommandBuffers are ended, and run in this order. The slice lasts until
	// the next End.
	CommandBuffers []vk.CommandBuffer
	// Semaphore is a timeline, to be signalled with Serial after all commands.
	Semaphore vk.Semaphore
	Serial    Serial
}

// End ends the frame and leaves submitting it to the host, which must do so on
// the loop's queue before it calls the loop again. The loop counts the frame
// as submitted, so a host that fails to submit it can only Close.
func (l *Loop) End(f Frame) (Submission, error) {
	var s cshim.Submission
	err := f.check(l)
	if err == nil {
		l.ops = l.ops[:0]
		err = l.submit(Queue{}, &s)
	}
	if err != nil {
		return Submission{}, opError("end", err)
	}
	l.lastHosted = Serial(s.Serial)
	for i, buffer := range s.Buffers {
		l.ended[i] = cshim.As[vk.CommandBuffer](buffer)
	}
	return Submission{l.ended[:s.BufferCount], cshim.As[vk.Semaphore](s.Timeline), Serial(s.Serial)}, nil
}

// Abandon ends the frame without running it. Tracked layouts are as before it
// began, and queued uploads wait for the next submission. Transfers that the
// engine recorded into it are dropped, like its draws.
func (l *Loop) Abandon(f Frame) error {
	err := f.check(l)
	if err == nil {
		l.finish(false)
	}
	return opError("abandon", err)
}

// Immediate records the transfers of do, submits them once, waits for that
// submission and frees its staging. If do fails, nothing is submitted. If ctx
// ends first the transfers still run. No frame may be open: that frame was
// recorded earlier but would run later.
func (l *Loop) Immediate(ctx context.Context, do func(Transfer) error) error {
	return opError("immediate", l.runImmediate(ctx, do))
}

func (l *Loop) runImmediate(ctx context.Context, do func(Transfer) error) error {
	if err := l.start(ctx, &l.immediate); err != nil {
		return err
	}
	defer func() {
		if l.open != nil {
			l.finish(false)
		}
		l.collect()
		l.staging.settle()
		l.readbacks.settle()
	}()
	if err := l.transfer(do); err != nil {
		return err
	}
	l.ops = l.ops[:0]
	if err := l.submit(l.queue, new(cshim.Submission)); err != nil {
		return err
	}
	return l.timeline.wait(ctx, l.Submitted())
}

// submit completes s for the open recording, and ends that either way. A null
// queue leaves submitting to the host.
func (l *Loop) submit(q Queue, s *cshim.Submission) error {
	err := l.send(q, s)
	l.finish(err == nil)
	return err
}

func (l *Loop) send(q Queue, s *cshim.Submission) error {
	r := l.open
	var arrived int
	var isForeign bool
	err := l.loss.lost()
	if err == nil && l.uploader.arrivals.any() {
		l.uploader.intake.Lock()
		defer l.uploader.intake.Unlock()
		arrived, isForeign, err = l.recordArrivals()
	}
	if err == nil {
		err = l.recordQueued()
	}
	if err == nil {
		if isForeign {
			// The CPU has seen those uploads complete, which is all that a host's own submit has to go by.
			l.ops = slices.Insert(l.ops, 0, l.uploader.lanes[1].passed())
			s.WaitCount++
		}
		s.Buffers, s.BufferCount = [2]uint64{r.main.Buffer}, 1
		if r.hasPrologue {
			s.Buffers, s.BufferCount = [2]uint64{r.prologue.Buffer, r.main.Buffer}, 2
		}
		if err = l.timeline.submit(q, s, l.ops); err == nil {
			l.finishArrivals(arrived)
		}
	}
	return err
}

// recordPrologue runs record, and puts what it records ahead of all that the
// open recording's main command buffer holds.
func (l *Loop) recordPrologue(record func()) error {
	r := l.open
	if !r.hasPrologue {
		if err := l.shim.Begin(r.prologue); err != nil {
			return l.timeline.note(err)
		}
		r.hasPrologue = true
	}
	l.recorder.start(l.shim, r.prologue.Buffer)
	record()
	l.recorder.flush()
	return nil
}

// finish closes the open recording, and keeps or undoes what it did.
func (l *Loop) finish(submitted bool) {
	r := l.open
	isFrame := r != &l.immediate
	l.open, l.frameToken = nil, 0
	if isFrame {
		for _, ring := range r.rings() {
			ring.close()
		}
		l.finishMoves(submitted)
	}
	l.layouts.finish(submitted)
	if submitted {
		r.serial = l.Submitted()
		l.queued.clear(l)
		if isFrame {
			l.frameCount++
		}
	}
	if !l.hasWork() {
		l.releases.seal(l.Submitted()) // which brings forward what waited for a submission that did not happen
	}
	hooks := l.endHooks
	l.endHooks = l.endHooks[:0]
	for i, hook := range hooks {
		hooks[i] = nil
		l.call(func() { hook(submitted) })
	}
}
