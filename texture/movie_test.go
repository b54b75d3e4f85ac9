package texture_test

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

var quadrantColors = [4]rgba{{200, 40, 30, 255}, {20, 180, 60, 255}, {50, 70, 220, 255}, {240, 230, 210, 255}}

// encodeYCbCr is the encoder's side of the standards.
func encodeYCbCr(c rgba, d texture.MovieDesc) [3]byte {
	weights := map[texture.Matrix][3]float64{texture.BT601: {0.299, 0.587, 0.114}, texture.BT709: {0.2126, 0.7152, 0.0722}}[d.Matrix]
	r, g, b := float64(c[0])/255, float64(c[1])/255, float64(c[2])/255
	y := weights[0]*r + weights[1]*g + weights[2]*b
	cb, cr := (b-y)/(2-2*weights[2]), (r-y)/(2-2*weights[0])
	if d.FullRange {
		return [3]byte{byte(255*y + 0.5), byte(255*cb + 128.5), byte(255*cr + 128.5)}
	}
	return [3]byte{byte(219*y + 16.5), byte(224*cb + 128.5), byte(224*cr + 128.5)}
}

// quadrants returns a picture of four colours, with a different stride in each plane.
func quadrants(d texture.MovieDesc, colors [4]rgba) texture.Picture {
	var planes [3]texture.Plane
	for i := range planes {
		width, height := d.Width, d.Height
		if i > 0 {
			width, height = (width+1)/2, (height+1)/2
		}
		p := texture.Plane{Stride: width + 3*(2-i)}
		p.Samples = bytes.Repeat([]byte{255}, p.Stride*(height-1)+width)
		for n := range width * height {
			x, y := n%width, n/width
			p.Samples[y*p.Stride+x] = encodeYCbCr(colors[2*(2*y/height)+2*x/width], d)[i]
		}
		planes[i] = p
	}
	return texture.Picture{Y: planes[0], U: planes[1], V: planes[2]}
}

// player draws a movie as an engine would.
type player struct {
	id       texture.MovieID
	desc     texture.MovieDesc
	info     texture.MovieInfo
	pipeline *gfx.Pipeline
	sets     *gfx.Pool
	set      vk.DescriptorSet
}

func (r *rig) player(desc texture.MovieDesc) *player {
	r.t.Helper()
	return r.playerOf(gputest.Must(r.CreateMovie(desc))(r.t), desc)
}

func (r *rig) playerOf(id texture.MovieID, desc texture.MovieDesc) *player {
	r.t.Helper()
	p := &player{desc: desc, id: id}
	p.info = gputest.Must(r.Movie(p.id))(r.t)
	shader, bindings := "planes", make([]gfx.Binding, 3)
	if p.info.Converted {
		shader, bindings = "bound", []gfx.Binding{{Immutable: p.info.Sampler}}
	}
	layout := r.samplerLayout(bindings...)
	p.pipeline, p.sets = r.pipeline(shader, layout.Handle), layout.Pool()
	r.bind(p)
	return p
}

// bind gives a player a new set, with the movie's views.
func (r *rig) bind(p *player) {
	r.t.Helper()
	p.info = gputest.Must(r.Movie(p.id))(r.t)
	var descriptors []gfx.Descriptor
	for _, view := range p.info.Views {
		if view != vk.NullImageView {
			descriptors = append(descriptors, gfx.Descriptor{View: view, Sampler: p.info.Sampler})
		}
	}
	p.set = gputest.Must(p.sets.Set(descriptors...))(r.t)
}

func (f open) show(p *player, colors [4]rgba) (shown bool) {
	f.r.t.Helper()
	f.transfer(func(t frame.Transfer) (err error) {
		shown, err = f.r.UpdateMovie(t, p.id, quadrants(p.desc, colors))
		return err
	})
	return shown
}

// play draws the four corners, where a wrong stride or size shows most.
func (f open) play(p *player) shot {
	var probes []probe
	for _, corner := range [][4]float32{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		probes = append(probes, probe{at: corner, toRGB: p.info.ToRGB})
	}
	return f.shoot(func(c *gfx.Commands) { c.Bind(p.pipeline, p.set) }, probes...)
}

// wantNear allows for the rounding of Y, Cb and Cr to bytes.
func (s shot) wantNear(what string, want [4]rgba) {
	s.r.t.Helper()
	got := s.pixels()
	for i := range 16 {
		if math.Abs(float64(got[i/4][i%4])-float64(want[i/4][i%4])) > 2 {
			s.r.t.Fatalf("%s shows %v, want %v", what, got, want)
		}
	}
}

func TestMovieColors(t *testing.T) {
	capable, plain := newRig(t, setup{}), newRig(t, setup{profile: masking("samplerYcbcrConversion")})
	for _, c := range []struct {
		r         *rig
		desc      texture.MovieDesc
		converted bool
	}{
		{capable, texture.MovieDesc{Name: "converted", Width: 18, Height: 10}, true},
		{capable, texture.MovieDesc{Name: "planes by choice", Width: 18, Height: 10, Planes: true}, false},
		{capable, texture.MovieDesc{Name: "odd width", Width: 17, Height: 10}, false},
		{capable, texture.MovieDesc{Name: "odd height", Width: 18, Height: 7}, false},
		{plain, texture.MovieDesc{Name: "no conversion", Width: 18, Height: 10}, false},
	} {
		for n := range 4 {
			c.desc.Matrix, c.desc.FullRange = texture.Matrix(n/2), n%2 == 1
			p := c.r.player(c.desc)
			gputest.Equal(t, c.desc.Name+" is converted", p.info.Converted, c.converted)
			f := c.r.begin()
			f.show(p, quadrantColors)
			shot := f.play(p)
			f.submit()
			shot.wantNear(fmt.Sprintf("%+v", c.desc), quadrantColors)
		}
	}
}

func eachMoviePath(t *testing.T, test func(*testing.T, *rig, *player)) {
	for name, planes := range map[string]bool{"converted": false, "planes": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, setup{frames: frame.Config{StagingSize: 8 * kib}})
			test(t, r, r.player(texture.MovieDesc{Name: "intro", Width: 64, Height: 32, Planes: planes}))
		})
	}
}

func TestFullRingDropsAPicture(t *testing.T) {
	eachMoviePath(t, func(t *testing.T, r *rig, p *player) {
		other := [4]rgba{red, green, blue, fallback}
		f := r.begin()
		shown := []bool{f.show(p, other)}
		first := f.play(p)
		shown = append(shown, f.show(p, quadrantColors), f.show(p, other))
		second := f.play(p)
		f.submit()
		gputest.Equal(t, "shown", shown, []bool{true, true, false})
		gputest.Equal(t, "dropped", r.Stats().DroppedPictures, 1)
		gputest.Equal(t, "staging outside the ring", r.Loop.Stats().Reserved.Blocks, 0)
		first.wantNear("the first picture", other)
		second.wantNear("the last picture that fitted", quadrantColors)
	})
}

func TestMovieIsReadyOnceAPictureIsSubmitted(t *testing.T) {
	eachMoviePath(t, func(t *testing.T, r *rig, p *player) {
		var ready []bool
		for _, end := range []func(open){open.abandon, open.submit, open.abandon, open.submit} {
			f := r.begin()
			ready = append(ready, gputest.Must(f.Movie(p.id))(t).Ready)
			f.show(p, quadrantColors)
			gputest.Equal(t, "ready after a picture", gputest.Must(f.Movie(p.id))(t).Ready, true)
			end(f)
		}
		gputest.Equal(t, "ready at the start of each frame", ready, []bool{false, false, true, true})
	})
}

func TestMovieReleaseIsDeferred(t *testing.T) {
	eachMoviePath(t, func(t *testing.T, r *rig, p *player) {
		r.hold()
		f := r.begin()
		f.show(p, quadrantColors)
		shot := f.play(p)
		r.check(r.ReleaseMovie(p.id))
		gputest.WantError(t, gputest.Err(f.Movie(p.id)), vma.ErrStale)
		f.submit()
		r.check(r.Loop.Collect())
		view := gputest.Raw(p.info.Views[0])
		gputest.Equal(t, "the view is alive", r.GPU.Alive(view), true)
		r.resume()
		r.Drain()
		gputest.Equal(t, "the view is alive", r.GPU.Alive(view), false)
		shot.wantNear("the released movie", quadrantColors)
	})
}

func TestMoviesAndLoadsShareTheRing(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 8 * kib}})
	// The larger picture leaves loads too little, so the two take turns.
	for width, wantShown := range map[int]int{64: 8, 160: 4} {
		desc := texture.MovieDesc{Name: "intro", Width: width, Height: 32}
		p := &player{desc: desc, id: gputest.Must(r.CreateMovie(desc))(t)}
		ids := r.tiles(4)
		r.queue(ids...)
		shown := 0
		for range 8 {
			f := r.begin()
			if f.show(p, quadrantColors) {
				shown++
			}
			f.submit()
		}
		gputest.Equal(t, "pictures shown", shown, wantShown)
		r.wantStates("RRpp", ids...)
		r.check(r.ReleaseMovie(p.id))
		r.load()
	}
}

func TestMovieRefusals(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 8 * kib}})
	for _, desc := range []texture.MovieDesc{
		{Width: 2, Height: 2}, {Name: "empty"}, {Name: "matrix", Width: 2, Height: 2, Matrix: 2},
		{Name: "huge", Width: math.MaxInt, Height: 2}, {Name: "staging ring", Width: 128, Height: 64},
	} {
		gputest.WantError(t, gputest.Err(r.CreateMovie(desc)), vma.ErrInvalid, desc.Name)
	}
	desc := texture.MovieDesc{Name: "intro", Width: 8, Height: 8}
	images := r.GPU.Live()["image"]
	for _, function := range []string{"vkCreateSamplerYcbcrConversion", "vkCreateSampler", "vkCreateImage", "vkCreateImageView"} {
		r.GPU.FailNth(function, 1, vk.ErrorOutOfHostMemory)
		gputest.WantError(t, gputest.Err(r.CreateMovie(desc)), vma.ErrOutOfMemory)
	}
	r.GPU.FailNth("vkCreateImage", 3, vk.ErrorOutOfHostMemory)
	gputest.WantError(t, gputest.Err(r.CreateMovie(texture.MovieDesc{Name: "odd", Width: 1, Height: 1})), vma.ErrOutOfMemory)
	r.Drain()
	gputest.Equal(t, "images", r.GPU.Live()["image"], images)

	id := gputest.Must(r.CreateMovie(desc))(t)
	short := quadrants(desc, quadrantColors)
	short.V.Samples = short.V.Samples[1:]
	r.Immediate(func(tr frame.Transfer) error {
		gputest.WantError(t, gputest.Err(r.UpdateMovie(tr, id, short)), vma.ErrInvalid, `"intro"`)
		return nil
	})
	gputest.WantError(t, gputest.Err(r.UpdateMovie(frame.Transfer{}, id, quadrants(desc, quadrantColors))), frame.ErrOrder)
}

func TestChromaLiesWhereItIsSited(t *testing.T) {
	r := newRig(t, setup{})
	// Cb rises by 40 with each sample across, and Cr with each one down.
	picture := texture.Picture{
		Y: texture.Plane{Samples: bytes.Repeat([]byte{128}, 16)}, U: texture.Plane{Samples: []byte{108, 148, 108, 148}}, V: texture.Plane{Samples: []byte{108, 108, 148, 148}},
	}
	for siting, want := range map[texture.Siting][2]float64{texture.SitedCenter: {-10, -10}, texture.SitedLeft: {0, -10}, texture.SitedTopLeft: {0, 0}} {
		for _, planes := range []bool{false, true} {
			p := r.player(texture.MovieDesc{Name: "ramp", Width: 4, Height: 4, FullRange: true, Siting: siting, Planes: planes})
			f := r.begin()
			f.transfer(func(x frame.Transfer) error { return gputest.Err(r.UpdateMovie(x, p.id, picture)) })
			second := probe{at: [4]float32{1.5 / 4, 1.5 / 4, p.info.ChromaOffset[0], p.info.ChromaOffset[1]}, toRGB: p.info.ToRGB}
			shot := f.shoot(func(c *gfx.Commands) { c.Bind(p.pipeline, p.set) }, second)
			f.submit()
			color := shot.pixels()[0]
			cb, cr := (float64(color[2])-128)/1.772, (float64(color[0])-128)/1.402
			if math.Abs(cb-want[0]) > 2 || math.Abs(cr-want[1]) > 2 {
				t.Errorf("%v, converted %t: the second texel has chroma (%.1f, %.1f), want %v", siting, p.info.Converted, cb, cr, want)
			}
		}
	}
}
