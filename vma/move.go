package vma

import (
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
)

// Move is a buffer or an image that [Allocator.Relocate] or [Allocator.Recall] gave a new place.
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

// mobility says when a resource may move.
type mobility uint8

const (
	immovable mobility = iota
	whenAsked          // when its owner has asked for moves
	followed           // in any frame
)

func mobilityOf(movable bool) mobility {
	if movable {
		return whenAsked
	}
	return immovable
}

// canMoveLocked reports whether a movable resource is live and free to go.
func (a *Allocator) canMoveLocked(k key) bool {
	return a.backingLocked(k) != nil && a.pins[k].count == 0 && a.defrag.moving[k] == 0
}

// moveLocked makes a twin of a resource in a target block, and swaps the two.
func (a *Allocator) moveLocked(k key, move *Move) bool {
	twin, ok := a.makeTwinLocked(k)
	if ok {
		*move = a.startMoveLocked(k, &twin)
	}
	return ok
}

func (a *Allocator) startMoveLocked(k key, twin *remains) (move Move) {
	id, old := a.retired.Add()
	*old = *twin
	a.swapLocked(k, old)
	a.defrag.moving[k] = id
	move.Old.id = id
	if k.kind == kindBuffer {
		move.Buffer, move.OldBuffer = Buffer(k.id), cshim.As[vk.Buffer](old.garbage.Object)
	} else {
		move.Image, move.OldImage = Image(k.id), cshim.As[vk.Image](old.garbage.Object)
	}
	return move
}

// makeTwinLocked cannot tell VMA which block to use, so it tries the fullest
// first and then the emptiest: the source can be in the way of only one.
func (a *Allocator) makeTwinLocked(k key) (remains, bool) {
	group, recipe := a.defrag.source.group, a.twinRecipeLocked(k)
	for _, order := range []uint32{0, cshim.PlaceEmptiestBlock} {
		where := a.placementLocked(group)
		where.Flags |= order
		twin, result := recipe.create(a.vma, where)
		if result != 0 {
			break
		}
		twin.memoryType, twin.spilled = uint8(group.memoryType), a.spills.sizes[k]
		a.adoptTwinLocked(&twin, k, group.pool)
		// A block that was empty will do if it is smaller than the one being emptied.
		at := a.locateLocked(twin.garbage.Allocation)
		if (a.defrag.targets[at.Block] || at.BlockSize < a.defrag.source.size) && a.matchViewsLocked(k, &twin) {
			return twin, true
		}
		a.buryLocked(&twin)
		a.sweepLocked()
	}
	return remains{}, false
}

func (a *Allocator) adoptTwinLocked(twin *remains, of key, pool uint64) {
	if twin.pool, twin.moved = pool, of; pool != 0 {
		a.pools.Get(pool).users++
	}
}

// twinRecipe describes a buffer, or else an image, apart from its place.
type twinRecipe struct {
	name   string
	buffer *cshim.BufferInfo
	image  *cshim.ImageInfo
}

func (a *Allocator) twinRecipeLocked(k key) twinRecipe {
	if k.kind == kindBuffer {
		b := a.buffers.Get(k.id)
		return twinRecipe{name: b.name, buffer: &cshim.BufferInfo{
			Size: b.size, Alignment: 1 << b.alignmentLog, Usage: uint32(b.usage), NameSize: uint32(len(b.name)), Families: uint32(b.families),
		}}
	}
	desc, info := &a.images.Get(k.id).desc, new(cshim.ImageInfo)
	a.translateLocked(desc, info)
	return twinRecipe{name: desc.Name, image: info}
}

func (r twinRecipe) create(vma cshim.Allocator, where cshim.Placement) (remains, cshim.Result) {
	var made cshim.Created
	objectType := cshim.TypeBuffer
	if r.buffer != nil {
		r.buffer.Placement = where
		vma.CreateBuffer(r.buffer, r.name, &made)
	} else {
		r.image.Placement, objectType = where, cshim.TypeImage
		vma.CreateImage(r.image, r.name, &made)
	}
	return remains{name: r.name, view: made.View, garbage: cshim.Garbage{Object: made.Object, Allocation: made.Allocation, Type: objectType}}, made.Result
}

func (r twinRecipe) measure(vma cshim.Allocator) cshim.Requirements {
	if r.buffer != nil {
		return vma.BufferRequirements(r.buffer)
	}
	return vma.ImageRequirements(r.image)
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
	swapMemory := func(b *backing) {
		swap(&b.allocation, &twin.garbage.Allocation)
		swap(&b.parent, &twin.pool)
		b.memoryType, twin.memoryType = twin.memoryType, b.memoryType
		spilled := a.spills.sizes[k]
		a.forgetSpillLocked(k, b.home)
		if b.spilled = false; twin.spilled != 0 {
			a.countSpillLocked(k, b, twin.spilled)
		}
		twin.spilled = spilled
	}
	if k.kind == kindBuffer {
		a.buffers.Edit(k.id, func(b *buffer) {
			swap(&b.object, &twin.garbage.Object)
			swapMemory(&b.backing)
		})
		return
	}
	a.images.Edit(k.id, func(im *image) {
		swap(&im.object, &twin.garbage.Object)
		swap(&im.view, &twin.view)
		swapMemory(&im.backing)
	})
	for i := range twin.views {
		if old := &twin.views[i]; a.views.Get(uint64(old.handle)) != nil {
			a.views.Edit(uint64(old.handle), func(v *view) { swap(&v.object, &old.object) })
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
