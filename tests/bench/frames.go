package main

import (
	"context"
	"time"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

var ctx = context.Background()

// sink takes results that the compiler must not be free to drop.
var sink uint64

// emptyFrames lets each frame complete, outside the time, on both sides. Back to
// back, they would measure whether the driver's thread happens to be asleep.
func emptyFrames(b *bench) (ours, base side) {
	r := b.renderer(renderer.Config{})
	return func(n int) (elapsed time.Duration) {
		for range n {
			start := time.Now()
			serial := must(r.Submit(must(r.BeginFrame(ctx))))
			elapsed += time.Since(start)
			check(r.Loop().Wait(ctx, serial))
		}
		return elapsed
	}, b.baseline().frames
}

// orphans includes the frames on both sides, since they do the later release.
func orphans(b *bench) (ours, base side) {
	r := b.renderer(renderer.Config{})
	buffers, handles, data := r.Buffers(), make([]renderer.Buffer, orphansAFrame), make([]byte, 1024)
	for i := range handles {
		handles[i] = must(buffers.Create("streamed", renderer.Vertex, renderer.Streaming))
	}
	return timed(func(n int) {
		for range n {
			f := must(r.BeginFrame(ctx))
			for _, h := range handles {
				check(buffers.Update(h, data))
				// Storage that no draw has had would be freed at once.
				binding, err := f.Buffer(h)
				check(err)
				sink += binding.Offset
			}
			must(r.Submit(f))
		}
	}), timed(b.baseline().orphans)
}

// inFrames times only the work inside each frame, for rows whose baseline has none.
func inFrames(r *renderer.Renderer, work func(renderer.Frame)) side {
	return func(n int) (elapsed time.Duration) {
		for range n {
			f := must(r.BeginFrame(ctx))
			start := time.Now()
			work(f)
			elapsed += time.Since(start)
			check(r.Abandon(f))
		}
		return elapsed
	}
}

func ring(b *bench) (ours, base side) {
	cpp := b.baseline()
	return inFrames(b.renderer(renderer.Config{}), func(f renderer.Frame) {
		uniform, offsets, payload := f.Uniform(), uint64(0), [64]byte{byte(sink)}
		for range slicesAFrame {
			bytes, offset, ok := uniform.TryAlloc(64)
			if !ok {
				panic("the ring is full")
			}
			*(*[64]byte)(bytes) = payload
			offsets += offset
		}
		sink += offsets
	}), timed(func(n int) { sink += cpp.ring(n) })
}

func ringAlloc(b *bench) (ours, base side) {
	cpp := b.baseline()
	return inFrames(b.renderer(renderer.Config{}), func(f renderer.Frame) {
		uniform, offsets, payload := f.Uniform(), uint64(0), [64]byte{byte(sink)}
		for range slicesAFrame {
			slice, err := uniform.Alloc(64)
			check(err)
			*(*[64]byte)(slice.Bytes) = payload
			offsets += slice.Offset
		}
		sink += offsets
	}), timed(func(n int) { sink += cpp.ring(n) })
}

const mostWaiting = 1_000_000

// collections times one Collect that frees 100 buffers, ahead of others that
// wait for a later frame. Queuing a million empties the caches, so what a run
// does not queue here it queues on a second loop.
func collections(b *bench, waiting int) side {
	config := renderer.Config{Frames: frame.Config{StagingSize: 4096}}
	r, other, host := b.renderer(config), b.renderer(config).Loop(), b.baseline()
	loop, nothing := r.Loop(), func() {}
	var descs [100]vma.BufferDesc
	var buffers [100]vma.Buffer
	for i := range descs {
		descs[i] = smallBuffer
	}
	return func(n int) (elapsed time.Duration) {
		for range n {
			f := must(r.BeginFrame(ctx))
			for _, h := range must(r.Allocator().CreateBuffers(buffers[:0], descs[:])) {
				check(loop.Release(h))
			}
			ended := must(r.End(f))
			f = must(r.BeginFrame(ctx))
			for range waiting {
				loop.Defer(nothing)
			}
			for range mostWaiting - waiting {
				other.Defer(nothing)
			}
			host.signal(ended)

			start := time.Now()
			check(loop.Collect())
			elapsed += time.Since(start)
			if loop.Waiting() != waiting {
				panic("the wrong releases were collected")
			}
			check(r.Abandon(f))
			check(loop.Collect())
			check(other.Collect())
		}
		return elapsed
	}
}
