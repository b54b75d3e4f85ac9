package texture_test

import (
	"image"
	"io"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

const cardSize = 64 * mib

// crowded returns a rig that began while others had all of video memory, and still have.
func crowded(t *testing.T, follows bool, config texture.Config) *rig {
	r := newRig(t, setup{
		profile: gputest.Card(cardSize), isFull: true, textures: config, frames: frame.Config{FollowMoves: follows, StagingSize: 4 * mib},
	})
	r.makeRoom()
	r.gfx() // whose canvas is the engine's, and would never come back
	r.GPU.SetExternalUsage(0, cardSize)
	gputest.Equal(t, "anything has spilled", r.spilled() > 0, true)
	return r
}

func (r *rig) makeRoom() { r.GPU.SetExternalUsage(0, 0) }

// beginWith returns the next frame of which a condition holds once it has begun.
func (r *rig) beginWith(what string, holds func(open) bool) open {
	r.t.Helper()
	for range 300 {
		f := r.begin()
		if holds(f) {
			return f
		}
		f.submit()
	}
	r.t.Fatalf("no frame has %s", what)
	return open{}
}

func (f open) movedImages() []vma.Image {
	_, images := f.Moved()
	return images
}

func (f open) hasMoves() bool { return len(f.movedImages()) > 0 }

// beginReplacing returns the next frame that makes an image.
func (r *rig) beginReplacing() open {
	r.t.Helper()
	made := r.GPU.Count("vkCreateImage")
	return r.beginWith("a new image", func(open) bool { return r.GPU.Count("vkCreateImage") > made })
}

// inFlight runs frames two at a time with the GPU held, and has it catch up between them.
func (r *rig) inFlight(pairs int, record func(open) (check func())) {
	r.t.Helper()
	for range pairs {
		r.hold()
		var checks []func()
		for range 2 {
			f := r.begin()
			checks = append(checks, record(f))
			f.submit()
		}
		r.resume()
		for _, check := range checks {
			check()
		}
	}
}

func eitherWay(t *testing.T, test func(t *testing.T, follows bool)) {
	t.Run("by default", func(t *testing.T) { test(t, false) })
	t.Run("following moves", func(t *testing.T) { test(t, true) })
}

func eitherEnd(t *testing.T, test func(t *testing.T, end func(open))) {
	t.Run("submitted", func(t *testing.T) { test(t, open.submit) })
	t.Run("abandoned", func(t *testing.T) { test(t, open.abandon) })
}

var (
	white  = rgba{255, 255, 255, 255}
	normal = rgba{128, 128, 255, 255}
)

func TestSpilledBuiltInsComeBack(t *testing.T) {
	eitherWay(t, func(t *testing.T, follows bool) {
		r := crowded(t, follows, texture.Config{})
		source := &entry{cache: new(cache), bitmap: solid(1, 1, red)}
		kept, missing := r.tiles(1)[0], r.register("missing", source)
		r.check(r.SetOptions(missing, texture.Options{Fallback: texture.NormalSlot}))
		r.check(r.Pin(kept))
		r.settle(kept)
		r.check(r.Pin(missing))
		f := r.begin()
		own, standIn := r.status(kept).Slot, r.status(missing).Slot
		source.onRead = func() error { return io.ErrUnexpectedEOF }
		f.abandon() // which leaves it a slot, and no image
		look := func(f open) func() {
			shot := f.probe(at(texture.BaseSlot, 0), at(texture.NormalSlot, 0), at(31, 0), at(own, 0), at(standIn, 0),
				probe{slot: texture.BaseSlot, kind: uint32(vma.ImageCube), at: faceDirections[0]}, probe{slot: own, kind: uint32(vma.Image3D)})
			return func() { shot.want(white, normal, fallback, shade(0), normal, white, fallback) }
		}
		r.inFlight(1, look)
		r.makeRoom()
		r.beginReplacing().abandon()
		r.inFlight(12, look)
		gputest.Equal(t, "spilled bytes", r.spilled(), 0)
	})
}

func TestABuiltInViewLastsUnlessTheEngineFollows(t *testing.T) {
	for name, take := range map[string]func(open) (texture.Descriptor, error){
		"the manager's": func(f open) (texture.Descriptor, error) {
			return f.r.BuiltIn(texture.FallbackSlot, vma.Image2D, nearest)
		},
		"a draw's": func(f open) (texture.Descriptor, error) { return f.BuiltIn(texture.FallbackSlot, vma.Image2D, nearest) },
		"a fallback": func(f open) (texture.Descriptor, error) {
			return f.Descriptor(f.r.register("empty", nil), vma.Image2D, nearest)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := crowded(t, false, texture.Config{})
			before := r.spilled()
			r.makeRoom()
			f := r.beginReplacing()
			kept := gputest.Must(take(f))(t)
			f.submit()
			r.frames(8)
			f = r.begin()
			gputest.Equal(t, "view", gputest.Raw(gputest.Must(take(f))(t).View), gputest.Raw(kept.View))
			shot := f.probeBound(kept, probe{})
			f.submit()
			shot.want(fallback)
			gputest.Equal(t, "it alone has stayed", r.spilled() > 0 && r.spilled() < before/10, true)
		})
	}
}

func TestBuiltInViewsFollowMoves(t *testing.T) {
	r := crowded(t, true, texture.Config{})
	take := func() texture.Descriptor { return gputest.Must(r.BuiltIn(texture.BaseSlot, vma.Image2D, nearest))(t) }
	first := take()
	r.makeRoom()
	f := r.beginWith("moves", open.hasMoves)
	gputest.Equal(t, "the view is the first", take().View == first.View, false)
	f.abandon()
	gputest.Equal(t, "the view is the first after an abandoned frame", take().View == first.View, true)
	for range 20 { // which the manager misses
		r.Frame(nil)
	}
	r.Drain()
	gputest.Equal(t, "spilled bytes", r.spilled(), 0)
	second := take()
	r.inFlight(1, func(f open) func() {
		shots := []shot{f.probeBound(second, probe{}), f.probe(at(texture.BaseSlot, 0))}
		return func() { shots[0].want(white); shots[1].want(white) }
	})
}

func TestTexturesKeepToVideoMemorysBudgetThoughTheBuiltInsSpilled(t *testing.T) {
	r := crowded(t, false, texture.Config{Slots: 128})
	r.makeRoom()
	for i := range 70 {
		id := r.register("passing", solid(512, 512, shade(i)))
		r.frames(2, id)
	}
	if held := r.Stats().Bytes; held > cardSize/2 {
		t.Errorf("the textures hold %d bytes of a card of %d", held, cardSize)
	}
}

func TestSpilledFeedbackComesBack(t *testing.T) {
	eitherWay(t, func(t *testing.T, follows bool) {
		r := crowded(t, follows, withFeedback)
		r.makeRoom()
		v := viewerOn(r, "feedback")
		r.GPU.SetExternalUsage(0, cardSize)
		id := v.pinned(ramp(512))
		v.watch(40, seen{id, 128, 128})
		v.wantLevels("2", id)
		r.makeRoom()
		r.begin().abandon()
		r.inFlight(20, func(f open) func() { v.show(f, seen{id, 256, 256}); return func() {} })
		r.Drain()
		v.watch(40, seen{id, 256, 256})
		v.wantLevels("1", id)
		gputest.Equal(t, "spilled bytes", r.spilled(), 0)
	})
}

// large is more than the gaps that the first things to come back leave in their blocks.
var large = texture.TargetDesc{Name: "mirror", Width: 1024, Height: 512, Levels: 2}

// painted returns a spilled target whose left half is of shade(0), in all its levels.
func (r *rig) painted() (target, brush texture.ID) {
	target, brush = r.createTarget(large), r.tiles(1)[0]
	r.check(r.Pin(brush))
	r.settle(brush)
	f := r.begin()
	f.target(r.BeginTarget, target)
	f.paint(target, 0, image.Rect(0, 0, large.Width/2, large.Height), brush)
	f.target(r.GenerateTargetMips, target)
	f.submit()
	gputest.Equal(r.t, "it is in video memory at first", r.InVideoMemory(r.object(target)), false)
	return target, brush
}

func (f open) lookAtPainted(slot uint32) func() {
	shot := f.probe(at(slot, 0), at(slot, 1), probe{slot: slot, level: 1, sampling: nearestClamp})
	return func() { shot.want(shade(0), rgba{}, shade(0)) }
}

func (r *rig) targetView(id texture.ID) uint64 {
	return gputest.Raw(gputest.Must(r.TargetView(id, 0))(r.t))
}

func (r *rig) beginMoving(id texture.ID) open {
	return r.beginWith("the move", func(f open) bool { return slices.Contains(f.movedImages(), r.image(id)) })
}

func TestSpilledTargetComesBackIfTheEngineFollows(t *testing.T) {
	eitherWay(t, func(t *testing.T, follows bool) {
		r := crowded(t, follows, texture.Config{})
		id, _ := r.painted()
		slot, view := r.status(id).Slot, r.targetView(id)
		r.makeRoom()
		r.Loop.Defragment(4 * mib)
		r.inFlight(12, func(f open) func() {
			now := r.targetView(id)
			gputest.Equal(t, "its view has changed", now != view, slices.Contains(f.movedImages(), r.image(id)))
			view = now
			return f.lookAtPainted(slot)
		})
		gputest.Equal(t, "it is in video memory, and all else", []bool{r.InVideoMemory(r.object(id)), r.spilled() == 0}, []bool{follows, follows})
	})
}

func TestTargetComesBackAsAnAttachmentAfterAnAbandonedFrame(t *testing.T) {
	r := crowded(t, true, texture.Config{})
	id, brush := r.painted()
	r.Immediate(func(x frame.Transfer) error { return r.BeginTarget(x, id) })
	view := r.targetView(id)
	r.makeRoom()
	f := r.beginMoving(id)
	f.paint(id, 0, image.Rect(0, 0, large.Width, large.Height), brush)
	f.abandon()
	gputest.Equal(t, "view", r.targetView(id), view)

	f = r.beginMoving(id)
	gputest.Equal(t, "slot of an attachment", f.BindlessIndex(id), texture.FallbackSlot)
	f.paint(id, 0, image.Rect(large.Width-8, 0, large.Width, large.Height), brush)
	f.target(r.EndTarget, id)
	slot := f.BindlessIndex(id)
	shot := f.probe(at(slot, 0), at(slot, 0.75), at(slot, 1))
	f.submit()
	shot.want(shade(0), rgba{}, shade(0))
	r.frames(20)
	gputest.Equal(t, "spilled bytes", r.spilled(), 0)
}

func TestSpilledShadowMapComesBack(t *testing.T) {
	r := crowded(t, true, texture.Config{})
	id := r.createTarget(texture.TargetDesc{Name: "cascades", Format: vk.FormatD32Sfloat, Width: 16, Height: 16, Layers: 2})
	r.frame()
	r.Immediate(func(x frame.Transfer) error { return x.ClearDepth(r.image(id), 0.5, 0, frame.AnyShader) })
	r.makeRoom()
	r.frames(20)
	gputest.Equal(t, "spilled bytes", r.spilled(), 0)
	gputest.Equal(t, "depths", r.texels(id, 0, 1), slices.Repeat([]byte{0, 0, 0, 0x3f}, 16*16))
}

func TestALentTargetNeverMovesByDefault(t *testing.T) {
	for name, lend := range map[string]func(open, texture.ID){
		"view":       func(f open, id texture.ID) { f.r.targetView(id) },
		"image":      func(f open, id texture.ID) { f.r.image(id) },
		"descriptor": func(f open, id texture.ID) { f.descriptor(id, nearest) },
		"begun":      func(f open, id texture.ID) { f.target(f.r.BeginTarget, id) },
	} {
		t.Run(name, func(t *testing.T) {
			r := crowded(t, false, texture.Config{})
			id := r.createTarget(large)
			f := r.begin()
			lend(f, id)
			f.submit()
			r.makeRoom()
			r.frames(8)
			gputest.Equal(t, "it is in video memory", r.InVideoMemory(r.object(id)), false)
		})
	}
}

func TestAnUnusedTargetComesBackByDefault(t *testing.T) {
	eitherEnd(t, func(t *testing.T, end func(open)) {
		r := crowded(t, false, texture.Config{})
		lent := r.createTarget(large)
		r.targetView(lent)
		r.check(r.Release(lent)) // the next has its index
		id, brush := r.createTarget(large), r.tiles(1)[0]
		r.settle(id, brush)
		slot := r.status(id).Slot
		r.makeRoom()
		f := r.beginReplacing()
		view := r.targetView(id)
		end(f)
		r.draw(id).want(rgba{})
		f = r.begin()
		f.target(r.BeginTarget, id)
		f.paint(id, 0, image.Rect(0, 0, large.Width/2, large.Height), brush)
		f.target(r.GenerateTargetMips, id)
		f.submit()
		r.inFlight(10, func(f open) func() { return f.lookAtPainted(slot) })
		gputest.Equal(t, "view", r.targetView(id), view)
		gputest.Equal(t, "spilled bytes", r.spilled(), 0)
	})
}

func eitherMovie(t *testing.T, test func(t *testing.T, desc texture.MovieDesc)) {
	t.Run("converted", func(t *testing.T) { test(t, texture.MovieDesc{Name: "intro", Width: 64, Height: 32}) })
	t.Run("planes", func(t *testing.T) { test(t, texture.MovieDesc{Name: "intro", Width: 64, Height: 32, Planes: true}) })
}

// unseen returns a movie that has a picture, and whose views nobody has asked for.
func (r *rig) unseen(desc texture.MovieDesc) *player {
	p := &player{desc: desc, id: gputest.Must(r.CreateMovie(desc))(r.t)}
	f := r.begin()
	f.show(p, quadrantColors)
	f.submit()
	return p
}

func (r *rig) wantPicture(p *player, want [4]rgba) {
	r.t.Helper()
	f := r.begin()
	p = r.playerOf(p.id, p.desc)
	gputest.Equal(r.t, "ready, and converted", []bool{p.info.Ready, p.info.Converted}, []bool{true, !p.desc.Planes})
	shot := f.play(p)
	f.submit()
	shot.wantNear("the movie", want)
}

func TestSpilledMovieComesBackIfTheEngineFollows(t *testing.T) {
	eitherWay(t, func(t *testing.T, follows bool) {
		eitherMovie(t, func(t *testing.T, desc texture.MovieDesc) {
			r := crowded(t, follows, texture.Config{})
			p := r.playerOf(r.unseen(desc).id, desc)
			play := func(f open) func() {
				if f.hasMoves() {
					r.bind(p)
				}
				shot := f.play(p)
				return func() { shot.wantNear("the movie", quadrantColors) }
			}
			r.makeRoom()
			for range 2 {
				f := r.beginReplacing()
				play(f)
				f.abandon()
			}
			r.inFlight(12, play)
			gputest.Equal(t, "nothing is spilled", r.spilled() == 0, follows)
		})
	})
}

func TestAnUnseenMovieComesBackByDefault(t *testing.T) {
	other := [4]rgba{red, green, blue, fallback}
	eitherMovie(t, func(t *testing.T, desc texture.MovieDesc) {
		r := crowded(t, false, texture.Config{})
		still, playing, lent := r.unseen(desc), r.unseen(desc), r.unseen(desc)
		r.makeRoom()
		f := r.beginReplacing()
		f.show(still, other)
		f.abandon()
		f = r.beginReplacing()
		f.show(playing, other)
		lent = r.playerOf(lent.id, desc)
		f.submit()
		r.inFlight(2, func(f open) func() {
			shot := f.play(lent)
			return func() { shot.wantNear("the lent one", quadrantColors) }
		})
		r.check(r.ReleaseMovie(lent.id))
		gputest.Equal(t, "spilled bytes", r.spilled(), 0)
		r.wantPicture(still, quadrantColors)
		r.wantPicture(playing, other)
	})
}

func TestReleaseAndCloseWhileTheyComeBack(t *testing.T) {
	eitherWay(t, func(t *testing.T, follows bool) {
		eitherEnd(t, func(t *testing.T, end func(open)) {
			r := crowded(t, follows, withFeedback)
			id, movie := r.createTarget(large), r.unseen(texture.MovieDesc{Name: "intro", Width: 64, Height: 32})
			r.makeRoom()
			f := r.beginReplacing()
			r.playerOf(movie.id, movie.desc)
			f.draw(id)
			r.check(r.Release(id))
			r.check(r.ReleaseMovie(movie.id))
			r.check(r.Close())
			end(f)
			r.Drain()
			gputest.Equal(t, "spilled bytes, and images", []int{int(r.spilled()), r.GPU.Live()["image"]}, []int{0, 1})
		})
	})
}

func TestTheyComeBackWhicheverCallFailsAtFirst(t *testing.T) {
	eitherWay(t, func(t *testing.T, follows bool) {
		for _, function := range []string{"vkAllocateMemory", "vkCreateBuffer", "vkCreateImage", "vkCreateImageView"} {
			r := crowded(t, follows, withFeedback)
			id, desc := r.createTarget(large), texture.MovieDesc{Name: "intro", Width: 64, Height: 32}
			movies := []*player{r.unseen(desc), r.unseen(texture.MovieDesc{Name: "planes", Width: 64, Height: 32, Planes: true})}
			r.makeRoom()
			// Each attempt gets a call further, and what it brings back stays.
			for n := 1; r.spilled() > 0; n++ {
				if n > 40 {
					t.Fatalf("%d bytes stay spilled as %s fails", r.spilled(), function)
				}
				r.GPU.FailFrom(function, n, vk.ErrorOutOfHostMemory)
				r.beginWith("a failure, or the end", func(open) bool { _, failed := r.GPU.Failed(); return failed || r.spilled() == 0 }).submit()
				r.GPU.ClearFailures()
			}
			r.draw(id, 0).want(rgba{}, fallback)
			for _, p := range movies {
				r.wantPicture(p, quadrantColors)
			}
		}
	})
}

func TestAMovieWhoseNewViewCannotBeMadeGetsItLater(t *testing.T) {
	r := crowded(t, true, texture.Config{})
	p := r.unseen(texture.MovieDesc{Name: "intro", Width: 64, Height: 32})
	r.makeRoom()
	r.frames(20)
	r.GPU.FailNth("vkCreateImageView", 1, vk.ErrorOutOfHostMemory)
	gputest.WantError(t, gputest.Err(r.Movie(p.id)), vma.ErrOutOfMemory, "intro")
	r.wantPicture(p, quadrantColors)
}
