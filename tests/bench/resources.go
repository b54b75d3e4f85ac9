package main

import (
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
