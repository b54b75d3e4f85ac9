package vma

// StartNearLastGeneration makes each new slot good for that many ranges.
func (p *PagePool) StartNearLastGeneration(uses uint32) {
	p.shelf.firstGeneration = 1<<generationBits - uses
}

// Slot returns the slot part of a handle.
func (h Range) Slot() uint32 { return uint32(h.slot()) }

// LockAll takes every lock of an allocator and a pool.
func (a *Allocator) LockAll(p *PagePool) (unlock func()) {
	p.mu.Lock()
	p.shelf.mu.Lock()
	a.mu.Lock()
	return func() {
		a.mu.Unlock()
		p.shelf.mu.Unlock()
		p.mu.Unlock()
	}
}
