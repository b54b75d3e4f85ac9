package vma

import (
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// aliasSpan is the bytes of a VkDeviceMemory that an alias covers.
type aliasSpan struct {
	key        key
	start, end uint64
}

func (s aliasSpan) meets(other aliasSpan, page uint64) bool {
	return s.start/page <= (other.end-1)/page && other.start/page <= (s.end-1)/page
}

func (a *Allocator) placeAliasLocked(p *Placement, movable, mapped bool, out *cshim.Placement) error {
	parent := a.allocations.Get(uint64(p.Alias))
	switch {
	case p.Alias == 0:
		return fault.New(ErrStale, "it has an AliasOffset, and the allocation to alias is zero")
	case parent == nil:
		return fault.New(ErrStale, "the allocation to alias is stale")
	case movable || *p != Placement{Alias: p.Alias, AliasOffset: p.AliasOffset}:
		return fault.Invalid("an alias has no other placement and is not movable")
	case mapped && parent.mapped == 0:
		return fault.Invalid("allocation %q is not mapped", parent.name)
	}
	out.Alias, out.AliasOffset = parent.allocation, p.AliasOffset
	return nil
}

// fitLocked checks a resource against memory that exists: an allocation's, or imported.
func (a *Allocator) fitLocked(p *Placement, of kind, needs cshim.Requirements, r *route) error {
	if err := needs.Result.Err(); err != nil {
		return err
	}
	if p.Alias == 0 {
		return a.fitImport(p.Import, needs, r)
	}
	parent := a.allocations.Get(uint64(p.Alias))
	if err := fault.CheckRange(p.AliasOffset, needs.Size, parent.size); err != nil {
		return err
	}
	start := parent.start + p.AliasOffset
	if start%needs.Alignment != 0 {
		return fault.Invalid("offset %d of allocation %q is not aligned to %d", p.AliasOffset, parent.name, needs.Alignment)
	}
	// Those that overlap are meant to take turns. Neighbours are not, and would have to.
	span, page := aliasSpan{start: start, end: start + needs.Size}, a.shim.Limits.BufferImageGranularity
	for _, other := range a.aliasesOf[p.Alias] {
		if other.key.kind != of && span.meets(other, page) && !span.meets(other, 1) {
			return fault.Invalid("at offset %d of allocation %q it shares a page of %d bytes (bufferImageGranularity) with the %v at offset %d",
				p.AliasOffset, parent.name, page, other.key.kind, other.start-parent.start)
		}
	}
	return checkType(parent.memoryType, needs.TypeBits)
}

// addAliasLocked takes the alias's size from made, and gives it the mapping.
func (a *Allocator) addAliasLocked(k key, b *backing, p *Placement, made *cshim.Created) {
	parent := a.allocations.Get(uint64(p.Alias))
	start := parent.start + p.AliasOffset
	a.aliasesOf[p.Alias] = append(a.aliasesOf[p.Alias], aliasSpan{k, start, start + made.Size})
	*b = backing{allocation: parent.allocation, parent: uint64(p.Alias), offset: p.AliasOffset, memoryType: parent.memoryType, aliased: true}
	if parent.mapped != 0 {
		made.Mapped = parent.mapped + p.AliasOffset
	}
}

func (a *Allocator) removeAliasLocked(parent Allocation, k key) {
	a.aliasesOf[parent] = slices.DeleteFunc(a.aliasesOf[parent], func(s aliasSpan) bool { return s.key == k })
	if len(a.aliasesOf[parent]) == 0 {
		delete(a.aliasesOf, parent)
	}
}
