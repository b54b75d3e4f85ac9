package texture

import (
	"github.com/vkdepot/vkdepot/vma"
)

// mostEvictions is how many images one call of the relief destroys. It is asked
// again for as long as the shortage lasts.
const mostEvictions = 64

// relief gives up textures when the allocator is short, on whichever goroutine
// met the shortage. It waits for the manager's lock, so nothing may allocate
// memory under that; see [managerLock.outside].
type relief struct {
	r       *residency
	heap    vma.Budget // as last read
	wanted  uint64     // of streamed levels, since the last frame
	others  uint64     // the heap's other memory, as of the last frame
	metAt   uint64     // what that comes to once the last shortage is met, or zero
	least   uint64     // the bytes that textures keep whatever the heap's budget
	removes []func()
}

func (f *relief) register(streaming bool) {
	a := f.r.gpu.allocator
	if f.removes = append(f.removes, a.AddRelief(vma.RankIdle, f.evictIdle)); streaming {
		f.removes = append(f.removes, a.AddRelief(vma.RankStreamed, f.noteShortage))
	}
}

// remove waits for the calls under way, so the caller must not hold the lock.
func (f *relief) remove() {
	for _, remove := range f.removes {
		remove()
	}
	f.removes = nil
}

func (f *relief) evictIdle(short vma.Shortage) bool {
	if short.Heap != f.r.gpu.builtIns.heap {
		return false
	}
	var images [mostEvictions]vma.Image
	n := f.takeIdle(short.Bytes, &images)
	for _, image := range images[:n] {
		f.r.gpu.destroyImage(image)
	}
	return n > 0
}

func (f *relief) takeIdle(bytes uint64, images *[mostEvictions]vma.Image) (n int) {
	r := f.r
	r.mu.Lock()
	defer r.mu.Unlock()
	r.plan.Cool(uint64(r.gpu.loop.Completed()))
	for bytes > 0 && n < len(images) {
		r.demand.Collect()
		index, ok := r.plan.Oldest()
		if !ok {
			break
		}
		// A frame may be open, and a lookup may have this very texture.
		if r.demand.Board.Withdraw(index) {
			bytes = less(bytes, r.plan.Evict(index))
			images[n] = r.takeImage(index)
			n++
		}
	}
	return n
}

// noteShortage frees nothing now, since levels go by copies in a frame.
func (f *relief) noteShortage(short vma.Shortage) bool {
	if short.Heap == f.r.gpu.builtIns.heap {
		f.r.mu.Lock()
		defer f.r.mu.Unlock()
		f.wanted = max(f.wanted, short.Bytes)
	}
	return false
}

// follow has the plan make up for the shortages since the last frame, and for a
// budget that the driver has lowered.
func (f *relief) follow() {
	own, _, _ := f.r.store.Bytes()
	others := othersOf(f.heap, own)
	f.r.plan.Reclaim(excess(f.heap))
	switch {
	case f.wanted > 0:
		f.r.plan.GiveUp(f.wanted)
		f.metAt, f.wanted = f.others+f.wanted*3/4, 0
	case f.metAt > 0 && others >= f.metAt && f.heap.SpilledBytes == 0 && f.heap.Usage <= f.heap.Budget:
		f.r.plan.Ease()
		f.metAt = 0
	}
	f.others = others
}
