package vma

import (
	"slices"

	"github.com/vkdepot/vkdepot/cshim"
)

type bufferBatch struct {
	infos  []cshim.BufferInfo
	routes []route
	made   []cshim.Created
	names  []byte
}

// longestRun is the most resources that are made or freed under one hold of the
// lock, so that a loader's large batch does not stall a frame.
const longestRun = 1024

// CreateBuffers creates a buffer for each description, or none, and appends the
// handles to dst. That takes one call into C for each 1024, unless memory is
// short or a Placement asks for more than flags.
func (a *Allocator) CreateBuffers(dst []Buffer, descs []BufferDesc) ([]Buffer, error) {
	before := len(dst)
	for {
		run := descs[:min(len(descs), longestRun)]
		var err error
		if dst, err = a.createRun(dst, run); err != nil {
			_ = a.DestroyBuffers(dst[before:]) // they are live, unless Close has freed them
			return dst[:before], err
		}
		if descs = descs[len(run):]; len(descs) == 0 {
			return dst, nil
		}
	}
}

// createRun appends what it has made, also when it fails.
func (a *Allocator) createRun(dst []Buffer, descs []BufferDesc) ([]Buffer, error) {
	a.mu.Lock()
	defer a.unlockAndTell()
	if a.closed.Load() {
		return dst, opError("create buffers", ErrClosed)
	}
	s := a.scratch
	b := &s.batch
	b.infos = slices.Grow(b.infos[:0], len(descs))[:len(descs)]
	clear(b.infos)
	b.routes = slices.Grow(b.routes[:0], len(descs))[:len(descs)]
	b.made = slices.Grow(b.made[:0], len(descs))[:len(descs)]
	b.names = b.names[:0]
	isPlain := true
	for i := range descs {
		info, r := &b.infos[i], &b.routes[i]
		if err := a.describeBufferLocked(&descs[i], info, r); err != nil {
			return dst, sizedError("create buffer", descs[i].Name, descs[i].Size, err)
		}
		if isPlain = isPlain && r.isDirect() && r.flags&^cshim.PlaceMapped == 0; isPlain {
			r.aim(&info.Placement)
		}
		if info.NameSize > 0 {
			b.names = append(b.names, descs[i].Name...)
		}
	}
	if !isPlain {
		return a.createEachLocked(dst, descs)
	}
	s.terms = terms{mapped: slices.ContainsFunc(b.routes, func(r route) bool { return r.flags&cshim.PlaceMapped != 0 })}
	if i := a.vma.CreateBuffers(b.infos, b.names, b.made); i < len(descs) {
		if result := b.made[i].Result; !wantsSearch(result, &s.terms, &b.routes[i]) {
			return dst, sizedError("create buffer", descs[i].Name, descs[i].Size, result.Err())
		}
		return a.createEachLocked(dst, descs)
	}
	for i := range descs {
		r := &b.routes[i]
		dst = append(dst, a.addBufferLocked(&descs[i], &b.infos[i], r, site{home: r.ranking.types[0]}, &b.made[i]))
	}
	return dst, nil
}

func (a *Allocator) createEachLocked(dst []Buffer, descs []BufferDesc) ([]Buffer, error) {
	for i := range descs {
		h, err := a.createBufferLocked(&descs[i], atAnyCost)
		if err != nil {
			return dst, err
		}
		dst = append(dst, h)
	}
	return dst, nil
}
