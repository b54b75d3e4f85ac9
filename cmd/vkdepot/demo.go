package main

import (
	"context"
	"flag"
	"image"
	"math"
	"strconv"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/pngrows"
	"github.com/vkdepot/vkdepot/renderer"
)

var demoCommand = command{
	name: "demo", brief: "stream generated textures past a moving camera",
	about: `Flies a camera over far more textures than fit on the GPU, and writes its last
frame. The textures are generated, so it needs no files. If the limits are too
tight to hold the last view, that takes some frames more. With -stream the
view gets softer instead, least so in its middle.

  vkdepot demo -o demo.png -report memory.html
  vkdepot demo -stream -budget 1MiB
  vkdepot demo -json -textures 20000 -slots 256 -budget 32MiB -frames 600`,
	prepare: func(flags *flag.FlagSet) action {
		s, textures, frames := settings{slots: 128, budget: 16 << 20}, 4096, 240
		path := flags.String("o", "demo.png", "write the last frame, a PNG, to `FILE`")
		flags.Var(count{&textures, 1, 1_000_000}, "textures", "register `N` textures")
		flags.Var(count{&frames, 1, math.MaxInt32}, "frames", "run `N` frames")
		flags.BoolVar(&s.stream, "stream", false, "stream mip levels")
		s.deviceFlags(flags)
		s.streamingFlags(flags)
		return func(ctx context.Context, a *app, paths []string) error {
			if len(paths) > 0 {
				return usageError("unexpected argument " + strconv.Quote(paths[0]))
			}
			return a.demo(ctx, &s, *path, textures, frames)
		}
	},
}

// The demo's picture is a panel and, right of it, the camera's view.
var (
	demoSize  = image.Pt(1280, 720)
	panelArea = image.Rect(0, 0, 304, demoSize.Y)
	viewArea  = image.Rect(panelArea.Max.X, 0, demoSize.X, demoSize.Y)
)

func (a *app) demo(ctx context.Context, s *settings, outPath string, textures, frames int) error {
	out, err := createOutput(outPath)
	if err != nil {
		return err
	}
	defer out.discard()
	png, err := pngrows.New(out, demoSize.X, demoSize.Y, false)
	if err != nil {
		return err
	}
	progress := a.progress()
	sum, err := a.onGPU(ctx, s, job{demoSize, func(r *renderer.Renderer, c *canvas.Canvas) error {
		scene, err := newScene(r, textures, s.stream)
		if err != nil {
			return err
		}
		if err := scene.fly(ctx, c, frames, progress); err != nil {
			return err
		}
		return writeBand(ctx, c, png, demoSize.Y)
	}})
	progress.clear()
	if err != nil {
		return err
	}
	if err := out.commit(); err != nil {
		return err
	}
	sum.Output = outPath
	return a.finish(s, sum)
}
