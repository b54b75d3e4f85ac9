package main

import (
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

const (
	photographs = 12
	frameTime   = time.Second / 60
)

// loads asks for the textures as a game does, by drawing them.
func loads(b *bench) (ours, base side) {
	return loading(b, func(r *renderer.Renderer, ids []texture.ID) {
		display := time.NewTicker(frameTime)
		defer display.Stop()
		for start := time.Now(); time.Since(start) < time.Minute; <-display.C {
			f, missing := must(r.BeginFrame(ctx)), false
			for _, id := range ids {
				missing = f.Textures().BindlessIndex(id) == texture.FallbackSlot || missing
			}
			if must(r.Submit(f)); !missing {
				return
			}
		}
	})
}

func preloads(b *bench) (ours, base side) {
	return loading(b, func(r *renderer.Renderer, ids []texture.ID) { check(r.Textures().Preload(ctx, ids...)) })
}

// loading times load on new textures, until the GPU has them all. After the first
// rounds the allocator reuses the memory of the last, as the baseline does its own.
// In fresh memory, lavapipe's page faults take about as long as the decoding.
func loading(b *bench, load func(*renderer.Renderer, []texture.ID)) (ours, base side) {
	b.rounds, b.allocates = 11, true
	r, paths := b.renderer(renderer.Config{}), b.files(photographs, photograph(b.fileSide()))
	m, ids := r.Textures(), make([]texture.ID, len(paths))
	return func(n int) (elapsed time.Duration) {
		for range n {
			start := time.Now()
			for i, path := range paths {
				ids[i] = must(m.Register("photograph", texture.File(path)))
			}
			load(r, ids)
			check(r.Loop().Wait(ctx, r.Loop().Submitted()))
			elapsed += time.Since(start)
			for _, id := range ids {
				if s := must(m.Status(id)); s.State != texture.Resident || s.Desc.Width != b.fileSide() {
					panic("a photograph is not resident")
				}
				check(m.Release(id))
			}
			must(r.Submit(must(r.BeginFrame(ctx)))) // which frees them
		}
		return elapsed
	}, decoding(paths, 4*b.fileSide()*b.fileSide())
}

// decoding reads the files with our own decoder, on all cores, into memory that
// each core uses again.
func decoding(paths []string, size int) side {
	pictures := make([][]byte, min(runtime.GOMAXPROCS(0), len(paths)))
	for i := range pictures {
		pictures[i] = make([]byte, size)
	}
	return timed(func(n int) {
		var taken atomic.Int64
		var cores sync.WaitGroup
		for _, picture := range pictures {
			cores.Go(func() {
				for i := int(taken.Add(1)); i <= n*len(paths); i = int(taken.Add(1)) {
					file := must(os.Open(paths[i%len(paths)]))
					check(must(texfile.Open(file, must(file.Stat()).Size(), texfile.Options{})).Read(picture, 0, 0, 0))
					check(file.Close())
				}
			})
		}
		cores.Wait()
	})
}

// hitches flies past a row of files at 60 Hz. Each comes into view, grows, shrinks
// and leaves, and the budget is too small to keep what has left. A side's time is
// the 99th percentile of its frames. The wait for the GPU is outside it, since
// lavapipe takes as long over a blit as a GPU does over a frame.
func hitches(b *bench) (ours, base side) {
	const (
		inView  = 16
		nearest = 11 // of the places in view, which a file passes from the last to the first
		pace    = 8  // frames from one file to the next
	)
	b.rounds, b.allocates = 5, true
	side, frames := b.fileSide(), 200
	if b.brief {
		frames = 3 * pace
	}
	r := b.renderer(renderer.Config{Textures: texture.Config{Streaming: true, Budget: 12 * uint64(side*side)}})
	m, blocks := r.Textures(), b.files(3*photographs, blockFile(side))
	var ids []texture.ID
	for i, path := range b.files(photographs, photograph(side)) {
		ids = append(ids, must(m.Register("photograph", texture.File(path).With(texfile.Options{GenerateMips: true}))))
		for _, path := range blocks[3*i:][:3] {
			ids = append(ids, must(m.Register("blocks", texture.File(path))))
		}
	}

	var now, gains, losses int
	widths := make([]int, len(ids))
	countChanges := func() {
		for i, id := range ids {
			was := widths[i]
			if widths[i] = must(m.Status(id)).Desc.Width; was != 0 && widths[i] > was {
				gains++
			} else if widths[i] != 0 && widths[i] < was {
				losses++
			}
		}
	}
	b.atEnd(func() {
		if s := m.Stats(); s.Rejected+s.Retrying > 0 || !b.brief && min(gains, losses, int(s.Evictions)) < now/pace/4 {
			panic("too few levels came and went")
		}
	})
	fly := func() time.Duration {
		display, times := time.NewTicker(frameTime), make([]time.Duration, frames)
		defer display.Stop()
		for i := range times {
			<-display.C
			check(r.Loop().Wait(ctx, r.Loop().Submitted()-min(r.Loop().Submitted(), 1)))
			start := time.Now()
			f := must(r.BeginFrame(ctx))
			times[i] = time.Since(start)
			for place := range inView {
				distance := max(place-nearest, nearest-place)
				sink += uint64(f.Textures().BindlessIndexAt(ids[(now/pace+place)%len(ids)], side>>(distance/2)))
			}
			must(r.Submit(f))
			countChanges()
			now++
		}
		slices.Sort(times)
		return times[(len(times)*99+99)/100-1]
	}
	cpp, ring := b.baseline(), noise()[:r.Loop().Config().StagingSize]
	return func(n int) (elapsed time.Duration) {
		for range n {
			elapsed += fly()
		}
		return elapsed
	}, timed(func(n int) { cpp.memcpy(n, ring) })
}
