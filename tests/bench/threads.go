package main

import (
	"sync/atomic"
	"time"

	"github.com/vkdepot/vkdepot/vma"
)

// replace destroys a buffer and creates another in its place.
func replace(a *vma.Allocator, h *vma.Buffer) {
	check(a.Destroy(*h))
	*h = must(a.CreateBuffer(smallBuffer))
}

func bufferThreads(b *bench) (ours, base side) {
	const half = liveBuffers / 2
	a, live := b.liveBuffers()
	cursor := 0
	churn := func(mine []vma.Buffer, n int) {
		for i := range n {
			replace(a, &mine[(cursor+i)%half])
		}
	}
	asked, done := make(chan int), make(chan struct{})
	b.atEnd(func() { close(asked) })
	go func() {
		for n := range asked {
			churn(live[half:], n)
			done <- struct{}{}
		}
	}()
	return timed(func(n int) {
		asked <- n
		churn(live[:half], n)
		<-done
		cursor += n
	}), timed(b.baseline().bufferThreads)
}

// resolvesAFrame is how many buffers a frame resolves, while a loader has the rest.
const resolvesAFrame = 1000

func contendedResolves(b *bench) (ours, base side) {
	a, live := b.liveBuffers()
	drawn, loaded := live[:resolvesAFrame], live[resolvesAFrame:]
	alone := timed(func(n int) {
		var sizes uint64
		for range n {
			for _, h := range drawn {
				info, err := a.Buffer(h)
				check(err)
				sizes += info.Size
			}
		}
		sink += sizes
	})
	var done atomic.Bool
	started, stopped := make(chan struct{}), make(chan struct{})
	loader := func() {
		started <- struct{}{}
		for i := 0; !done.Load(); i++ {
			replace(a, &loaded[i%len(loaded)])
		}
		stopped <- struct{}{}
	}
	return func(n int) time.Duration {
		done.Store(false)
		go loader()
		<-started
		elapsed := alone(n)
		done.Store(true)
		<-stopped
		return elapsed
	}, alone
}
