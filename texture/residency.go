package texture

import (
	"context"
	"slices"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/column"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/texture/internal/commit"
	"github.com/vkdepot/vkdepot/texture/internal/demand"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
	"github.com/vkdepot/vkdepot/texture/internal/table"
	"github.com/vkdepot/vkdepot/texture/internal/update"
	"github.com/vkdepot/vkdepot/vma"
)

// texture is what the engine has said of a texture, and what it is to be told.
// All else is in the parts, under the ID's index.
type texture struct {
	id     ID
	name   string
	source Source
	err    error // why it was rejected, or why its last load failed

	version     uint64 // of the source that its image is from
	logged      events
	delay       Cause // what last held its load up
	fallback    uint8
	priority    int8
	noStreaming bool
	isTarget    bool // or an image of the engine's
	written     bool // Update has changed it, so it cannot be loaded again
	urgent      bool // Preload waits for it
}

func (tex *texture) index() uint32 { return handle.Index(uint64(tex.id)) }

// residency joins the parts, so that data goes round them once a frame:
//
//	demand -> plan -> load -> commit -> table
//
// It holds no policy. Its methods each carry one kind of event along that way.
type residency struct {
	gpu *device
	mu  managerLock // the manager's, which every caller holds
	log logger

	textures handle.Table[texture]
	byIndex  column.Column[*texture]
	indexes  int // one more than the highest in use so far

	demand  *demand.Tracker
	plan    *plan.Plan
	loads   loads
	store   *commit.Store
	table   bindless
	pixels  *update.Queue
	blanks  []ID // whose images exist, and wait to be cleared
	forms   forms
	relief  relief
	counted struct{ uploads, evictions uint64 }

	// Method values, made once because making one allocates.
	onRetired func()
	onOutcome func(uint32, commit.Outcome)
	onReport  func(slot uint32, level int, frame uint64)
}

// newResidency leaves demand and the loader to the caller.
func newResidency(gpu *device, mu managerLock, config Config) *residency {
	r := &residency{
		gpu: gpu, mu: mu, log: logger{config.Logger}, pixels: update.New(gpu.loop),
		plan:  plan.New(plan.Config{Strict: config.Streaming, Stride: gpu.loop.Config().StagingSize / 2}),
		forms: forms{gpu: gpu, streaming: config.Streaming},
	}
	locked := func(do func()) func() {
		return func() {
			mu.Lock()
			defer mu.Unlock()
			do()
		}
	}
	r.store = commit.New(gpu.loop, mu, func() { gpu.later(r.onRetired) })
	r.onRetired = locked(r.store.Retired)
	r.table = bindless{r: r, onReturn: locked(func() { r.table.seats.Returned() })}
	r.table.seats = table.NewSeats(0, 0, &r.table)
	r.loads, r.relief = loads{r: r}, relief{r: r}
	r.onOutcome, r.onReport = r.outcome, r.reported
	return r
}

// close can be called again if a worker is still in a call at the end of ctx.
func (r *residency) close(ctx context.Context) (err error) {
	r.mu.outside(r.relief.remove)
	for _, tex := range r.textures.All() {
		r.remove(tex)
	}
	if r.mu.outside(func() { err = r.loads.loader.Close(ctx) }); err == nil {
		r.table.close()
	}
	return err
}

// now returns the serial of a use at this point.
func (r *residency) now() uint64 { return uint64(r.gpu.loop.RetireSerial()) }

func (r *residency) find(id ID) *texture { return r.textures.Get(uint64(id)) }

func (r *residency) at(index uint32) *texture { return *r.byIndex.At(index) }

func (r *residency) add(name string, source Source) *texture {
	id, tex := r.textures.Add()
	tex.id, tex.name, tex.source = ID(id), name, source
	*r.byIndex.At(tex.index()) = tex
	r.indexes = max(r.indexes, int(tex.index())+1)
	r.demand.Board.Add(id)
	return tex
}

func (r *residency) remove(tex *texture) {
	r.reset(tex)
	r.demand.Board.Remove(tex.index())
	*r.byIndex.At(tex.index()) = nil
	r.textures.Remove(uint64(tex.id))
}

// reset makes a texture as it was when registered, but for its options.
func (r *residency) reset(tex *texture) {
	i := tex.index()
	r.demand.Forget(i)
	r.loads.end(i)
	r.pixels.Cancel(i)
	r.plan.Forget(i)
	r.store.Release(i)
	r.table.seats.Forget(i)
	tex.err, tex.written, tex.urgent, tex.delay = nil, false, false, NoCause
	r.publish(tex)
}

// renew has a texture loaded afresh, beside any image that it has.
func (r *residency) renew(tex *texture, source Source) {
	i := tex.index()
	r.demand.Collect()
	isBlank := !r.loads.end(i) && r.store.Next(i).Handle != 0
	r.store.Discard(i)
	r.pixels.Cancel(i)
	if r.plan.Stop(i); isBlank {
		r.plan.Forget(i)
	}
	r.plan.Renew(i)
	r.loads.cancelled = slices.DeleteFunc(r.loads.cancelled, func(c cancelled) bool { return c.id == tex.id })
	tex.source, tex.err, tex.written, tex.delay = source, nil, false, NoCause
	r.rewant(tex)
}

func (r *residency) isPinned(tex *texture) bool {
	return tex.isTarget || r.demand.Of(tex.index()).Pinned
}

// rewant follows a change in what the engine has said of a texture.
func (r *residency) rewant(tex *texture) { r.wanted(r.demand.Of(tex.index())) }

// unseenPenalty is the priority that a pinned texture loses while no shader reports on it.
const unseenPenalty = 4

// wanted carries a change in demand to the plan and the table. It touches no GPU.
func (r *residency) wanted(c demand.Change) {
	tex := r.at(c.Index)
	if tex == nil {
		return
	}
	w := plan.Want{Used: c.Used || c.Pinned, Kept: tex.written, Whole: tex.noStreaming || tex.written, Priority: tex.priority, Side: c.Side}
	if tex.source != nil {
		w.Urgent, w.Drawn, w.Standing, w.Prefetch = tex.urgent, c.Drawn, c.Pinned || tex.written, c.Queued
	}
	if w.Urgent || w.Side == 0 && !r.table.feedback.IsOn() {
		w.Side = demand.Full
	}
	if c.Pinned && !c.Drawn && r.table.feedback.IsOn() {
		w.Priority = max(w.Priority-unseenPenalty, -plan.MaxPriority)
	}
	r.plan.Want(c.Index, w, c.Serial)
	r.table.seats.Claim(c.Index, table.Claim{Pinned: c.Pinned || tex.isTarget, Drawn: c.BySlot, Serial: c.SlotSerial})

	state := r.plan.State(c.Index)
	if state.Pending {
		r.log.event(tex, eventQueued, nil)
	}
	if c.Missed {
		r.log.event(tex, eventMissing, nil)
	}
}

func (r *residency) queue(tex *texture) {
	board := &r.demand.Board
	board.Mark(board.Find(uint64(tex.id)), tex.index(), demand.Queued, 0)
	r.plan.Hurry(tex.index())
}

// served ends the request of Queue for a texture that has what it is meant to
// have. That counts as a use, so that it is not evicted before it can be drawn.
func (r *residency) served(index uint32) {
	r.demand.Use(index, 0, uint64(r.gpu.loop.Completed()))
	r.demand.Served(index)
}

// takeDemand starts a frame with what shaders have reported and what has lapsed.
func (r *residency) takeDemand(t frame.Transfer, frameIndex int) {
	r.demand.Begin(r.now())
	if f := &r.table.feedback; f.IsOn() {
		f.Read(r.onReport)
		number := r.demand.Frame()
		r.mu.outside(func() { f.Begin(t, frameIndex, number) })
	}
}

func (r *residency) reported(slot uint32, level int, frame uint64) {
	if i, ok := r.table.seats.Owner(slot, frame); ok {
		if form := r.store.Shown(i).Form; form != nil {
			r.demand.Report(i, uint32(max(longerSide(&form.Desc)>>level, 1)), frame)
		}
	}
}

func (r *residency) endFrame(submitted bool) {
	r.demand.End(submitted)
	if f := &r.table.feedback; f.IsOn() && submitted {
		f.End(uint64(r.gpu.loop.Submitted()))
	}
}

// end keeps or undoes what a submission did to the textures.
func (r *residency) end(submitted bool) {
	r.pixels.End(submitted)
	r.store.End(submitted, r.onOutcome)
}

func (r *residency) outcome(index uint32, o commit.Outcome) {
	tex := r.at(index)
	switch o {
	case commit.Confirmed:
		if r.plan.Confirm(index) {
			r.counted.uploads++
			r.log.event(tex, eventUploaded, nil)
		}
		return
	case commit.Uncleared:
		if r.blanks = append(r.blanks, tex.id); tex.source != nil {
			r.renew(tex, tex.source) // it has been given one since
		}
	case commit.Undone:
		r.loads.end(index)
		if r.plan.Undo(index); tex.urgent {
			r.queue(tex) // no lookup will ask for it again
		}
	}
	r.show(tex)
}

// show carries a texture's image, or its lack of one, to all that read it.
func (r *residency) show(tex *texture) {
	i := tex.index()
	image := r.store.Shown(i)
	content := table.Content{StandIn: tex.fallback}
	if image.Handle != 0 && !image.Form.IsInteger() {
		d := &image.Form.Desc
		content.View, content.Kind, content.Width, content.Height = image.View, uint8(d.Type), uint32(d.Width), uint32(d.Height)
		content.Layout = uint32(image.Form.Guest.Layout())
	}
	r.table.seats.Show(i, content)
	r.pixels.SetWaits(i, !r.takesUpdates(i))
	r.demand.Uncache(i)
	r.publish(tex)
}

func (r *residency) takesUpdates(index uint32) bool {
	image := r.store.Shown(index)
	return image.Handle != 0 && image.Level == 0 && !r.plan.State(index).Renews
}

// publish sets what lookups of a texture get.
func (r *residency) publish(tex *texture) {
	i := tex.index()
	image, a := r.store.Shown(i), demand.Answer{Fallback: tex.fallback}
	if a.Slot, _ = r.table.seats.Slot(i); image.Handle != 0 {
		a.Kind, a.Filters = uint8(image.Form.Desc.Type), image.Form.Filters
		a.IsGuest = image.Form.Guest != 0
		a.Ready = !tex.isTarget || a.IsGuest || r.gpu.isReadable(image.Handle)
	}
	r.demand.Board.Publish(i, a, uint64(image.Handle), image.View)
}

// evict destroys an idle texture's image at once, so that its bytes and its slot
// can be used in the same frame.
func (r *residency) evict(index uint32) {
	r.gpu.destroyImage(r.takeImage(index))
}

// takeImage is evict, but for destroying the image. It is safe on any goroutine.
func (r *residency) takeImage(index uint32) vma.Image {
	image := r.store.Evict(index)
	r.table.seats.Evict(index)
	r.publish(r.at(index))
	r.counted.evictions++
	return image
}

// followMoves takes up the views of the images that the loop has moved.
// If a frame went by without BeginFrame, that could be any of them.
func (r *residency) followMoves(f frame.Frame, missedFrames bool) {
	refresh := func(tex *texture) {
		if r.store.Shown(tex.index()).Handle != 0 {
			r.store.Refresh(tex.index())
			r.show(tex)
		}
	}
	_, moved := f.Moved()
	if r.gpu.followBuiltIns(moved, missedFrames) {
		r.table.sets.Renew()
	}
	if missedFrames {
		for _, tex := range r.textures.All() {
			refresh(tex)
		}
		return
	}
	for _, image := range moved {
		if i, ok := r.store.Owner(image); ok {
			refresh(r.at(i))
		}
	}
}

// createNext makes the image that is to replace a texture's.
func (r *residency) createNext(tex *texture, form *commit.Form, level int, optional bool) error {
	err := r.store.Create(tex.index(), tex.name, form, level, optional)
	if err == nil {
		r.gpu.allocator.Follow(r.store.Next(tex.index()).Handle)
	}
	return err
}

// create gives a texture an image that no source fills, and that shows once it
// has been cleared.
func (r *residency) create(tex *texture, form *commit.Form) error {
	i := tex.index()
	if err := r.createNext(tex, form, 0, false); err != nil {
		return err
	}
	r.plan.Adopt(i, r.store.Next(i).Bytes)
	r.blanks = append(r.blanks, tex.id)
	return nil
}

// isBlank reports whether a texture has an image from create that has yet to show.
func (r *residency) isBlank(tex *texture) bool {
	return tex.source == nil && r.store.Next(tex.index()).Handle != 0
}

func (r *residency) clearBlanks(t frame.Transfer) {
	for _, id := range r.blanks {
		if tex := r.find(id); tex != nil && r.isBlank(tex) {
			if err := r.store.Clear(t, tex.index()); err != nil {
				r.reset(tex)
				tex.err = namedError("clear", tex.name, err)
				r.log.event(tex, eventDropped, err)
				continue
			}
			r.rewant(tex)
			r.show(tex)
		}
	}
	r.blanks = r.blanks[:0]
}
