package texture

import (
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// This file brings back what has spilled and is not an ordinary texture.
//
// With FollowMoves the loop moves targets, movies and the built-in textures, and
// the manager only keeps up. Without it their views last, so the manager replaces
// only those that it has not lent to the engine. It may lend one in the very frame
// that replaces it, and that frame may be abandoned, so nothing here is ever undone
// once the engine can see it.

// atHome is for a replacement, which is of no use anywhere else.
var atHome = vma.Placement{WithinBudget: true, Required: vk.MemoryPropertyFlags(vk.MemoryPropertyDeviceLocalBit)}

// homecoming is one frame's attempts at replacing what has spilled.
type homecoming struct {
	gpu     *device
	budgets []vma.Budget
	taken   uint64
	failed  bool
}

// try calls replace if there are bytes to bring back, and room for them. Without
// room the attempt would cost the textures their levels.
func (h *homecoming) try(bytes uint64, replace func() bool) {
	hasRoom := func(b vma.Budget) bool { return b.SpilledBytes > 0 && b.Usage+h.taken+bytes <= b.Budget }
	switch {
	case bytes == 0 || !slices.ContainsFunc(h.budgets, hasRoom):
	case replace():
		h.taken += bytes
	default:
		h.failed = true
	}
}

// stranded returns the size of some images if one has spilled and cannot move, or else zero.
func (h *homecoming) stranded(images ...vma.Image) (bytes uint64) {
	isStranded := false
	for _, image := range images {
		if image != 0 {
			info, _ := h.gpu.allocator.Image(image)
			bytes, isStranded = bytes+info.Size, isStranded || info.Spilled && !info.Desc.Movable
		}
	}
	if !isStranded {
		return 0
	}
	return bytes
}

// recall comes before all else that a frame records for the manager.
func (m *Manager) recall(t frame.Transfer, budgets []vma.Budget) {
	if !slices.ContainsFunc(budgets, func(b vma.Budget) bool { return b.SpilledBytes > 0 }) || !m.pause.IsOver() {
		return
	}
	g, r := m.gpu, m.textures
	h := homecoming{gpu: g, budgets: budgets}
	h.try(r.table.feedback.SpilledBytes(), r.table.recall)
	for slot, kind := range g.allBuiltIns {
		if !h.failed && !g.builtIns.isLent[slot][kind].Load() {
			h.try(h.stranded(g.builtIns.images[slot][kind]), func() (ok bool) {
				r.mu.outside(func() { ok = g.beginBuiltInTwin(t, slot, kind) })
				return ok
			})
		}
	}
	for id := range m.targets.views {
		if tex := r.find(id); !r.demand.Board.Find(uint64(id)).IsLent() {
			h.try(h.stranded(r.store.Shown(tex.index()).Handle), func() bool { return m.targets.remake(t, tex) })
		}
	}
	for _, mv := range m.movies.All() {
		if !mv.isLent {
			h.try(h.stranded(mv.images[:]...), func() bool { return m.movies.beginTwin(t, mv) })
		}
	}
	m.pause.Note(!h.failed)
}

// lend notes that the engine may keep a texture's image or views, or may have drawn to it.
func (r *residency) lend(tex *texture) { r.demand.Board.Find(uint64(tex.id)).Lend() }

// remake replaces a target that has not been lent, and so is still blank. If the
// frame is abandoned, the new image waits to be cleared like that of a new target.
func (ts *targets) remake(t frame.Transfer, tex *texture) bool {
	r, i := ts.r, tex.index()
	if r.createNext(tex, r.store.Shown(i).Form, 0, true) != nil || ts.createViews(tex) != nil {
		r.store.Discard(i)
		return false
	}
	r.store.Hide(i)
	r.blanks = append(r.blanks, tex.id)
	r.clearBlanks(t)
	return true
}

// builtInTwin takes a built-in texture's place if the open frame is submitted.
type builtInTwin struct {
	slot  int
	kind  vma.ImageType
	image vma.Image
}

func (g *device) beginBuiltInTwin(t frame.Transfer, slot int, kind vma.ImageType) bool {
	image, err := g.createBuiltIn(t, slot, kind, atHome)
	if err == nil {
		g.builtIns.twins = append(g.builtIns.twins, builtInTwin{slot, kind, image})
	}
	return err == nil
}

// endBuiltIns settles the twins, and reports whether a view has changed.
func (g *device) endBuiltIns(submitted bool) (changed bool) {
	b := &g.builtIns
	for _, twin := range b.twins {
		if own := &b.images[twin.slot][twin.kind]; submitted && !b.isLent[twin.slot][twin.kind].Load() {
			*own, twin.image = twin.image, *own
			b.views[twin.slot][twin.kind], changed = g.viewOf(*own), true
		}
		g.releaseImage(twin.image)
	}
	b.twins = nil
	return changed
}

// followBuiltIns takes up the views of those that the loop has moved, and reports
// whether one may have changed.
func (g *device) followBuiltIns(moved []vma.Image, missedFrames bool) (changed bool) {
	if !g.followsMoves || len(moved) == 0 && !missedFrames {
		return false
	}
	for slot, kind := range g.allBuiltIns {
		if image := g.builtIns.images[slot][kind]; missedFrames || slices.Contains(moved, image) {
			g.builtIns.views[slot][kind], changed = g.viewOf(image), true
		}
	}
	return changed
}

func (ms *movies) beginTwin(t frame.Transfer, mv *movie) bool {
	mv.twin = &movie{desc: mv.desc}
	var err error
	if ms.mu.outside(func() { err = ms.create(mv.twin, atHome) }); err != nil {
		ms.dropTwin(mv)
	} else if mv.info.Ready {
		ms.fillTwin(t, mv)
	}
	return mv.twin != nil
}

// fillTwin copies a movie's picture to its twin, or else drops the twin.
func (ms *movies) fillTwin(t frame.Transfer, mv *movie) {
	for i, image := range mv.images {
		if image != 0 && t.CopyImage(frame.ImageCopy{Dst: mv.twin.images[i], Src: image, Next: frame.AnyShader}) != nil {
			ms.dropTwin(mv)
			return
		}
	}
}

func (ms *movies) dropTwin(mv *movie) {
	if twin := mv.twin; twin != nil {
		mv.twin = nil
		ms.release(twin)
	}
}

// endMove settles a movie's twin, and drops a view of a place that it has left.
func (ms *movies) endMove(mv *movie, submitted bool) {
	if twin := mv.twin; twin != nil && submitted && !mv.isLent {
		old := *mv
		twin.info.Ready, old.twin = old.info.Ready, nil
		*mv = *twin
		ms.release(&old)
	}
	ms.dropTwin(mv)
	if ms.gpu.followsMoves && mv.info.Converted {
		if image, _ := ms.gpu.allocator.Image(mv.images[0]); image.Image != mv.viewed {
			ms.dropView(mv)
		}
	}
}
