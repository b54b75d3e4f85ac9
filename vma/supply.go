package vma

import (
	"fmt"
	"math"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
)

// route is a checked placement: where to look for memory, and how hard.
type route struct {
	ranking  *ranking // nil for an alias
	pool     uint64   // the caller's custom pool, or zero
	priority Priority
	flags    uint32 // cshim's
	// withinBudget and relief say how far a shortage goes: not past the budget,
	// and to no rank beyond that one.
	withinBudget bool
	relief       Rank
	homeOnly     bool // it does not spill
	// isHasty is for what frames allocate and can bring back. It spills rather than
	// wait for memory that another goroutine is freeing.
	isHasty bool
}

// site is where memory was found.
type site struct {
	pool uint64 // custom, or one of the allocator's own, or zero
	home uint8  // the best memory type that the resource could have
}

// isDirect reports whether VMA's default pools can be tried without knowing
// the resource's requirements.
func (r *route) isDirect() bool {
	return r.ranking != nil && r.pool == 0 && r.priority == PriorityNormal && r.ranking.best != 0
}

// The ranks of an allocation that has to succeed.
const (
	atAnyCost Rank = math.MaxUint8
	inHaste        = atAnyCost - 1
)

// limit has a route settle for the best memory at no more than a cost, or for none.
func (r *route) limit(cost Rank) {
	if r.isHasty = r.isHasty || cost != atAnyCost; cost < inHaste {
		r.withinBudget, r.relief, r.homeOnly = true, cost, true
	}
}

// aim asks for the best memory types of a direct route.
func (r *route) aim(where *cshim.Placement) {
	*where = cshim.Placement{TypeBits: r.ranking.best, Flags: r.flags, Priority: 0.5}
}

// wantsSearch reports whether the best types were short, or did not suit.
func wantsSearch(result cshim.Result, t *terms, r *route) bool {
	return isShortage(result, t, r) || vk.Result(result) == vk.ErrorFeatureNotPresent
}

// supplyLocked finds memory for something that create makes in where, and
// whose needs measure tells. The lock may be dropped meanwhile, so the caller
// holds the scratch that create uses, and no pointer into a table.
func (a *Allocator) supplyLocked(r *route, where *cshim.Placement, create func() cshim.Result, measure func() cshim.Requirements) (site, error) {
	s := a.scratch
	if r.ranking == nil {
		return site{}, create().Err()
	}
	if r.isDirect() {
		r.aim(where)
		isAlone := r.flags&cshim.PlaceDedicated != 0
		s.terms = terms{anySize: isAlone, isAlone: isAlone, mapped: r.flags&cshim.PlaceMapped != 0}
		result := create()
		if result == 0 {
			return site{home: r.ranking.types[0]}, nil
		}
		if !wantsSearch(result, &s.terms, r) {
			return site{}, result.Err()
		}
	}
	return a.searchLocked(s, r, where, create, measure)
}

// isShortage tells a lack of room from the driver's failing to make an object.
func isShortage(result cshim.Result, t *terms, r *route) bool {
	switch vk.Result(result) {
	case vk.ErrorOutOfDeviceMemory:
		return t.short || r.pool != 0 || r.flags&cshim.PlaceNoNewBlock != 0
	case vk.ErrorTooManyObjects, vk.ErrorOutOfHostMemory:
		return t.short
	}
	return false
}

// search is the long way to memory: for each type in turn, within the budget,
// then with relief, then past the budget.
type search struct {
	route
	*scratch
	where *cshim.Placement
	needs cshim.Requirements

	pool   uint64 // of the last attempt
	result cshim.Result
	over   bool // it has succeeded, or failed for another reason than room
}

func (a *Allocator) searchLocked(sc *scratch, r *route, where *cshim.Placement, create func() cshim.Result, measure func() cshim.Requirements) (site, error) {
	s := search{route: *r, scratch: sc, where: where, result: cshim.Result(vk.ErrorFeatureNotPresent)}
	types := r.ranking.types
	if p := a.pools.Get(r.pool); p != nil {
		p.users++ // keeps it from DestroyPool while the lock is dropped
		defer func() { p.users-- }()
		types = []uint8{p.memoryType}
		if s.attemptLocked(a, p.memoryType, r.pool, false, create); s.over {
			return site{r.pool, p.memoryType}, s.result.Err()
		}
	}
	if a.closed.Load() {
		return site{}, ErrClosed
	}
	if s.needs = measure(); s.needs.Result != 0 {
		return site{}, s.needs.Result.Err()
	}
	home, relieved, passed := -1, uint32(0), false
	for _, t := range types {
		if s.needs.TypeBits>>t&1 == 0 || a.types.lazy>>t&1 != 0 && r.pool == 0 && r.flags&cshim.PlaceNoNewBlock != 0 {
			continue
		}
		if home < 0 {
			home = int(t)
		}
		heap := a.types.heapOf(t)
		retry := func() bool { return s.tryLocked(a, t, false, create) }
		if !retry() && relieved>>heap&1 == 0 && s.needs.Size <= a.heaps[heap].limit {
			relieved |= 1 << heap
			passed = a.relieveLocked(sc, Shortage{heap, s.needs.Size}, s.reach(), r.isHasty, retry) || passed
		}
		if a.closed.Load() && !s.over {
			return site{}, ErrClosed
		}
		if s.over || !r.withinBudget && s.tryLocked(a, t, true, create) {
			return site{s.pool, uint8(home)}, s.result.Err()
		}
		if r.homeOnly {
			break
		}
	}
	if passed && r.isHasty && !r.withinBudget {
		patient := *r // since waiting is better than failing
		patient.isHasty = false
		return a.searchLocked(sc, &patient, where, create, measure)
	}
	return site{}, a.shortageErrorLocked(&s, types)
}

// reach keeps a full pool, or a ban on new blocks, from costing anyone a cache.
func (s *search) reach() Rank {
	if !s.terms.short {
		return min(s.relief, RankPages)
	}
	return s.relief
}

// tryLocked looks for room in one memory type, and reports whether the search is over.
func (s *search) tryLocked(a *Allocator, memoryType uint8, overBudget bool, create func() cshim.Result) bool {
	if s.route.pool != 0 {
		return s.attemptLocked(a, memoryType, s.route.pool, overBudget, create)
	}
	heap := &a.heaps[a.types.heapOf(memoryType)]
	isAlone := s.flags&cshim.PlaceDedicated != 0 || a.types.lazy>>memoryType&1 != 0
	key := ownPool{memoryType: memoryType, priority: PriorityNormal}
	if !isAlone && a.types.isLocal(memoryType) {
		key.priority = s.priority
	}
	if s.attemptLocked(a, memoryType, a.ownPoolLocked(key), overBudget, create) {
		return true
	}
	if isAlone || s.needs.Dedicated != 0 {
		return false
	}
	if !overBudget && s.borrowLocked(a, key, create) {
		return true
	}
	if s.needs.Size >= smallResource || heap.leastBlock <= crampedBlock {
		return false
	}
	key.cramped = true
	return s.attemptLocked(a, memoryType, a.ownPoolLocked(key), overBudget, create)
}

// borrowLocked settles for a gap in a block of another priority.
func (s *search) borrowLocked(a *Allocator, own ownPool, create func() cshim.Result) bool {
	defer func(flags uint32, short bool) { s.flags, s.terms.short = flags, short }(s.flags, s.terms.short)
	s.flags |= cshim.PlaceNoNewBlock
	for _, priority := range [...]Priority{PriorityHigh, PriorityNormal, PriorityLow} {
		id := a.ownPools[ownPool{memoryType: own.memoryType, priority: priority}]
		exists := id != 0 || priority == PriorityNormal
		if exists && priority != own.priority && s.attemptLocked(a, own.memoryType, id, false, create) {
			return true
		}
	}
	return false
}

func (s *search) attemptLocked(a *Allocator, memoryType uint8, poolID uint64, overBudget bool, create func() cshim.Result) bool {
	for !a.closed.Load() {
		*s.where = cshim.Placement{TypeBits: 1 << memoryType, Flags: s.flags, Priority: s.priority.value()}
		p := a.pools.Get(poolID)
		isFixed := p != nil && p.desc.BlockSize != 0
		if p != nil {
			s.where.Pool = p.object
		}
		if a.types.lazy>>memoryType&1 != 0 && !isFixed && s.flags&cshim.PlaceNoNewBlock == 0 {
			s.where.Flags |= cshim.PlaceDedicated // the driver commits it for one attachment
		}
		// A custom pool has no cramped blocks to turn to on its last attempt.
		isLast := s.route.pool != 0 && (overBudget || s.withinBudget)
		isAlone := s.needs.Dedicated != 0 || s.where.Flags&cshim.PlaceDedicated != 0
		s.terms = terms{pool: p, anySize: isFixed || isLast || isAlone, isAlone: isAlone, isMeasured: s.needs.Size != 0}
		if s.terms.mapped = s.flags&cshim.PlaceMapped != 0; overBudget {
			s.terms.overBudget = s.needs.Size
		}
		s.pool, s.result = poolID, create()
		switch t := &s.terms; {
		case s.result != 0 && t.unmapped != nil && !t.unmapped.isOrphan:
			if s.result = a.mapLocked(s.scratch, t.unmapped); s.result != 0 {
				s.over = true
				return true
			}
		case s.result != 0 && t.awaited != nil:
			a.awaitLocked(s.scratch, func() bool { return !t.awaited.isMapping })
		case s.result != 0 && t.contended:
			a.awaitLocked(s.scratch, func() bool { return p.growing == 0 })
		default:
			s.over = s.result == 0 || !isShortage(s.result, t, &s.route)
			return s.over
		}
	}
	return false
}

// awaitLocked waits for other goroutines to come back from the driver.
func (a *Allocator) awaitLocked(s *scratch, done func() bool) {
	for !done() {
		a.scratch = new(scratch)
		a.back.Wait()
	}
	a.scratch = s
}

// crampedBlock is the block that small resources share when there is no room
// for the least of VMA's.
const crampedBlock = 4 * smallResource

// ownPool names a pool that the allocator keeps beside VMA's default ones, since
// a block has one priority, and VMA's come no smaller than an eighth of their size.
type ownPool struct {
	memoryType uint8
	priority   Priority
	cramped    bool
}

// ownPoolLocked returns zero for VMA's default pool.
func (a *Allocator) ownPoolLocked(key ownPool) uint64 {
	if key.priority == PriorityNormal && !key.cramped || a.closed.Load() {
		return 0
	}
	if a.ownPools[key] == 0 {
		desc := PoolDesc{Name: fmt.Sprintf("%v priority", key.priority), Priority: key.priority}
		if key.cramped {
			desc.Name, desc.BlockSize = "small resources of "+desc.Name, crampedBlock
		}
		// With no blocks to make, only a bad memory type could fail this.
		if object, err := a.vma.CreatePool(desc.translate(key.memoryType), desc.Name); err == nil {
			a.ownPools[key] = a.addPoolLocked(&desc, object, key.memoryType)
		}
	}
	return a.ownPools[key]
}
