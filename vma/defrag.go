package vma

import (
	"cmp"
	"maps"
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
)

// defragmenter empties one block at a time into the gaps of the others.
//
// It plans by itself, on VMA's ordinary calls. VMA's own passes would stay open
// for as long as the GPU copies, would forbid freeing in the meantime, and
// spend their budget on allocations that cannot move.
type defragmenter struct {
	moving map[key]uint64 // to the retired old place, until that is reclaimed
	freed  bool           // or followed, since the last plan
	rest   int            // calls to sit out, which spreads the cost of planning
	budget uint64         // at the last plan
	least  mobility       // of what may move

	// The evacuation under way.
	source  *block
	targets map[uint64]bool // the blocks that may take its resources
	stuck   map[uint64]bool // sources that did not fit after all
}

// block is a VkDeviceMemory as the planner sees it.
type block struct {
	group      blockGroup
	memory     uint64
	size, used uint64
	live       uint64 // used, less what is retired
	pinned     bool   // it holds something that cannot move
	movers     []mover
}

// blockGroup is a set of blocks that can take each other's allocations.
type blockGroup struct {
	memoryType uint32
	pool       uint64
}

type mover struct {
	key  key
	size uint64
}

// Relocate is the allocator's half of defragmentation; frame.Loop.Defragment
// is the whole of it. It gives new places to movable resources of at most
// maxBytes in all, so that a block falls empty. Their handles resolve to the
// new objects at once. For each move the caller copies the contents over, and
// reclaims Old when the GPU has done so.
//
// It returns nothing when no block can be emptied, or memory is short, or the
// previous block's moves are not all reclaimed.
func (a *Allocator) Relocate(maxBytes uint64) []Move {
	a.mu.Lock()
	defer a.unlock()
	return a.relocateLocked(maxBytes, whenAsked)
}

func (a *Allocator) relocateLocked(maxBytes uint64, least mobility) (moves []Move) {
	d := &a.defrag
	if d.least != least {
		d.least, d.source, d.freed = least, nil, true // the plan may name what cannot move now
	}
	if a.closed.Load() || !a.findWorkLocked(maxBytes) {
		return nil
	}
	a.tidyLocked(d.source.group)
	left := maxBytes
	for len(d.source.movers) > 0 {
		next := d.source.movers[0]
		if next.size > left && next.size <= maxBytes {
			break
		}
		d.source.movers = d.source.movers[1:]
		if !a.canMoveLocked(next.key) || a.groupLocked(next.key) != d.source.group {
			continue
		}
		var move Move
		if next.size > maxBytes || !a.moveLocked(next.key, &move) {
			d.stuck[d.source.memory], d.source.movers = true, nil
			break
		}
		moves = append(moves, move)
		left -= next.size
	}
	a.sweepLocked()
	return moves
}

// findWorkLocked reports whether there is a source with something to move.
func (a *Allocator) findWorkLocked(budget uint64) bool {
	d := &a.defrag
	switch {
	case d.source != nil && len(d.source.movers) > 0:
		return true
	case len(d.moving) > 0:
		return false
	case d.source != nil:
		a.tidyLocked(d.source.group)
	case d.rest > 0:
		d.rest--
		return false
	case !d.freed && budget == d.budget:
		return false
	default:
		d.stuck = map[uint64]bool{}
	}
	tenants := a.tenantsLocked()
	d.plan(a.blocksLocked(tenants, budget))
	d.freed, d.budget, d.rest = false, budget, len(tenants)/256
	return d.source != nil
}

// blocksLocked lists the shared blocks that hold anything.
func (a *Allocator) blocksLocked(tenants []tenant, budget uint64) []*block {
	places := make([]cshim.Location, len(tenants))
	for i, t := range tenants {
		places[i].Allocation = t.allocation
	}
	a.vma.Locate(places)

	blocks := map[uint64]*block{}
	for i, at := range places {
		if at.Dedicated != 0 {
			continue
		}
		t, b := tenants[i], blocks[at.Block]
		if b == nil {
			b = &block{group: blockGroup{at.MemoryType, t.pool}, memory: at.Block, size: at.BlockSize}
			blocks[at.Block] = b
		}
		b.used += at.Size
		if t.key.kind != kindNone {
			b.live += at.Size
			b.pinned = b.pinned || t.mobility < a.defrag.least || a.pins[t.key].count > 0 || at.Size > budget
			b.movers = append(b.movers, mover{t.key, at.Size})
		}
	}
	return slices.Collect(maps.Values(blocks))
}

// plan picks the block that frees the most for the least copying, among those
// whose contents fit in the rest of their group.
func (d *defragmenter) plan(blocks []*block) {
	blocks = slices.DeleteFunc(blocks, func(b *block) bool { return b.live == 0 })
	room := map[blockGroup]uint64{}
	for _, b := range blocks {
		room[b.group] += b.size - b.used
	}
	slices.SortFunc(blocks, func(a, b *block) int {
		return cmp.Or(cmp.Compare(b.size-b.live, a.size-a.live), cmp.Compare(a.memory, b.memory))
	})
	d.source, d.targets = nil, map[uint64]bool{}
	for _, b := range blocks {
		if d.source == nil && !b.pinned && !d.stuck[b.memory] && b.live <= room[b.group]-(b.size-b.used) {
			d.source = b
			slices.SortFunc(b.movers, func(a, b mover) int { return cmp.Compare(b.size, a.size) })
		} else {
			d.targets[b.memory] = true
		}
	}
}

func (a *Allocator) groupLocked(k key) blockGroup {
	b := a.backingLocked(k)
	return blockGroup{uint32(b.memoryType), b.parent}
}

// placementLocked asks for room in the blocks that a group has already.
func (a *Allocator) placementLocked(g blockGroup) cshim.Placement {
	where := cshim.Placement{TypeBits: 1 << g.memoryType, Flags: cshim.PlaceNoNewBlock}
	if p := a.pools.Get(g.pool); p != nil {
		where.Pool = p.object
	}
	return where
}

// tidyLocked sorts a group's blocks, and frees the empty one that VMA keeps in
// reserve. VMA does that when it comes last and something is freed in another.
func (a *Allocator) tidyLocked(g blockGroup) {
	where := a.placementLocked(g)
	a.vma.SortBlocks(where.Pool)
	made := a.vma.Allocate(cshim.Requirements{Size: 1, Alignment: 1, TypeBits: where.TypeBits}, where)
	a.garbage = append(a.garbage, cshim.Garbage{Allocation: made.Allocation})
	a.sweepLocked()
}
