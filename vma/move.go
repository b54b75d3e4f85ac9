package vma

import (
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
)

// Move is a buffer or an image that [Allocator.Relocate] gave a new place.
type Move struct {
	// One of the two is set. The handle resolves to the copy's destination.
	Buffer Buffer
	Image  Image
	// The copy's source.
	OldBuffer vk.Buffer
	OldImage  vk.Image
	// Old holds the source. A resource that is destroyed or reclaimed
	// before Old keeps its memory until Old goes.
	Old Retired
}

// moveLocked makes a twin of a resource in a target block, and swaps the two.
func (a *Allocator) moveLocked(k key, move *Move) bool {
	twin, ok := a.makeTwinLocked(k)
	if !ok {
		return false
	}
	id, old := a.retired.Add()
	*old = twin
	a.swapLocked(k, old)
	a.defrag.moving[k] = id
	move.Old.id = id
	if k.kind == kindBuffer {
		move.Buffer, move.OldBuffer = Buffer(k.id), cshim.As[vk.Buffer](old.garbage.Object)
	} else {
		move.Image, move.OldImage = Image(k.id), cshim.As[vk.Image](old.garbage.Object)
	}
	return true
}

// makeTwinLocked cannot tell VMA which block to use, so it tries the fullest
// first and then the emptiest: the source can be in the way of only one.
func (a *Allocator) makeTwinLocked(k key) (remains, bool) {
	group := a.defrag.source.group
	for _, order := range []uint32{0, cshim.PlaceEmptiestBlock} {
		where := a.placementLocked(group)
		where.Flags |= order
		twin, made := a.createTwinLocked(k, where)
		if made.Result != 0 {
			break
		}
		twin.pool, twin.moved = group.pool, k
		twin.garbage.Object, twin.garbage.Allocation, twin.view = made.Object, made.Allocation, made.View
		if twin.pool != 0 {
			a.pools.Get(twin.pool).users++
		}
		// A block that was empty will do if it is smaller than the one being emptied.
		at := a.locateLocked(made.Allocation)
		if (a.defrag.targets[at.Block] || at.BlockSize < a.defrag.source.size) && a.matchViewsLocked(k, &twin) {
			return twin, true
		}
		a.buryLocked(&twin)
		a.sweepLocked()
	}
	return remains{}, false
}

func (a *Allocator) createTwinLocked(k key, where cshim.Placement) (remains, cshim.Created) {
	var made cshim.Created
	if k.kind == kindBuffer {
		b := a.buffers.Get(k.id)
		info := cshim.BufferInfo{
			Placement: where, Size: b.size, Alignment: 1 << b.alignmentLog, Usage: uint32(b.usage), NameSize: uint32(len(b.name)),
		}
		a.vma.CreateBuffer(&info, b.name, &made)
		return remains{name: b.name, garbage: cshim.Garbage{Type: cshim.TypeBuffer}}, made
	}
	desc := &a.images.Get(k.id).desc
	info := cshim.ImageInfo{Placement: where}
	desc.translate(&info)
	a.vma.CreateImage(&info, desc.Name, &made)
	return remains{name: desc.Name, garbage: cshim.Garbage{Type: cshim.TypeImage}}, made
}

// matchViewsLocked gives a twin each view that the image has and it lacks.
func (a *Allocator) matchViewsLocked(k key, twin *remains) bool {
	if k.kind != kindImage {
		return true
	}
	for _, h := range a.images.Get(k.id).views {
		if twin.hasView(h) {
			continue
		}
		v := a.views.Get(uint64(h))
		info := v.info
		info.Image = twin.garbage.Object
		object, err := a.shim.CreateView(info, v.name)
		if err != nil {
			return false
		}
		twin.views = append(twin.views, oldView{h, object})
	}
	return true
}

func (r *remains) hasView(h View) bool {
	return slices.ContainsFunc(r.views, func(v oldView) bool { return v.handle == h })
}

// swapLocked exchanges the objects and memory of a resource and its twin.
func (a *Allocator) swapLocked(k key, twin *remains) {
	swap := func(x, y *uint64) { *x, *y = *y, *x }
	if k.kind == kindBuffer {
		b := a.buffers.Get(k.id)
		swap(&b.object, &twin.garbage.Object)
		swap(&b.allocation, &twin.garbage.Allocation)
		return
	}
	im := a.images.Get(k.id)
	swap(&im.object, &twin.garbage.Object)
	swap(&im.allocation, &twin.garbage.Allocation)
	swap(&im.view, &twin.view)
	for i := range twin.views {
		if v := a.views.Get(uint64(twin.views[i].handle)); v != nil {
			swap(&v.object, &twin.views[i].object)
		}
	}
}

// Revert puts a resource back in its old place, for when the copy will never
// run. Old then holds the new place, and is still to be reclaimed. A view made
// since the move is made again; if that fails, its handle ends.
func (a *Allocator) Revert(move Move) {
	a.mu.Lock()
	defer a.mu.Unlock()
	old := a.retired.Get(move.Old.id)
	if old == nil || old.reverted {
		return
	}
	old.reverted = true
	switch k := old.moved; {
	case k.kind == kindBuffer && a.buffers.Get(k.id) != nil:
		a.swapLocked(k, old)
	case k.kind == kindImage && a.images.Get(k.id) != nil:
		a.matchViewsLocked(k, old)
		a.swapLocked(k, old)
		for _, h := range slices.Clone(a.images.Get(k.id).views) {
			var lost remains
			if !old.hasView(h) && a.detachViewLocked(uint64(h), &lost) == nil {
				old.views = append(old.views, oldView{h, lost.view})
			}
		}
	}
}
