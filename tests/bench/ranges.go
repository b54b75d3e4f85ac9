package main

import (
	"math"
	"math/rand/v2"

	"github.com/vkdepot/vkdepot/vma"
)

// newPicks makes each power of two from 64 B to 64 KiB as likely as the next.
func newPicks() []pick {
	random, picks := rand.New(rand.NewPCG(1, 2)), make([]pick, 1<<16)
	for i := range picks {
		picks[i] = pick{random.Uint32N(liveBuffers), uint32(math.Exp2(6 + 10*random.Float64()))}
	}
	return picks
}

func (b *bench) pageRanges(picks []pick, unshared bool) side {
	pages := must(b.allocator().NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, Unshared: unshared}))
	b.atEnd(func() { check(pages.Close()) })
	live, cursor := make([]vma.Range, liveBuffers), 0
	var err error
	for i := range live {
		live[i], _, err = pages.Alloc(uint64(picks[i].size), 0)
		check(err)
		b.atEnd(func() { check(pages.Free(live[i])) })
	}
	return timed(func(n int) {
		for range n {
			p := picks[cursor&(len(picks)-1)]
			check(pages.Free(live[p.index]))
			h, _, err := pages.Alloc(uint64(p.size), 0)
			check(err)
			live[p.index] = h
			cursor++
		}
	})
}

func suballocations(b *bench) (ours, base side) {
	picks, cpp := newPicks(), b.baseline()
	return b.pageRanges(picks, false), timed(func(n int) { cpp.sizedBuffers(n, picks) })
}

// unsharedPages has VMA align as the pool does.
func unsharedPages(b *bench) (ours, base side) {
	picks, cpp := newPicks(), b.baseline()
	return b.pageRanges(picks, true), timed(func(n int) { cpp.virtual(n, picks, 16) })
}

func virtualRanges(b *bench) (ours, base side) {
	picks, cpp, block := newPicks(), b.baseline(), must(vma.NewVirtualBlock(virtualSize))
	live, cursor := make([]vma.VirtualRange, liveBuffers), 0
	var err error
	for i := range live {
		live[i], _, err = block.Alloc(uint64(picks[i].size), 0)
		check(err)
	}
	return timed(func(n int) {
		for range n {
			p := picks[cursor&(len(picks)-1)]
			check(block.Free(live[p.index]))
			h, _, err := block.Alloc(uint64(p.size), 0)
			check(err)
			live[p.index] = h
			cursor++
		}
	}), timed(func(n int) { cpp.virtual(n, picks, 0) })
}
