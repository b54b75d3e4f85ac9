package texture_test

import (
	"context"
	"fmt"
	"log"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// start opens a renderer on the default device.
func start() (r *renderer.Renderer, stop func()) {
	device, err := renderer.OpenDevice(renderer.DeviceOptions{})
	check(err)
	r, err = renderer.New(device, renderer.Config{})
	check(err)
	return r, func() {
		check(r.Close())
		check(device.Close())
	}
}

// A draw gets the fallback and asks for the texture, which the next frame loads.
func Example() {
	r, stop := start()
	defer stop()
	hull, err := r.Textures().Register("hull", &texture.Bitmap{Width: 1, Height: 1, Layout: texture.RGB24, Pixels: []byte{40, 80, 160}})
	check(err)

	for range 2 {
		f, err := r.BeginFrame(context.Background())
		check(err)
		// The engine binds f.Textures().BindlessSet(), and passes the slot to its shader.
		fmt.Println("slot", f.Textures().BindlessIndex(hull))
		_, err = r.Submit(f)
		check(err)
	}
	// Output:
	// slot 0
	// slot 4
}

func ExampleManager_Preload() {
	r, stop := start()
	defer stop()
	small := &texture.Bitmap{Width: 1, Height: 1, Pixels: make([]byte, 4)}
	large := &texture.Bitmap{Width: 2, Height: 2, Pixels: make([]byte, 16)}
	flame, err := r.Textures().Register("flame", texture.GenerateMips(texture.Array(large, large)))
	check(err)
	smoke, err := r.Textures().Register("smoke", texture.Array(large, small))
	check(err)

	fmt.Println(r.Textures().Preload(context.Background(), flame, smoke))
	for _, s := range r.Textures().All() {
		fmt.Println(s.Name, "is", s.State)
	}
	// Output:
	// texture: load "smoke": layer 1 is 1x1x1 B8G8R8A8_UNORM 2D (1 levels, 1 layers), and should be 2x2x1 B8G8R8A8_UNORM 2D (1 levels, 1 layers)
	// flame is resident
	// smoke is rejected
}

// A texture without a source is created by its first update.
func ExampleManager_Update() {
	r, stop := start()
	defer stop()
	glyphs, err := r.Textures().Register("glyphs", nil)
	check(err)
	check(r.Textures().Update(glyphs, 0, 0, texture.Bitmap{Width: 64, Height: 64, Layout: texture.R8, Pixels: make([]byte, 64*64)}))
	check(r.Textures().Update(glyphs, 8, 8, texture.Bitmap{Width: 2, Height: 1, Layout: texture.R8, Pixels: []byte{255, 128}}))

	f, err := r.BeginFrame(context.Background())
	check(err)
	d, err := f.Textures().Descriptor(glyphs, vma.Image2D, vma.SamplerDesc{WrapU: vma.Clamp, WrapV: vma.Clamp})
	check(err)
	fmt.Println("fallback:", d.Fallback)
	_, err = r.Submit(f)
	check(err)
	// Output: fallback: false
}

func ExampleManager_CreateTarget() {
	r, stop := start()
	defer stop()
	textures := r.Textures()
	mirror, err := textures.CreateTarget(texture.TargetDesc{Name: "mirror", Width: 256, Height: 128, Levels: vma.All})
	check(err)

	f, err := r.BeginFrame(context.Background())
	check(err)
	check(f.Transfer(func(t frame.Transfer) error { return textures.BeginTarget(t, mirror) }))
	// The engine renders to textures.TargetView(mirror, 0) here.
	check(f.Transfer(func(t frame.Transfer) error { return textures.GenerateTargetMips(t, mirror) }))
	s, err := textures.Status(mirror)
	check(err)
	fmt.Println(s.Desc.Levels, "levels in slot", f.Textures().BindlessIndex(mirror))
	_, err = r.Submit(f)
	check(err)
	// Output: 9 levels in slot 4
}

func ExampleManager_UpdateMovie() {
	r, stop := start()
	defer stop()
	intro, err := r.Textures().CreateMovie(texture.MovieDesc{Name: "intro", Width: 2, Height: 2, Matrix: texture.BT709})
	check(err)
	grey := texture.Picture{
		Y: texture.Plane{Samples: []byte{126, 126, 126, 126}},
		U: texture.Plane{Samples: []byte{128}},
		V: texture.Plane{Samples: []byte{128}},
	}

	f, err := r.BeginFrame(context.Background())
	check(err)
	check(f.Transfer(func(t frame.Transfer) error {
		shown, err := r.Textures().UpdateMovie(t, intro, grey)
		fmt.Println("shown:", shown)
		return err
	}))
	info, err := f.Textures().Movie(intro)
	check(err)
	fmt.Println("ready:", info.Ready) // info.Views and info.Sampler go into a descriptor set
	_, err = r.Submit(f)
	check(err)
	// Output:
	// shown: true
	// ready: true
}
