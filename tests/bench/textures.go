package main

import (
	"math/rand/v2"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

var tile = &texture.Bitmap{Width: 8, Height: 8, Pixels: make([]byte, 8*8*4)}

func register(r *renderer.Renderer, count int) []texture.ID {
	ids := make([]texture.ID, count)
	for i := range ids {
		ids[i] = must(r.Textures().Register("tile", tile))
	}
	return ids
}

// bindless includes ending each of our frames, which is where the order of use
// is kept up. The baseline keeps no order.
func bindless(b *bench) (ours, base side) {
	r, cpp, random := b.renderer(renderer.Config{}), b.baseline(), rand.New(rand.NewPCG(1, 2))
	ids, draws := register(r, residentCount), make([]texture.ID, lookupsAFrame)
	check(r.Textures().Preload(ctx, ids...))
	for i := range draws {
		draws[i] = ids[i%len(ids)]
	}
	random.Shuffle(len(draws), func(i, j int) { draws[i], draws[j] = draws[j], draws[i] })
	b.atEnd(func() {
		if r.Textures().Stats().FallbackDraws != 0 {
			panic("a lookup missed")
		}
	})
	return func(n int) (elapsed time.Duration) {
		for range n {
			f := must(r.BeginFrame(ctx))
			start := time.Now()
			textures, slots := f.Textures(), uint64(0)
			for _, id := range draws {
				slots += uint64(textures.BindlessIndex(id))
			}
			sink += slots
			ended := must(r.End(f))
			elapsed += time.Since(start)
			cpp.signal(ended)
		}
		return elapsed
	}, timed(func(n int) { sink += cpp.lookups(n, ids, draws) })
}

const uploadWidth, uploadHeight = 2048, bytesPerUpload / 2048 / 4

// noise is written, so that its pages are real and not all the one page of zeros.
func noise() []byte {
	pixels := make([]byte, bytesPerUpload)
	must(rand.NewChaCha8([32]byte{}).Read(pixels))
	return pixels
}

func upload(b *bench) (ours, base side) {
	r, cpp, pixels := b.renderer(renderer.Config{}), b.baseline(), noise()
	image := must(r.Allocator().CreateImage(vma.ImageDesc{
		Name: "large", Format: vk.FormatB8g8r8a8Unorm, Width: uploadWidth, Height: uploadHeight, Usage: vma.ImageSampled | vma.ImageTransferDst,
	}))
	b.atEnd(func() { check(r.Loop().Release(image)) })
	return inFrames(r, func(f renderer.Frame) {
		check(f.Transfer(func(t frame.Transfer) error { return t.UploadImage(image, pixels, frame.FragmentShader) }))
	}), timed(func(n int) { cpp.memcpy(n, pixels) })
}

func convert(layout texture.Layout) func(*bench) (ours, base side) {
	return func(b *bench) (ours, base side) {
		cpp, bitmap := b.baseline(), &texture.Bitmap{Width: uploadWidth, Height: uploadHeight, Layout: layout, Pixels: noise()}
		return inFrames(b.renderer(renderer.Config{}), func(f renderer.Frame) {
			check(bitmap.Read(must(f.Staging().Alloc(bytesPerUpload)).Bytes, 0, 0, 0))
		}), timed(func(n int) { cpp.memcpy(n, bitmap.Pixels) })
	}
}

// evictions times frames that each load one texture in place of another, with
// a budget for half of them.
func evictions(b *bench, registered int) side {
	size := must(b.allocator().ImageRequirements(vma.ImageDesc{
		Name: "tile", Format: tile.Desc().Format, Width: tile.Width, Height: tile.Height, Usage: vma.ImageSampled, Movable: true,
	})).Size
	r := b.renderer(renderer.Config{Textures: texture.Config{Budget: size * uint64(registered/2)}})
	m, ids, cursor := r.Textures(), register(r, registered), registered/2
	check(m.Preload(ctx, ids[:cursor]...))
	for range 4 { // until they are idle
		must(r.Submit(must(r.BeginFrame(ctx))))
	}
	return timed(func(n int) {
		before := m.Stats().Evictions
		for range n {
			check(m.Queue(ids[cursor%registered]))
			must(r.Submit(must(r.BeginFrame(ctx))))
			cursor++
		}
		if m.Stats().Evictions-before != uint64(n) {
			panic("a frame did not evict one texture")
		}
	})
}
