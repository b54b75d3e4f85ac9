package vma

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/tlsf"
)

// Budget is how much of a heap the process uses, and may use.
type Budget struct {
	// Usage and Budget come from the driver with the feature MemoryBudget.
	// Without it they are BlockBytes and 80% of the heap. Usage may be the larger.
	// A heap limit lowers Budget to that limit plus what others in the process use.
	Usage, Budget uint64
	// The allocator's own share of Usage.
	BlockBytes, AllocationBytes uint64
	// SpilledBytes belong in this heap, and lie in system memory for lack of room.
	SpilledBytes uint64
}

// heap is the allocator's account of one heap.
type heap struct {
	limit      uint64 // on the allocator's own blocks
	leastBlock uint64 // the smallest that VMA makes
	growing    uint64 // bytes that the driver is being asked for
	others     uint64 // what the rest of the process used, when nothing was growing
	spilled    uint64
	isOver     bool   // its budget, when last reviewed
	trimmedAt  uint64 // the allocator's frees

	memory  map[uint64]*deviceMemory // that VMA has
	returns returns
	spares  spares
}

func (c Config) heaps(of []cshim.MemoryHeap) []heap {
	heaps := make([]heap, len(of))
	for i := range heaps {
		h := &heaps[i]
		h.memory = map[uint64]*deviceMemory{}
		if h.limit = of[i].Size; i < len(c.HeapLimits) && c.HeapLimits[i] != 0 {
			h.limit = min(h.limit, c.HeapLimits[i])
		}
		block := cmp.Or(c.BlockSize, 256<<20)
		if h.limit <= 1<<30 {
			block = h.limit / 8
		}
		h.leastBlock = tlsf.AlignUp(block, 32) / 8
	}
	return heaps
}

func saturatedSum(a, b uint64) uint64 { return a + min(b, math.MaxUint64-a) }

// budgetLocked works out a heap's budget from the last reading. asked is
// memory that VMA has counted and the driver has not been asked for yet.
func (a *Allocator) budgetLocked(i int, asked uint64) Budget {
	read, h, size := &a.budgets[i], &a.heaps[i], a.shim.Heaps[i].Size
	b := Budget{BlockBytes: read.Stats.BlockBytes + h.spares.unseen, AllocationBytes: read.Stats.AllocationBytes, SpilledBytes: h.spilled}
	// The driver may or may not have counted memory that it is still making or freeing.
	if h.growing == 0 && a.returning == 0 && len(a.dismissed) == 0 {
		h.others = read.Usage - min(read.Usage, b.BlockBytes-asked)
	}
	b.Usage = saturatedSum(h.others, b.BlockBytes)
	estimate := h.limit/5*4 + h.limit%5*4/5 // four fifths, of a size that may be 2^64-1
	b.Budget = min(cmp.Or(read.Budget, estimate), size, saturatedSum(h.others, h.limit))
	return b
}

func (a *Allocator) readBudgetsLocked(heap int, asked uint64) Budget {
	a.vma.Budgets(&a.budgets)
	return a.budgetLocked(heap, asked)
}

// blocksInUseLocked counts each VkDeviceMemory, as of the last reading.
func (a *Allocator) blocksInUseLocked() (blocks int) {
	for i := range a.heaps {
		blocks += int(a.budgets[i].Stats.Blocks) + len(a.heaps[i].spares.kept)
	}
	return blocks
}

// AppendBudgets asks for each heap's budget afresh, and appends them to dst.
// It is cheap enough for each frame. It appends nothing after Close.
//
// A heap that is over its budget loses its empty blocks first.
func (a *Allocator) AppendBudgets(dst []Budget) []Budget {
	a.mu.Lock()
	if a.closed.Load() {
		a.mu.Unlock()
		return dst
	}
	news := a.reviewBudgetsLocked()
	for i := range a.heaps {
		dst = append(dst, a.budgetLocked(i, 0))
	}
	a.mu.Unlock()
	a.watchers.tell(news)
	return dst
}

// news is a heap that has passed its budget, either way.
type news struct {
	heap   int
	budget Budget
}

// reviewBudgetsLocked reads the budgets. It may drop the lock.
func (a *Allocator) reviewBudgetsLocked() (all []news) {
	a.vma.Budgets(&a.budgets)
	for i := range a.heaps {
		if h, b := &a.heaps[i], a.budgetLocked(i, 0); b.Usage > b.Budget && (!h.isOver || h.trimmedAt != a.frees) {
			h.trimmedAt = a.frees
			a.trimLocked(1 << i)
		}
	}
	if len(a.dismissed) > 0 {
		a.outsideLocked(func() {})
		a.vma.Budgets(&a.budgets)
	}
	for i := range a.heaps {
		if h, b := &a.heaps[i], a.budgetLocked(i, 0); h.isOver != (b.Usage > b.Budget) {
			if h.isOver = !h.isOver; h.isOver {
				all = append(all, news{i, b})
			}
		}
	}
	return all
}

// OnOverBudget has tell called with a heap's index each time it passes its budget,
// whether an allocation took it there or the driver lowered the budget. It runs
// with no lock held, on the goroutine that noticed: one that allocates, or one
// that calls [Allocator.AppendBudgets], as each frame does. It may call the
// allocator. After stop, only a call that is already under way can still run.
func (a *Allocator) OnOverBudget(tell func(int, Budget)) (stop func()) {
	w := &a.watchers
	w.mu.Lock()
	defer w.mu.Unlock()
	if tell != nil {
		w.all = append(slices.Clone(w.all), &tell)
	}
	return func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.all = slices.DeleteFunc(slices.Clone(w.all), func(other *func(int, Budget)) bool { return other == &tell })
	}
}

type watchers struct {
	mu  sync.Mutex // guards all, which is replaced and never changed
	all []*func(int, Budget)
}

func (w *watchers) tell(all []news) {
	for _, n := range all {
		w.mu.Lock()
		watchers := w.all
		w.mu.Unlock()
		for _, tell := range watchers {
			(*tell)(n.heap, n.budget)
		}
	}
}
