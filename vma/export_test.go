package vma

// StartNearLastGeneration makes each new slot good for that many ranges.
func (p *PagePool) StartNearLastGeneration(uses uint32) { p.firstGeneration = 1<<generationBits - uses }

// Slot returns the slot part of a handle.
func (h Range) Slot() uint32 { return uint32(h.slot()) }
