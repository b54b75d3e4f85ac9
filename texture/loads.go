package texture

import (
	"errors"
	"slices"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/texture/internal/load"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
	"github.com/vkdepot/vkdepot/vma"
)

const (
	// places bounds the slow sources that are open at once. What is on screen has
	// a quarter more.
	places = 64
	// mostRefusals is how many textures without room a class looks past in a round.
	mostRefusals = 64
	// longestPassedOver is the frames for which those before a class may use up
	// all the means, before it goes first for once.
	longestPassedOver = 8
)

// loads carries out the plan: it takes work in the plan's order, has the loader
// read it and the store record it, and tells the plan how it went.
type loads struct {
	r      *residency
	loader *load.Loader

	active     []*reading // oldest first; nil for one that has ended in this round
	slow       int        // how many of them are live and slow
	cancelled  []cancelled
	spare      []*reading
	passedOver [plan.Classes]int
	progress   uint64 // grows with whatever is done
	copying    bool   // a load of the last round waits for the transfer queue

	round    load.Round      // what is left of the means, which the caller sets
	stopping <-chan struct{} // once closed, no more loads are started
}

// cancelled is a load whose worker is still in a call. Its texture waits for that,
// or a source that has stalled would take one worker after another.
type cancelled struct {
	reading *reading
	id      ID
}

// run is one round. It starts the loads of the classes up to last, and advances all.
func (l *loads) run(last plan.Class) {
	r := l.r
	l.copying = false
	l.loader.Begin()
	l.obey()
	r.plan.Begin(r.demand.Frame(), uint64(r.gpu.loop.Completed()))
	if last != plan.Urgent || r.forms.streaming {
		r.plan.Trim()
	}
	l.obey()

	for _, rd := range l.active {
		if rd != nil {
			if class := r.plan.Class(rd.tex.index()); class != rd.class {
				l.rank(rd, class)
			}
		}
	}
	starving := plan.Class(slices.Index(l.passedOver[:], slices.Max(l.passedOver[:plan.Lapsed])))
	if l.passedOver[starving] >= longestPassedOver {
		l.serve(starving, starving <= last)
	} else {
		starving = plan.Classes
	}
	for class := range plan.Classes {
		if class != starving {
			l.serve(class, class <= last)
		}
	}
	l.active = slices.DeleteFunc(l.active, func(rd *reading) bool { return rd == nil })
}

func (l *loads) rank(rd *reading, class plan.Class) {
	rd.class, rd.wasUrgent = class, rd.wasUrgent || class == plan.Urgent
	l.loader.Rank(&rd.job, int(class))
}

// serve advances a class's loads, and starts more while the means last.
func (l *loads) serve(class plan.Class, starts bool) {
	before, heldUp := l.progress, false
	for i := range len(l.active) {
		if rd := l.active[i]; rd != nil && rd.class == class {
			heldUp = l.advance(rd) == WaitingForStaging || heldUp
		}
	}
	if starts && l.r.plan.HasWaiting(class) {
		heldUp = l.start(class) || heldUp
	}
	if l.passedOver[class]++; !heldUp || l.progress != before {
		l.passedOver[class] = 0
	}
}

// start reports whether it left any for want of staging or a place.
func (l *loads) start(class plan.Class) (heldUp bool) {
	r, refusals := l.r, 0
	for index := range r.plan.Waiting(class) {
		select {
		case <-l.stopping:
			return heldUp
		default:
		}
		tex := r.at(index)
		slow := isSlow(tex.source)
		switch {
		case slow && class != plan.Urgent && l.isCancelled(tex):
			l.delay(tex, Reading)
		case !slow && l.round.Allowance == 0:
			l.delay(tex, WaitingForStaging)
			heldUp = true
		case slow && !l.findPlace(index, class):
			l.delay(tex, WaitingForPlace)
			heldUp = true
		default:
			refusal := r.plan.Start(index)
			if l.obey(); refusal == plan.Granted {
				if cause := l.advance(l.begin(tex, class, slow)); cause != WaitingForRoom && cause != WaitingForMemory {
					continue
				}
			} else if l.refused(tex, refusal) != WaitingForRoom {
				continue
			}
		}
		if refusals++; refusals == mostRefusals {
			break
		}
	}
	return heldUp
}

func (l *loads) isCancelled(tex *texture) bool {
	return slices.ContainsFunc(l.cancelled, func(c cancelled) bool { return c.id == tex.id })
}

// openMissing ends a frame. It has the workers open the slow sources that the frame
// missed, so that the next can have them read. It stops at the first texture that
// needs more than a worker, and so keeps to their order.
func (l *loads) openMissing() {
	r := l.r
	if !r.plan.HasWaiting(plan.Missing) {
		return
	}
	for index := range r.plan.Waiting(plan.Missing) {
		tex := r.at(index)
		if !isSlow(tex.source) || l.slow >= places || r.plan.FullSize(index) != 0 || l.isCancelled(tex) {
			return
		}
		r.plan.Start(index) // which refuses none whose size is unknown
		wait, _ := l.loader.Open(&l.begin(tex, plan.Missing, true).job)
		l.delay(tex, waits[wait])
	}
}

// findPlace reports whether another slow source may be opened. A load that is no
// longer asked for gives up its place. One that waits for load memory gives it
// to a texture that goes first or may be smaller.
func (l *loads) findPlace(index uint32, class plan.Class) bool {
	most := places
	if l.passedOver[class] >= longestPassedOver {
		most += places/4 + 1
	} else if class <= plan.Soft {
		most += places / 4
	}
	for i := len(l.active) - 1; i >= 0 && l.slow >= most; i-- {
		rd := l.active[i]
		if rd == nil || !rd.slow || rd.class < class {
			continue
		}
		waits := rd.form != nil && !rd.selected
		if rd.class == plan.Lapsed || waits && (rd.class > class || l.r.plan.FullSize(index) < rd.form.chain.Sizes[0]) {
			l.stop(rd.tex)
		}
	}
	return l.slow < most
}

func (l *loads) begin(tex *texture, class plan.Class, slow bool) *reading {
	if len(l.spare) == 0 {
		l.spare = append(l.spare, &reading{loads: l})
	}
	rd := l.spare[len(l.spare)-1]
	if n := len(l.active); n > 0 && l.active[n-1] == nil {
		l.active = l.active[:n-1]
	}
	l.spare, l.active = l.spare[:len(l.spare)-1], append(l.active, rd)
	if rd.tex, rd.source, rd.slow = tex, tex.source, slow; slow {
		l.slow++
	}
	l.loader.Start(&rd.job, rd, slow)
	l.rank(rd, class)
	return rd
}

// forget takes a texture's load out of the active ones, and returns it or nil.
func (l *loads) forget(index uint32) *reading {
	for i, rd := range slices.Backward(l.active) {
		if rd != nil && rd.tex.index() == index {
			if l.active[i] = nil; rd.slow {
				l.slow--
			}
			return rd
		}
	}
	return nil
}

// end ends a texture's load, and reports whether it had one. It tells the plan nothing.
func (l *loads) end(index uint32) bool {
	rd := l.forget(index)
	if rd != nil {
		l.loader.End(&rd.job)
		l.r.store.Discard(index)
	}
	return rd != nil
}

// cancel is end for a load that will be wanted again.
func (l *loads) cancel(tex *texture) {
	for _, rd := range l.active {
		if rd != nil && rd.tex == tex {
			l.cancelled = append(l.cancelled, cancelled{rd, tex.id})
		}
	}
	l.end(tex.index())
}

func (l *loads) stop(tex *texture) {
	l.cancel(tex)
	l.r.plan.Stop(tex.index())
}

// restartIfHeld keeps Preload from waiting on a call that a frame's load is in,
// which may have stalled. What an earlier Preload began goes on.
func (l *loads) restartIfHeld(tex *texture) {
	for _, rd := range l.active {
		if rd != nil && rd.tex == tex && !rd.wasUrgent && l.loader.IsRunning(&rd.job) {
			l.stop(tex)
		}
	}
}

// advance takes a load as far as it can go in this round, and returns why it waits.
func (l *loads) advance(rd *reading) Cause {
	tex := rd.tex
	if rd.class == plan.Lapsed && l.r.plan.Abandons(tex.index()) && l.loader.IsUntouched(&rd.job) {
		l.stop(tex)
		return NoCause
	}
	cause, err := l.prepare(rd)
	for cause == NoCause && err == nil && rd.selected {
		var done bool
		if done, cause, err = l.copyPart(rd); done {
			break
		}
	}
	if err != nil {
		l.fail(tex, err, errors.Is(err, vma.ErrInvalid) || errors.Is(err, vma.ErrUnsupported))
		return NoCause
	}
	l.delay(tex, cause)
	return cause
}

var waits = [...]Cause{load.ForWorker: Reading, load.ForQueue: Reading, load.ForStaging: WaitingForStaging, load.ForMemory: WaitingForLoadMemory}

// prepare opens a load's source, has the plan grant it a level, and makes its
// image. It ends a load that has to wait for room, which so holds nothing.
func (l *loads) prepare(rd *reading) (Cause, error) {
	r, tex := l.r, rd.tex
	i := tex.index()
	if rd.form == nil {
		var wait load.Wait
		var err error
		if r.mu.outside(func() { wait, err = l.loader.Open(&rd.job) }); wait != load.Ready || err != nil {
			return waits[wait], err
		}
		f, err := r.forms.of(tex.name, &rd.desc)
		if err != nil {
			return NoCause, err
		}
		if old := r.store.Shown(i); old.Handle != 0 && (*old.Form != f.Form || tex.version != rd.version) && !r.plan.State(i).Renews {
			r.plan.Stop(i) // its source has changed, so the levels that it has are of no use
			r.plan.Renew(i)
		}
		level, refusal := r.plan.Describe(i, &f.chain)
		if l.obey(); refusal != plan.Granted {
			l.end(i)
			return l.refused(tex, refusal), nil
		}
		rd.form, rd.level = f, level
		l.progress++
	}
	if rd.selected {
		return NoCause, nil
	}
	if wait := l.loader.Select(&rd.job, rd.selection(l.keptLevel(i))); wait != load.Ready {
		return waits[wait], nil
	}
	rd.selected = true
	err := l.createImage(tex, rd.form, rd.level)
	if _, retiring, _ := r.store.Bytes(); isShortage(err) && retiring > 0 && !tex.urgent {
		l.stop(tex)
		return WaitingForMemory, nil
	}
	if err == nil && r.gpu.hasTransferQueue() {
		var upload *frame.Upload
		if upload, err = r.gpu.loop.Uploader().BeginImage(r.store.Next(i).Handle); err == nil {
			l.loader.Send(&rd.job, upload)
		}
	}
	return NoCause, err
}

// keptLevel returns the first level that a new image can take from the old.
func (l *loads) keptLevel(index uint32) int {
	if old := l.r.store.Shown(index); old.Handle != 0 && !l.r.plan.State(index).Renews {
		return old.Level
	}
	return plan.None
}

// copyPart records a load's next part, if it has one, and reports whether that was the last.
func (l *loads) copyPart(rd *reading) (done bool, _ Cause, err error) {
	r, tex := l.r, rd.tex
	i := tex.index()
	var part load.Part
	var wait load.Wait
	if r.mu.outside(func() { part, wait, err = l.loader.Next(&rd.job, &l.round, rd.class <= plan.Soft) }); wait != load.Ready || err != nil {
		l.copying = l.copying || wait == load.ForQueue || wait == load.ForStaging && r.gpu.hasTransferQueue()
		return false, waits[wait], err
	}
	if l.progress++; len(part.Regions) > 0 {
		err = r.store.Write(l.round.Transfer, i, part.Staging, part.Regions)
	}
	if err != nil || !part.Last {
		return false, NoCause, err
	}
	if err = r.store.Finish(l.round.Transfer, i, rd.selection(l.keptLevel(i)).Levels, rd.form.chain.Stored); err != nil {
		return false, NoCause, err
	}
	tex.version = rd.version
	l.end(i)
	if l.shown(tex); r.plan.State(i).Cause != plan.Broken {
		tex.err = nil
	}
	return true, NoCause, nil
}

func (l *loads) shown(tex *texture) {
	l.r.plan.Show(tex.index(), l.r.now())
	l.r.show(tex)
}

// obey carries out the plan's steps.
func (l *loads) obey() {
	r := l.r
	for s, ok := r.plan.NextStep(); ok; s, ok = r.plan.NextStep() {
		switch l.progress++; s.Kind {
		case plan.Evict:
			r.evict(s.Index)
		case plan.Cancel:
			l.cancel(r.at(s.Index))
		case plan.Served:
			r.served(s.Index)
		case plan.Drop:
			l.drop(l.round.Transfer, r.at(s.Index), s.Level)
		}
	}
	_, retiring, _ := r.store.Bytes()
	r.plan.SetRetiring(retiring)
}

// drop copies a texture's coarser levels into an image of their own.
func (l *loads) drop(t frame.Transfer, tex *texture, level int) {
	r, i := l.r, tex.index()
	err := r.createNext(tex, r.store.Shown(i).Form, level, false)
	if err == nil {
		err = r.store.Finish(t, i, 0, true)
	}
	if err != nil {
		r.store.Discard(i)
		r.plan.Fail(i, false, false)
		return
	}
	l.shown(tex)
}

// createImage evicts what is idle if the driver is short, whatever the budgets say.
// Sharpening is not worth video memory that is not there, nor others' levels.
func (l *loads) createImage(tex *texture, f *form, level int) error {
	r, i := l.r, tex.index()
	bytes, _, _ := r.store.Bytes()
	optional := l.keptLevel(i) != plan.None && !tex.written && !tex.noStreaming && bytes > r.relief.least
	if optional {
		defer func(wanted uint64) { r.relief.wanted = wanted }(r.relief.wanted)
	}
	err := r.createNext(tex, &f.Form, level, optional)
	if isShortage(err) && (!tex.urgent || r.forms.streaming) {
		r.plan.Reclaim(f.chain.Sizes[level])
		l.obey()
		err = r.createNext(tex, &f.Form, level, optional)
	}
	return err
}

func isShortage(err error) bool {
	return err != nil && (errors.Is(err, vma.ErrOutOfMemory) || errors.Is(err, vma.ErrTooManyObjects))
}

// fail ends a load. A final failure rejects a texture that has no image yet.
func (l *loads) fail(tex *texture, err error, final bool) {
	r, i := l.r, tex.index()
	l.end(i)
	l.progress++
	tex.err, tex.delay = namedError("load", tex.name, err), NoCause
	failures := r.plan.Fail(i, final, isShortage(err))
	if final || failures > 1 {
		tex.urgent = false
	}
	if final && r.plan.State(i).Rejected {
		r.pixels.Cancel(i)
		tex.written = false
		r.log.event(tex, eventRejected, err)
	} else {
		r.log.event(tex, eventDropped, err)
	}
	r.rewant(tex)
	r.pixels.SetWaits(i, !r.takesUpdates(i))
}

func (l *loads) refused(tex *texture, refusal plan.Refusal) Cause {
	cause := [...]Cause{plan.NoRoom: WaitingForRoom, plan.NoBudget: OverBudget}[refusal]
	l.delay(tex, cause)
	return cause
}

func (l *loads) delay(tex *texture, cause Cause) {
	if tex.delay = cause; cause != NoCause && cause != Reading {
		l.r.log.delay(tex, cause)
	}
}
