package main

import (
	"math"
	"math/rand/v2"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

var smallBuffer = vma.BufferDesc{Name: "small", Size: 1024, Usage: vma.BufferVertex}

func (b *bench) allocator() *vma.Allocator {
	a := must(vma.New(b.device.Vulkan, vma.Config{}))
	b.atEnd(func() { check(a.Close()) })
	return a
}

func (b *bench) liveBuffers() (*vma.Allocator, []vma.Buffer) {
	a := b.allocator()
	live := must(a.CreateBuffers(nil, slices.Repeat([]vma.BufferDesc{smallBuffer}, liveBuffers)))
	b.atEnd(func() { check(a.DestroyBuffers(live)) })
	return a, live
}

func buffers(b *bench) (ours, base side) {
	a, live := b.liveBuffers()
	cursor := uint(0)
	return timed(func(n int) {
		for range n {
			oldest := &live[cursor%liveBuffers]
			check(a.Destroy(*oldest))
			*oldest = must(a.CreateBuffer(smallBuffer))
			cursor++
		}
	}), timed(b.baseline().buffers)
}

func batches(b *bench) (ours, base side) {
	a, live := b.liveBuffers()
	descs, cursor := slices.Repeat([]vma.BufferDesc{smallBuffer}, batchSize), 0
	return timed(func(n int) {
		for range n {
			oldest := live[cursor%liveBuffers:][:batchSize]
			check(a.DestroyBuffers(oldest))
			must(a.CreateBuffers(oldest[:0], descs))
			cursor += batchSize
		}
	}), timed(b.baseline().batches)
}

func images(b *bench) (ours, base side) {
	a := b.allocator()
	desc := vma.ImageDesc{Name: "picture", Format: vk.FormatR8g8b8a8Unorm, Width: 256, Height: 256, Usage: vma.ImageSampled | vma.ImageTransferDst}
	live, cursor := make([]vma.Image, liveImages), uint(0)
	for i := range live {
		live[i] = must(a.CreateImage(desc))
		b.atEnd(func() { check(a.Destroy(live[i])) })
	}
	return timed(func(n int) {
		for range n {
			oldest := &live[cursor%liveImages]
			check(a.Destroy(*oldest))
			*oldest = must(a.CreateImage(desc))
			cursor++
		}
	}), timed(b.baseline().images)
}

func suballocations(b *bench) (ours, base side) {
	// Each power of two from 64 B to 64 KiB is as likely as the next.
	random, picks := rand.New(rand.NewPCG(1, 2)), make([]pick, 1<<16)
	for i := range picks {
		picks[i] = pick{random.Uint32N(liveBuffers), uint32(math.Exp2(6 + 10*random.Float64()))}
	}
	pages := must(b.allocator().NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex}))
	b.atEnd(func() { check(pages.Close()) })
	live, cursor := make([]vma.Range, liveBuffers), 0
	var err error
	for i := range live {
		live[i], _, err = pages.Alloc(uint64(picks[i].size), 0)
		check(err)
		b.atEnd(func() { check(pages.Free(live[i])) })
	}
	cpp := b.baseline()
	return timed(func(n int) {
		for range n {
			p := picks[cursor&(len(picks)-1)]
			check(pages.Free(live[p.index]))
			live[p.index], _, err = pages.Alloc(uint64(p.size), 0)
			check(err)
			cursor++
		}
	}), timed(func(n int) { cpp.sizedBuffers(n, picks) })
}
