package vma

import (
	"cmp"
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Resource is a [Buffer], [BufferView], [Image], [View], [Sampler] or [Allocation].
type Resource interface{ resource() }

func (Buffer) resource()     {}
func (BufferView) resource() {}
func (Image) resource()      {}
func (View) resource()       {}
func (Sampler) resource()    {}
func (Allocation) resource() {}

type kind uint8

const (
	kindNone kind = iota
	kindBuffer
	kindImage
	kindView
	kindSampler
	kindAllocation
	kindPool
	kindBufferView
)

func (k kind) String() string {
	return [...]string{"resource", "buffer", "image", "view", "sampler", "allocation", "pool", "buffer view"}[k]
}

// key is a handle of any kind.
type key struct {
	kind kind
	id   uint64
}

// keyOf switches on the type because calling a method would move r to the heap.
func keyOf(r Resource) key {
	switch h := r.(type) {
	case Buffer:
		return key{kindBuffer, uint64(h)}
	case Image:
		return key{kindImage, uint64(h)}
	case View:
		return key{kindView, uint64(h)}
	case BufferView:
		return key{kindBufferView, uint64(h)}
	case Sampler:
		return key{kindSampler, uint64(h)}
	case Allocation:
		return key{kindAllocation, uint64(h)}
	}
	return key{}
}

// Retired is a resource or a range whose handle has ended, and whose objects
// and memory wait for [Allocator.Reclaim].
type Retired struct {
	pages  *PagePool // set for a range
	id     uint64
	mapped bool
}

// Mapped reports whether the CPU may still hold a slice of its bytes.
func (r Retired) Mapped() bool { return r.mapped }

// Unshared reports whether it is a range of an unshared page pool, so that only
// that pool's goroutine may reclaim it.
func (r Retired) Unshared() bool { return r.pages != nil && r.pages.desc.Unshared }

// remains is what outlives a handle.
type remains struct {
	of      key // zero for a place that was moved from
	name    string
	size    uint64
	garbage cshim.Garbage
	view    uint64    // an image's default view
	views   []oldView // its others, or a buffer's
	pool    uint64
	aliasOf uint64
	mapped  bool

	// A move has two places, and the new one must outlast the old.
	moved      key    // in the old: the resource that it was the place of
	heir       uint64 // in the old: the new, once that is to be reclaimed too
	memoryType uint8  // in the old
	spilled    uint64 // in the old: its size, if it is in system memory for lack of room
	reverted   bool   // in the old
	oldPlace   uint64 // in the new
}

type oldView struct {
	handle View // zero for a buffer's
	object uint64
}

// Destroy ends a handle and frees what it stands for. The GPU must have
// finished with the resource; if it may not have, see [Allocator.Retire].
func (a *Allocator) Destroy(r Resource) error {
	a.mu.Lock()
	defer a.unlock()
	err := a.destroyLocked(keyOf(r))
	a.sweepLocked()
	return err
}

// DestroyBuffers destroys buffers, in one call into C for each 1024. It skips those
// that it cannot destroy, and returns the first such error.
func (a *Allocator) DestroyBuffers(buffers []Buffer) (first error) {
	for run := range slices.Chunk(buffers, longestRun) {
		first = cmp.Or(first, a.destroyRun(run))
	}
	return first
}

func (a *Allocator) destroyRun(buffers []Buffer) (first error) {
	a.mu.Lock()
	defer a.unlock()
	for _, h := range buffers {
		if err := a.destroyLocked(key{kindBuffer, uint64(h)}); first == nil {
			first = err
		}
	}
	a.sweepLocked()
	return first
}

// Retire ends a handle now, and keeps what it stands for until Reclaim.
func (a *Allocator) Retire(r Resource) (Retired, error) {
	a.mu.Lock()
	defer a.unlock()
	id, err := a.retireLocked("retire", keyOf(r))
	if err != nil {
		return Retired{}, err
	}
	return Retired{id: id, mapped: a.retired.Get(id).mapped}, nil
}

// Reclaim frees what was retired, in order and in one call into C for each 1024. It
// skips what was reclaimed before, and then returns [ErrStale].
func (a *Allocator) Reclaim(retired ...Retired) (first error) {
	for len(retired) > 0 {
		pages, n := retired[0].pages, 1
		for n < min(len(retired), longestRun) && retired[n].pages == pages {
			n++
		}
		if pages != nil {
			first = cmp.Or(first, pages.reclaim(retired[:n]))
		} else {
			first = cmp.Or(first, a.reclaim(retired[:n]))
		}
		retired = retired[n:]
	}
	return first
}

func (a *Allocator) reclaim(retired []Retired) (err error) {
	a.mu.Lock()
	defer a.unlock()
	for _, r := range retired {
		if a.retired.Get(r.id) == nil {
			err = opError("reclaim", a.missing())
			continue
		}
		a.reclaimLocked(r.id)
	}
	a.sweepLocked()
	return err
}

func (a *Allocator) destroyLocked(k key) error {
	if k.kind == kindAllocation {
		if raw := a.allocations.Get(k.id); raw != nil && raw.retiredAliases > 0 {
			return opError("destroy allocation", fault.New(ErrInUse, "%q has aliases that wait for the GPU", raw.name))
		}
	}
	if len(a.defrag.moving) > 0 || len(a.pins) > 0 && a.pins[k].count > 0 {
		id, err := a.retireLocked("destroy", k)
		a.reclaimLocked(id)
		return err
	}
	if k.kind == kindBuffer && a.discardPlainLocked(k.id) {
		return nil
	}
	var r remains
	err := a.detachLocked("destroy", k, &r)
	if err == nil {
		a.buryLocked(&r)
	}
	return err
}

// discardPlainLocked is the short way to destroy a buffer that nothing else has to
// hear of. It reports false for any other.
func (a *Allocator) discardPlainLocked(id uint64) bool {
	b := a.buffers.Get(id)
	if b == nil || b.allocation == 0 || b.parent != 0 || b.isPage || b.isGuarded || b.spilled || len(a.viewsOf) > 0 || a.origins != nil {
		return false
	}
	a.garbage = append(a.garbage, cshim.Garbage{Object: b.object, Allocation: b.allocation, Type: cshim.TypeBuffer})
	a.buffers.Remove(id)
	a.defrag.freed = true
	a.frees++
	return true
}

func (a *Allocator) retireLocked(op string, k key) (uint64, error) {
	id, r := a.retired.Add()
	if err := a.detachLocked(op, k, r); err != nil {
		a.retired.Remove(id)
		return 0, err
	}
	r.of, r.oldPlace = k, a.defrag.moving[k]
	a.countRetiredLocked(r, +1)
	return id, nil
}

func (a *Allocator) countRetiredLocked(r *remains, delta int) {
	if r.garbage.Type == cshim.TypeSampler {
		a.retiredSamplers += delta
	}
	if raw := a.allocations.Get(r.aliasOf); raw != nil {
		raw.retiredAliases += delta
	}
}

func (a *Allocator) reclaimLocked(id uint64) {
	for r := a.retired.Get(id); r != nil; r = a.retired.Get(id) {
		if old := a.retired.Get(r.oldPlace); old != nil {
			old.heir = id // the GPU may be copying into it, so it goes when its old place does
			return
		}
		if p, isPinned := a.pins[r.of]; isPinned {
			p.remains = id
			a.pins[r.of] = p
			return
		}
		if r.moved.kind != kindNone {
			delete(a.defrag.moving, r.moved)
		}
		a.countRetiredLocked(r, -1)
		a.buryLocked(r)
		heir := r.heir
		a.retired.Remove(id)
		id = heir
	}
}

// detachLocked ends a handle and moves what it stood for into r.
func (a *Allocator) detachLocked(op string, k key, r *remains) error {
	var err error
	switch k.kind {
	case kindBuffer:
		err = a.detachBufferLocked(k.id, r)
	case kindImage:
		err = a.detachImageLocked(k.id, r)
	case kindView:
		err = a.detachViewLocked(k.id, r)
	case kindBufferView:
		err = a.detachBufferViewLocked(k.id, r)
	case kindSampler:
		err = a.detachSamplerLocked(k.id, r)
	case kindAllocation:
		err = a.detachAllocationLocked(k.id, r)
	default:
		err = a.missing()
	}
	if err != nil {
		return opError(op+" "+k.kind.String(), err)
	}
	if a.origins != nil {
		delete(a.origins, k)
	}
	return nil
}

func guardedError(name string) error {
	return fault.New(ErrInUse, "%q belongs to the library, which ends it with the ring, screen or texture that it serves", name)
}

func (a *Allocator) detachBufferLocked(id uint64, r *remains) error {
	b := a.buffers.Get(id)
	if b == nil {
		return a.missing()
	}
	if b.isPage {
		return fault.New(ErrInUse, "%q belongs to a page pool", b.name)
	}
	if b.isGuarded {
		return guardedError(b.name)
	}
	r.name, r.mapped = b.name, b.mapped != 0
	if len(a.viewsOf) > 0 {
		a.detachViewsLocked(Buffer(id), r)
	}
	if b.allocation != 0 { // else it is only registered
		r.size, r.garbage.Type, r.garbage.Object = b.size, cshim.TypeBuffer, b.object
		a.unbackLocked(key{kindBuffer, id}, &b.backing, r)
	}
	a.buffers.Remove(id)
	return nil
}

func (a *Allocator) detachImageLocked(id uint64, r *remains) error {
	im := a.images.Get(id)
	if im == nil {
		return a.missing()
	}
	if im.isGuarded {
		return guardedError(im.desc.Name)
	}
	r.name, r.size, r.view = im.desc.Name, im.size, im.view
	for _, h := range im.views {
		r.views = append(r.views, oldView{h, a.views.Get(uint64(h)).object})
		a.views.Remove(uint64(h))
	}
	if !im.external {
		r.garbage.Type, r.garbage.Object = cshim.TypeImage, im.object
		a.unbackLocked(key{kindImage, id}, &im.backing, r)
	}
	a.images.Remove(id)
	return nil
}

func (a *Allocator) detachViewLocked(id uint64, r *remains) error {
	v := a.views.Get(id)
	if v == nil {
		return a.missing()
	}
	r.name, r.view = v.name, v.object
	im := a.images.Get(uint64(v.image))
	im.views = slices.DeleteFunc(im.views, func(h View) bool { return h == View(id) })
	a.views.Remove(id)
	return nil
}

func (a *Allocator) detachSamplerLocked(id uint64, r *remains) error {
	s := a.samplers.Get(id)
	if s == nil {
		return a.missing()
	}
	r.name, r.garbage.Type, r.garbage.Object = s.name, cshim.TypeSampler, s.object
	a.samplers.Remove(id)
	return nil
}

func (a *Allocator) detachAllocationLocked(id uint64, r *remains) error {
	raw := a.allocations.Get(id)
	if raw == nil {
		return a.missing()
	}
	if n := len(a.aliasesOf[Allocation(id)]); n > 0 {
		return fault.New(ErrInUse, "%q still has %d aliases", raw.name, n)
	}
	r.name, r.size, r.mapped = raw.name, raw.size, raw.mapped != 0
	a.unbackLocked(key{kindAllocation, id}, &raw.backing, r)
	a.allocations.Remove(id)
	return nil
}

func (a *Allocator) unbackLocked(k key, b *backing, r *remains) {
	if b.spilled {
		a.forgetSpillLocked(k, b.home)
	}
	if b.aliased {
		a.removeAliasLocked(Allocation(b.parent), k)
		r.aliasOf = b.parent
		return
	}
	r.garbage.Allocation, r.pool = b.allocation, b.parent
}

// buryLocked lists remains for the next sweep, views before their image.
func (a *Allocator) buryLocked(r *remains) {
	for _, v := range r.views {
		view := cshim.Garbage{Object: v.object, Type: cshim.TypeView}
		if v.handle == 0 {
			view.Type = cshim.TypeBufferView
		}
		a.garbage = append(a.garbage, view)
	}
	if r.view != 0 {
		a.garbage = append(a.garbage, cshim.Garbage{Object: r.view, Type: cshim.TypeView})
	}
	a.garbage = append(a.garbage, cshim.Garbage{Object: r.garbage.Object, Allocation: r.garbage.Allocation, Type: r.garbage.Type})
	if r.pool != 0 {
		a.pools.Get(r.pool).users--
	}
	a.defrag.freed = true
	a.frees++
}

func (a *Allocator) sweepLocked() {
	if len(a.garbage) > 0 {
		a.vma.Destroy(a.garbage)
		a.garbage = a.garbage[:0]
	}
}

// destroyAllLocked empties the allocator and lists what was live. A view is no
// leak of its own, since it ends with its image or buffer.
func (a *Allocator) destroyAllLocked() (leaks []Leak) {
	clear(a.pins)
	for id := range a.retired.All() {
		a.reclaimLocked(id)
	}
	leak := func(k key) {
		origin := a.origins[k]
		var r remains
		if a.detachLocked("destroy", k, &r) == nil {
			leaks = append(leaks, Leak{k.kind.String(), r.name, r.size, origin})
			a.buryLocked(&r)
		}
	}
	for id, b := range a.buffers.All() {
		b.isPage, b.isGuarded = false, false
		leak(key{kindBuffer, id})
	}
	for id, im := range a.images.All() {
		im.isGuarded = false
		leak(key{kindImage, id})
	}
	for id := range a.samplers.All() {
		leak(key{kindSampler, id})
	}
	for id := range a.allocations.All() {
		leak(key{kindAllocation, id})
	}
	a.sweepLocked()
	for _, id := range a.ownPools {
		a.destroyPoolLocked(id, a.pools.Get(id))
	}
	for id, p := range a.pools.All() {
		leaks = append(leaks, Leak{Kind: kindPool.String(), Name: p.desc.Name, Origin: a.origins[key{kindPool, id}]})
		a.destroyPoolLocked(id, p)
	}
	return leaks
}
