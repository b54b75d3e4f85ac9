package frame

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/tlsf"
	"github.com/vkdepot/vkdepot/vma"
)

// Queue is where a loop submits. The loop's own must support graphics and
// compute. The caller keeps ownership.
type Queue struct {
	Queue  vk.Queue
	Family uint32
	// Lock, if set, is held around each use of the queue, for a host that
	// uses it from other threads. It also lets the [Uploader] submit to the
	// loop's queue from any goroutine.
	Lock sync.Locker
}

func (q Queue) lock() {
	if q.Lock != nil {
		q.Lock.Lock()
	}
}

func (q Queue) unlock() {
	if q.Lock != nil {
		q.Lock.Unlock()
	}
}

// Config sizes a loop. Each zero field takes its default.
type Config struct {
	// FramesInFlight is from 1 to 4; the default is 2.
	FramesInFlight int
	// The rings of each frame: 512 KiB, 1 MiB and 12 MiB. Staging is at least 4 KiB.
	UniformSize, VertexSize, StagingSize uint64
	// Backlog caps the bytes of queued uploads; the default is 256 MiB.
	Backlog uint64
	// WaitLimit bounds the waits that have no context; the default is 10 s.
	WaitLimit time.Duration
	// UploadSize bounds the staging memory of the [Uploader], which exists only
	// while it is used. It is at least 4 KiB; the default is 32 MiB.
	UploadSize uint64
	// TransferQueue, if set, is a second queue that the Uploader runs on. It is
	// used from any goroutine, so it needs a Lock if anything else uses it.
	TransferQueue Queue
	// VertexUsage adds usages to the vertex rings, such as those of texel buffers.
	VertexUsage vma.BufferUsage
	// FollowMoves says that the engine keeps no Vulkan object of a ring from one
	// frame to the next, nor of a movable resource, a screen target or a texture's
	// render target past a frame whose [Frame.Moved] lists it, nor a view of a movie
	// or a built-in texture past one that lists any image. Those that have spilled
	// then come back to video memory when there is room, and frames defragment
	// while a heap is over its budget.
	FollowMoves bool
}

func (c *Config) fillDefaults() error {
	c.FramesInFlight, c.WaitLimit = cmp.Or(c.FramesInFlight, 2), cmp.Or(c.WaitLimit, 10*time.Second)
	c.UniformSize, c.VertexSize = cmp.Or(c.UniformSize, 512<<10), cmp.Or(c.VertexSize, 1<<20)
	c.StagingSize, c.Backlog = cmp.Or(c.StagingSize, 12<<20), cmp.Or(c.Backlog, 256<<20)
	c.UploadSize = cmp.Or(c.UploadSize, 32<<20)
	switch {
	case c.UploadSize < 4<<10 || c.UploadSize > tlsf.MaxSize:
		return fault.Invalid("an upload size of %v is below the least, 4 KiB, or too large", fault.Bytes(c.UploadSize))
	case c.FramesInFlight < 1 || c.FramesInFlight > 4:
		return fault.Invalid("%d frames in flight is not from 1 to 4", c.FramesInFlight)
	case c.StagingSize < 4<<10:
		return fault.Invalid("a staging ring of %v is below the least, 4 KiB", fault.Bytes(c.StagingSize))
	case c.WaitLimit < 0:
		return fault.Invalid("the wait limit %v is negative", c.WaitLimit)
	}
	return nil
}

// Loop is a sequence of submissions to one queue. It belongs to one goroutine
// at a time, except where a method says otherwise.
type Loop struct {
	allocator *vma.Allocator
	shim      *cshim.Device
	queue     Queue
	config    Config
	features  vma.Features

	loss       loss
	timeline   timeline
	idle       idleFence
	holds      holds
	uploader   Uploader
	endReliefs []func()
	releases   releaseQueue
	layouts    layouts
	tenants    []tenant
	recorder   recorder
	staging    transientPool // what does not fit the rhythm of a ring
	readbacks  transientPool
	queued     queuedCopies
	defrag     defragmenter
	budgets    []vma.Budget

	frames    []recording
	immediate recording
	open      *recording // nil between submissions
	endHooks  []func(submitted bool)
	ops       []cshim.SemaphoreOp
	ended     [2]vk.CommandBuffer
	boxes     []box
	copies    []cshim.Command

	// Frame and Transfer values are live while they carry these numbers,
	// which are zero when none is.
	frameToken, transferToken, lastToken uint64

	frameCount uint64
	uploaded   uint64
	callbacks  int         // how many are running
	lastHosted Serial      // of a frame that the host was to submit
	closing    atomic.Bool // Close has been called
	closed     bool        // and has succeeded
}

// recording is what one submission is recorded with.
type recording struct {
	// prologue runs before main, and only if something was recorded into it.
	prologue, main           cshim.CommandBuffer
	hasPrologue              bool
	uniform, vertex, staging *Ring // nil for the immediate scope
	serial                   Serial
}

// New starts a loop. Close it before the allocator.
func New(allocator *vma.Allocator, queue Queue, config Config) (*Loop, error) {
	if allocator == nil || queue.Queue == nil {
		return nil, opError("new loop", fault.Invalid("it needs an allocator and a queue"))
	}
	if err := config.fillDefaults(); err != nil {
		return nil, opError("new loop", err)
	}
	d := allocator.Device()
	if v := cshim.Version(allocator.Properties().APIVersion); v < cshim.Version13 {
		return nil, opError("new loop", fault.Unsupported("it needs Vulkan 1.3, and the instance or the device has %v", v))
	}
	if missing := (vma.TimelineSemaphore | vma.Synchronization2) &^ d.Features; missing != 0 {
		return nil, opError("new loop", fault.Unsupported("the feature %v is not enabled", missing))
	}
	shim, err := cshim.Open(d.GetInstanceProcAddr, d.Instance, d.PhysicalDevice, d.Device, d.APIVersion, false)
	if err != nil {
		return nil, opError("new loop", err)
	}
	l := &Loop{allocator: allocator, shim: shim, queue: queue, config: config, features: d.Features, frames: make([]recording, config.FramesInFlight)}
	l.releases.init(allocator)
	l.holds.allocator, l.holds.own = allocator, &l.timeline
	if err := l.create(); err != nil {
		_ = l.destroy() // nothing of the caller's exists yet to leak
		return nil, opError("new loop", err)
	}
	return l, nil
}

func (l *Loop) create() (err error) {
	if int(l.queue.Family) >= len(l.shim.Families) || !l.shim.Families[l.queue.Family].Universal() {
		return fault.Invalid("the device has no queue family %d with graphics and compute", l.queue.Family)
	}
	if err = l.timeline.create(l.shim, &l.loss); err != nil {
		return err
	}
	if err = l.uploader.create(l); err != nil {
		return err
	}
	l.staging, err = newTransientPool(l.allocator, vma.PagePoolDesc{
		Name: "staging", Usage: vma.BufferTransferSrc, Memory: vma.Staging, PageSize: max(l.config.StagingSize, 1<<20), Placement: coherent,
	})
	if err != nil {
		return err
	}
	l.readbacks, err = newTransientPool(l.allocator, vma.PagePoolDesc{
		Name: "read-back", Usage: vma.BufferTransferDst, Memory: vma.GPUToCPU, PageSize: 1 << 20,
	})
	if err != nil {
		return err
	}
	for _, r := range l.recordings() {
		if r.main, err = l.shim.CreateCommandBuffer(l.queue.Family); err != nil {
			return err
		}
		if r.prologue, err = l.shim.CreateCommandBuffer(l.queue.Family); err != nil {
			return err
		}
	}
	for i := range l.frames {
		if err = l.createRings(&l.frames[i], i); err != nil {
			return err
		}
	}
	l.endReliefs = []func(){
		l.allocator.AddRelief(vma.RankReleases, l.relieve), l.allocator.AddRelief(vma.RankPages, l.uploader.staging.relieve),
	}
	return nil
}

var coherent = vma.Placement{Required: vk.MemoryPropertyFlags(vk.MemoryPropertyHostCoherentBit)}

func (l *Loop) recordings() []*recording {
	all := []*recording{&l.immediate}
	for i := range l.frames {
		all = append(all, &l.frames[i])
	}
	return all
}

func (r *recording) rings() [3]*Ring { return [...]*Ring{r.uniform, r.vertex, r.staging} }

// Allocator returns the allocator that the loop was made with.
func (l *Loop) Allocator() *vma.Allocator { return l.allocator }

// Config returns the configuration, with its defaults filled in.
func (l *Loop) Config() Config { return l.config }

// Err returns nil while the loop is usable, and otherwise an error that wraps
// [vma.ErrDeviceLost] or [vma.ErrClosed]. Any goroutine may call it.
func (l *Loop) Err() error {
	if l.closing.Load() {
		return vma.ErrClosed
	}
	return l.loss.lost()
}

// checkIdle holds for whatever starts a submission.
func (l *Loop) checkIdle() error {
	switch {
	case l.Err() != nil:
		return l.Err()
	case l.callbacks > 0:
		return errInCallback
	case l.transferToken != 0:
		return errInTransfer
	case l.open != nil:
		return errFrameOpen
	}
	return nil
}

func (l *Loop) newToken() uint64 {
	l.lastToken++
	return l.lastToken
}

// Recording reports whether a frame or an immediate scope is open.
func (l *Loop) Recording() bool { return l.open != nil }

// Busy reports whether the caller is inside a transfer scope or a callback,
// where the loop cannot begin, end or close.
func (l *Loop) Busy() bool { return l.callbacks > 0 || l.transferToken != 0 }
