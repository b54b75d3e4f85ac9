package vma

// pin keeps a resource's objects and memory where they are.
type pin struct {
	count   int
	parent  key    // what it lives on, which is pinned with it
	remains uint64 // set once it has been destroyed or reclaimed
}

// Pin keeps a resource's Vulkan objects and memory as they are until Unpin, for
// work that runs outside the order of frames. Its handle can still end, but
// nothing is freed and it is not moved. Pins add up.
//
// settled is false while an earlier move of it is still under way.
func (a *Allocator) Pin(r Resource) (settled bool, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	k := keyOf(r)
	if !a.pinLocked(k) {
		return false, opError("pin "+k.kind.String(), a.missing())
	}
	return a.defrag.moving[k] == 0, nil
}

// Unpin undoes one Pin, also after the handle has ended. It does nothing to a
// resource that is not pinned.
func (a *Allocator) Unpin(r Resource) {
	a.mu.Lock()
	defer a.unlock()
	a.unpinLocked(keyOf(r))
	a.sweepLocked()
}

func (a *Allocator) pinLocked(k key) bool {
	parent, isLive := a.parentLocked(k)
	if !isLive {
		return false
	}
	p := a.pins[k]
	if p.count++; p.count == 1 && a.pinLocked(parent) {
		p.parent = parent
	}
	a.pins[k] = p
	return true
}

func (a *Allocator) unpinLocked(k key) {
	p, isPinned := a.pins[k]
	if p.count--; p.count > 0 {
		a.pins[k] = p
	} else if isPinned {
		delete(a.pins, k)
		a.reclaimLocked(p.remains)
		a.unpinLocked(p.parent)
	}
}

// parentLocked returns a view's image or buffer, or an alias's allocation, if k is live.
func (a *Allocator) parentLocked(k key) (parent key, isLive bool) {
	switch k.kind {
	case kindView:
		if v := a.views.Get(k.id); v != nil {
			return key{kindImage, uint64(v.image)}, true
		}
	case kindBufferView:
		if v := a.bufferViews.Get(k.id); v != nil {
			return key{kindBuffer, uint64(v.buffer)}, true
		}
	case kindSampler:
		return key{}, a.samplers.Get(k.id) != nil
	}
	b := a.backingLocked(k)
	if b != nil && b.aliased {
		parent = key{kindAllocation, b.parent}
	}
	return parent, b != nil
}
