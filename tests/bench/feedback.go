package main

import (
	"math/rand/v2"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
)

// chain is a texture of noise with all its levels.
func chain(width, height int) texture.Source {
	desc, size := texture.Desc{Format: vk.FormatR8g8b8a8Unorm, Width: width, Height: height}, 0
	for ; max(width, height)>>desc.Levels > 0; desc.Levels++ {
		size += 4 * max(width>>desc.Levels, 1) * max(height>>desc.Levels, 1)
	}
	texels := make([]byte, size)
	must(rand.NewChaCha8([32]byte{}).Read(texels))
	return texture.Raw(desc, texels)
}

func pin(m *texture.Manager, source texture.Source) texture.ID {
	id := must(m.Register("pinned", source))
	check(m.Pin(id))
	return id
}

func streamScale(b *bench) (ours, base side) { return streams(b, b.mostTextures), streams(b, 1000) }

// streams times the frames of an engine that pins all its textures and leaves
// their levels to shaders. Each frame draws five that have long been unseen. So
// in each, five gain a level because of a report, and five lose it again.
func streams(b *bench, count int) side {
	const (
		width    = 128 // a level above what a texture has while it is unseen
		tile     = 4   // pixels that are sure to have one report
		drawn    = len(panels{}.slots)
		builtIns = 4
		settling = 140 // frames, by when the first to be drawn have lost their level
	)
	r := b.renderer(renderer.Config{Textures: texture.Config{Streaming: true, Feedback: true, Slots: count + builtIns}})
	m, c, source := r.Textures(), b.canvas(r, feedbackShader, drawn*tile, tile), chain(width, 2)
	ids, slots := make([]texture.ID, count), make([]uint32, count)
	for i := range ids {
		ids[i] = pin(m, source)
	}
	for m.Stats().Pending > 0 {
		must(r.Submit(must(r.BeginFrame(ctx))))
	}
	for i, at := range rand.New(rand.NewPCG(1, 2)).Perm(count) {
		slots[i] = must(m.Status(ids[at])).Slot
	}

	p, cursor := &panels{step: [2]float32{1.0 / width, 0.5}, width: tile}, 0
	frames := func(n int) (elapsed time.Duration) {
		for range n {
			cursor = (cursor + copy(p.slots[:], slots[cursor:])) % count
			start := time.Now()
			f := must(r.BeginFrame(ctx))
			elapsed += time.Since(start)
			b.asEngine(func() { c.draw(f, p) })
			start = time.Now()
			serial := must(r.Submit(f))
			elapsed += time.Since(start)
			check(r.Loop().Wait(ctx, serial))
		}
		return elapsed
	}
	frames(settling)
	return func(n int) time.Duration {
		before := m.Stats()
		elapsed := frames(n)
		if after := m.Stats(); after.Resident != count || after.Uploads-before.Uploads != uint64(n*drawn) || after.Reduced != before.Reduced {
			panic("a frame did not sharpen five textures and reduce five")
		}
		return elapsed
	}
}

// feedbackCost compares the GPU's time for a frame that reports with one that only samples.
func feedbackCost(b *bench) (ours, base side) {
	b.rounds = 31
	return fullScreen(b, feedbackShader, true), fullScreen(b, plainShader, false)
}

// fullScreen times frames from their submission to their end. Each covers the
// screen with a texture at its first level, which with feedback takes a report.
func fullScreen(b *bench, shader []byte, feedback bool) side {
	side := b.fileSide()
	width, height := side*15/16, side*135/256 // 1920 by 1080
	r := b.renderer(renderer.Config{Textures: texture.Config{Streaming: true, Feedback: feedback}})
	m, c := r.Textures(), b.canvas(r, shader, width, height)
	id, p := pin(m, chain(side, side)), &panels{step: [2]float32{1 / float32(side), 1 / float32(side)}, width: uint32(width)}
	frames := func(n int) (elapsed time.Duration) {
		for range n {
			f := must(r.BeginFrame(ctx))
			p.slots[0] = must(m.Status(id)).Slot
			b.asEngine(func() { c.draw(f, p) })
			start := time.Now()
			check(r.Loop().Wait(ctx, must(r.Submit(f))))
			elapsed += time.Since(start)
		}
		return elapsed
	}
	frames(10)
	return func(n int) time.Duration {
		elapsed := frames(n)
		if s := must(m.Status(id)); s.Slot == texture.FallbackSlot || s.Level != 0 {
			panic("the texture is not drawn at its first level")
		}
		return elapsed
	}
}
