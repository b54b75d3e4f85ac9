package load

import (
	"context"
	"sync/atomic"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/upload"
)

// Config sizes a loader.
type Config struct {
	Workers int
	// Memory bounds the decoded size of the slow sources being read. Zero is the default.
	Memory uint64
	// OffsetHint is the device's preferred alignment of a copy's source.
	OffsetHint uint64
	// Sends says that jobs will be given to [Loader.Send].
	Sends bool
}

// Round is what is left of one submission's means.
type Round struct {
	frame.Transfer
	Allowance uint64 // bytes that may still be copied
	Reserve   uint64 // of the frame's ring, for others
}

// Loader runs jobs. It belongs to one goroutine at a time.
//
// A ring is reset with its frame, so a worker cannot fill it at leisure. Workers
// read into reserved staging instead, at most two rings' worth in all, and those
// bytes count against the same allowance when they are given.
type Loader struct {
	loop    *frame.Loop
	config  Config
	pool    uint64 // the most staging that workers hold
	workers workers
	started bool
	memory  memory

	out     atomic.Int32 // jobs that the workers have
	reading int          // slow jobs that have a selection
	staged  uint64       // reserved for workers
	back    []*Job
	regions []frame.Region
}

// New returns a loader, which starts its workers when it first needs them.
func New(loop *frame.Loop, config Config) *Loader {
	l := &Loader{loop: loop, config: config, pool: 2 * loop.Config().StagingSize, memory: newMemory(config.Memory)}
	if config.Sends {
		l.pool = min(l.pool, loop.Config().UploadSize/2) // the engine's own loaders need some too
	}
	l.workers.signal = make(chan struct{}, 1)
	return l
}

// Out returns how many jobs the workers have in hand. Any goroutine may call it.
func (l *Loader) Out() int { return int(l.out.Load()) }

// Signal has a value when a worker has finished a step.
func (l *Loader) Signal() <-chan struct{} { return l.workers.signal }

// Begin starts a round, and takes back what the workers have finished.
func (l *Loader) Begin() {
	l.memory.closed, l.memory.closedToLarge = false, false
	if l.Out() == 0 {
		return
	}
	l.back = l.workers.collect(l.back[:0])
	for _, j := range l.back {
		if l.takeBack(j); j.ended {
			l.dispose(j)
		}
	}
}

func (l *Loader) takeBack(j *Job) {
	j.isOut = false
	l.out.Add(-1)
}

func (l *Loader) dispatch(j *Job) Wait {
	if !l.started {
		l.started = true
		l.workers.start(l.config.Workers)
	}
	j.isOut = true
	l.out.Add(1)
	l.workers.add(j)
	return ForWorker
}

// Start makes j a job on a source. A slow one is opened and read by workers.
func (l *Loader) Start(j *Job, source Source, slow bool) {
	*j = Job{source: source, slow: slow, pieces: j.pieces[:0], reducer: j.reducer}
}

// Rank sets a job's place among those that wait for a worker: lowest first.
func (l *Loader) Rank(j *Job, rank int) {
	if j.slow {
		l.workers.rerank(j, rank)
	}
}

// Open is called until it is Ready, and then tells how opening the source went.
func (l *Loader) Open(j *Job) (Wait, error) {
	switch {
	case j.isOut:
		return ForWorker, nil
	case !j.opened && j.slow:
		return l.dispatch(j), nil
	case !j.opened:
		j.step()
	}
	return Ready, j.err
}

// Select says what an open job is to read. It is called until it is Ready.
func (l *Loader) Select(j *Job, s Selection) Wait {
	j.choose(s)
	if j.slow {
		if j.charge = l.memory.take(j.shape.Size() * j.cost); j.charge == 0 {
			return ForMemory
		}
		l.reading++
	}
	return Ready
}

// Next gives a job's next part if there is one, which is to be recorded before
// the loader is called again, and may be empty. first says that the job is among those that go first.
func (l *Loader) Next(j *Job, r *Round, first bool) (Part, Wait, error) {
	alignment := upload.Alignment(j.shape.Format.BlockBytes, l.config.OffsetHint)
	switch size := uint64(len(j.staged.bytes)); {
	case j.isOut:
		return Part{}, ForWorker, nil
	case j.err != nil:
		return Part{}, Ready, j.err
	case j.isSent:
		return l.arrive(j)
	case !j.slow:
		return l.readNow(j, r, alignment)
	case j.via == nil && size > r.Allowance:
		r.Allowance = 0 // or smaller parts could pass it for ever
		return Part{}, ForStaging, nil
	case size > 0:
		if j.via == nil {
			r.Allowance -= size
		}
		return l.give(j), Ready, nil
	}
	wait, err := l.readLater(j, alignment, first)
	return Part{}, wait, err
}

// readNow reads on this goroutine, straight into the frame's ring or the
// uploader's staging. The allowance is for the bytes read, so that reducing a
// large source is spread over frames.
func (l *Loader) readNow(j *Job, r *Round, alignment uint64) (part Part, _ Wait, err error) {
	room := r.Allowance / j.cost
	if j.reduces && r.Allowance > 0 {
		room = max(room, j.rowBytes())
	}
	var size uint64
	if j.via == nil {
		free := r.Room(alignment)
		size = j.plan(min(room, free-min(free, r.Reserve)), alignment)
	} else if _, err = l.stage(j, min(room, l.pool/2), alignment); err != nil {
		return part, Ready, err
	} else {
		size = uint64(len(j.staged.bytes))
	}
	if size == 0 {
		r.Allowance = 0
		return part, ForStaging, nil
	}
	if r.Allowance -= min(size*j.cost, r.Allowance); j.via != nil {
		if err = j.read(); err == nil {
			part = l.give(j)
		}
		return part, Ready, err
	}
	staging, err := r.Stage(size, alignment)
	if err == nil {
		err = j.fill(staging.Bytes)
	}
	return l.part(j, staging), Ready, err
}

// readLater gives a job an even share of the workers' staging, and at most half
// of what is free. Less than a share is worth taking only for an idle worker, or
// to get ahead of the others.
func (l *Loader) readLater(j *Job, alignment uint64, first bool) (Wait, error) {
	share := l.pool / uint64(max(2, min(l.reading, 2*l.config.Workers)))
	half := (l.pool - min(l.staged, l.pool)) / 2
	if half < share/2 && l.Out() >= l.config.Workers && (!first || half < share/16) {
		return ForStaging, nil
	}
	room := min(share, half)
	if j.via != nil && l.Out() < l.config.Workers {
		room = max(room, 1) // pieces of a coarse grain can have taken all the pool
	}
	switch ok, err := l.stage(j, room, alignment); {
	case err != nil:
		return Ready, err
	case !ok:
		return ForStaging, nil
	}
	return l.dispatch(j), nil
}

func (l *Loader) part(j *Job, staging frame.Slice) Part {
	l.regions, j.hasGiven = j.regions(l.regions[:0]), true
	return Part{staging, l.regions, j.shape.Done(j.cursor)}
}

// IsUntouched reports whether ending a job would waste no work: nothing of it has
// been read, and no worker has been at the step that it waits for.
func (l *Loader) IsUntouched(j *Job) bool {
	if j.isOut {
		return !j.hasGiven && l.workers.stateOf(j) == queued
	}
	return !j.hasGiven && (!j.opened || j.shape.Format != nil && len(j.staged.bytes) == 0)
}

// IsRunning reports whether a worker is in a call of a job's source.
func (l *Loader) IsRunning(j *Job) bool { return j.isOut && l.workers.stateOf(j) == running }

// End ends a job. Its source is closed now, or when its worker has finished.
func (l *Loader) End(j *Job) {
	if j.via != nil {
		j.via.Cancel() // which does nothing to one that is done
	}
	if j.ended = true; j.isOut && l.workers.withdraw(j) {
		l.takeBack(j)
	}
	if !j.isOut {
		l.dispose(j)
	}
}

func (l *Loader) dispose(j *Job) {
	l.unstage(j)
	if j.charge != 0 {
		l.memory.give(j.charge)
		l.reading--
	}
	j.source.Close()
}

// Close waits for the steps under way, which write to staging memory. Every job
// must have been ended. If ctx ends first, it can be called again.
func (l *Loader) Close(ctx context.Context) error {
	for l.Begin(); l.Out() > 0; l.Begin() {
		select {
		case <-l.Signal():
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	l.workers.stop()
	return nil
}
