package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/pngrows"
	"github.com/vkdepot/vkdepot/renderer"
)

var renderCommand = command{
	name: "render", arguments: "PATH...", brief: "draw a labelled contact sheet of texture files",
	about: `Draws KTX2, KTX, DDS, PNG, JPEG, TGA, WebP, BMP and Radiance HDR files on the
GPU, as one labelled sheet. Folders are searched to any depth, and what is no
picture in them is skipped. A picture that cannot be loaded is named with its
cause; the rest are still drawn, and the exit status is 1. Tight limits give the
same sheet over more frames.

  vkdepot render -o sheet.png assets/ hull.dds
  vkdepot render assets/ -slots 8 -staging 64KiB -json`,
	prepare: func(flags *flag.FlagSet) action {
		var s settings
		path := flags.String("o", "sheet.png", "write the sheet, a PNG, to `FILE`")
		s.deviceFlags(flags)
		s.streamingFlags(flags)
		return func(ctx context.Context, a *app, paths []string) error { return a.render(ctx, &s, *path, paths) }
	},
}

func (a *app) render(ctx context.Context, s *settings, outPath string, paths []string) error {
	if len(paths) == 0 {
		return usageError("no files or folders to draw")
	}
	progress := a.progress()
	defer progress.clear()
	found := scan{progress: progress}
	found.sheet, _ = os.Stat(outPath)
	for _, path := range paths {
		if err := found.add(ctx, path); err != nil {
			return err
		}
	}
	progress.clear()
	if len(found.files) == 0 {
		return fmt.Errorf("found no textures, and skipped %s", plural(found.skipped, "other file"))
	}
	out, err := createOutput(outPath)
	if err != nil {
		return err
	}
	defer out.discard()

	sheet := newSheet(found.files)
	png, err := pngrows.New(out, sheet.size.X, sheet.size.Y, false)
	if err != nil {
		return err
	}
	sum, err := a.onGPU(ctx, s, job{sheet.pageSize(), func(r *renderer.Renderer, c *canvas.Canvas) error {
		return sheet.draw(ctx, r, c, png, progress)
	}})
	progress.clear()
	if err == nil {
		err = out.commit()
	}

	var failures []error
	for _, f := range found.files {
		if f.failure != nil {
			failures = append(failures, f.err())
		}
	}
	if err == nil {
		// A file counts as resident once it has been drawn, even if it was evicted since.
		sum.Textures, sum.Resident, sum.Rejected = len(found.files), len(found.files)-len(failures), len(failures)
		sum.Output, sum.Skipped = outPath, found.skipped
		err = a.finish(s, sum)
	}
	return errors.Join(append(failures, err)...)
}
