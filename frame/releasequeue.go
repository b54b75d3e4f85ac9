package frame

import (
	"sync"

	"github.com/vkdepot/vkdepot/internal/fifo"
	"github.com/vkdepot/vkdepot/vma"
)

// releaseQueue is in serial order because RetireSerial never goes back, so
// collecting looks only at what it frees. It is the loop's goroutine's, except
// for relieve.
type releaseQueue struct {
	allocator *vma.Allocator
	// coming waits for the next submission. No other goroutine can want it yet,
	// so a release inside a frame takes no lock.
	coming []release
	batch  []vma.Retired

	mu         sync.Mutex // guards all below, and is never held while freeing
	sealed     fifo.Queue[release]
	gaps       int       // entries that relieve has taken
	calling    int       // callbacks that have left the queue and not returned
	reclaiming int       // batches that have left it and are not free yet
	reclaimed  sync.Cond // signals the end of one
}

// release is a resource or a callback, or with neither a gap.
type release struct {
	serial  Serial
	retired vma.Retired
	run     func()
}

func (r *release) isGap() bool { return r.run == nil && r.retired == vma.Retired{} }

func (q *releaseQueue) init(a *vma.Allocator) { q.allocator, q.reclaimed.L = a, &q.mu }

func (q *releaseQueue) len() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.coming) + q.sealed.Len() - q.gaps
}

// seal gives all that is coming the serial of a submission that has been made.
func (q *releaseQueue) seal(serial Serial) {
	if len(q.coming) == 0 {
		return
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, r := range q.coming {
		r.serial = serial
		q.sealed.Push(r)
	}
	clear(q.coming)
	q.coming = q.coming[:0]
}

// collect frees what has retired up to a serial. What the callbacks release in
// turn waits for the next call, so that one which defers itself cannot hang it.
func (q *releaseQueue) collect(upTo Serial, call func(func())) {
	q.mu.Lock()
	for n := q.sealed.Len(); ; {
		var run func()
		for ; run == nil && n > 0 && q.sealed.Len() > 0 && q.sealed.At(0).serial <= upTo; n-- {
			if r := q.sealed.Pop(); r.isGap() {
				q.gaps--
			} else if run = r.run; run == nil {
				q.batch = append(q.batch, r.retired)
			}
		}
		if run != nil {
			q.calling++
		}
		q.reclaimLocked(q.batch)
		q.batch = q.batch[:0]
		q.mu.Unlock()
		if run == nil {
			return
		}
		q.callBack(run, call)
		q.mu.Lock()
	}
}

func (q *releaseQueue) callBack(run func(), call func(func())) {
	defer func() {
		q.mu.Lock()
		q.calling--
		q.mu.Unlock()
	}()
	call(run)
}

func (q *releaseQueue) reclaimLocked(batch []vma.Retired) {
	if len(batch) == 0 {
		return
	}
	q.reclaiming++
	q.mu.Unlock()
	// This fails only for what is freed already, by its pool's Close for one.
	_ = q.allocator.Reclaim(batch...)
	q.mu.Lock()
	q.reclaiming--
	q.reclaimed.Broadcast()
}

// relieve is collect for any goroutine. It leaves the callbacks to the loop's,
// along with unshared ranges, and mapped memory that an earlier callback may read.
func (q *releaseQueue) relieve(upTo Serial) (freed bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.reclaiming > 0 {
		freed = true
		q.reclaimed.Wait()
	}
	var batch []vma.Retired
	afterCallback := q.calling > 0
	for i := 0; i < q.sealed.Len() && q.sealed.At(i).serial <= upTo; i++ {
		switch r := q.sealed.At(i); {
		case r.run != nil:
			afterCallback = true
		case !r.isGap() && !r.retired.Unshared() && !(afterCallback && r.retired.Mapped()):
			batch = append(batch, r.retired)
			r.retired = vma.Retired{}
			q.gaps++
		}
	}
	q.reclaimLocked(batch)
	return freed || len(batch) > 0
}

// shrink lets go of the room that a burst took.
func (q *releaseQueue) shrink() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.sealed.Shrink()
	if cap(q.coming) > 1024 && len(q.coming) == 0 {
		q.coming = nil
	}
}

func (q *releaseQueue) drop() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.coming, q.sealed, q.gaps = nil, fifo.Queue[release]{}, 0
}
