package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"image"
	"log/slog"
	"math"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// settings are the flags that the commands with a device share. A zero limit is
// the library's default.
type settings struct {
	gpu            string
	validate, json bool

	slots           int
	budget, staging size
	report          string
	stream          bool
}

func (s *settings) deviceFlags(flags *flag.FlagSet) {
	flags.StringVar(&s.gpu, "gpu", "", "use the GPU with this `index or name`; see vkdepot info")
	flags.BoolVar(&s.validate, "validate", false, "run under the Vulkan validation layer, and fail on its errors")
	flags.BoolVar(&s.json, "json", false, "print one JSON object instead of text")
}

// streamingFlags declares the limits, with their present values as defaults.
func (s *settings) streamingFlags(flags *flag.FlagSet) {
	slots, budget := "have `N` bindless slots, four of which are built in", "keep at most `SIZE` of textures on the GPU, such as 64MiB"
	if s.slots == 0 {
		slots += " (default 1024)"
	}
	if s.budget == 0 {
		budget += " (default half the heap's budget)"
	}
	flags.Var(count{&s.slots, int(texture.SpecularSlot) + 2, math.MaxInt32}, "slots", slots)
	flags.Var(&s.budget, "budget", budget)
	flags.Var(&s.staging, "staging", "upload through a ring of `SIZE` in each frame (default 12 MiB)")
	flags.StringVar(&s.report, "report", "", "also write the memory report, a web page, to `FILE`")
}

func (a *app) deviceOptions(s *settings) renderer.DeviceOptions {
	options := a.device
	options.GPU, options.Validate = s.gpu, options.Validate || s.validate
	if options.Logger == nil {
		options.Logger = slog.New(slog.NewTextHandler(a.stderr, nil))
	}
	return options
}

// job is the part of a command that needs the GPU.
type job struct {
	canvas image.Point
	draw   func(*renderer.Renderer, *canvas.Canvas) error
}

// onGPU opens a renderer, runs a job, writes any report and closes everything.
// Leaks and validation errors are not its errors; see [summary.faults].
func (a *app) onGPU(ctx context.Context, s *settings, j job) (sum summary, err error) {
	var page *output
	if s.report != "" {
		if page, err = createOutput(s.report); err != nil {
			return sum, err
		}
		defer page.discard()
	}

	device, err := renderer.OpenDevice(a.deviceOptions(s))
	if err != nil {
		return sum, err
	}
	defer func() {
		err = errors.Join(err, device.Close())
		sum.ValidationErrors = device.ValidationErrors()
	}()

	r, err := renderer.New(device, renderer.Config{
		Frames:   frame.Config{StagingSize: uint64(s.staging)},
		Textures: texture.Config{Slots: s.slots, Budget: uint64(s.budget), Streaming: s.stream},
	})
	if err != nil {
		return sum, err
	}
	defer func() {
		closing := r.Close()
		if leaks, ok := errors.AsType[*vma.LeakError](closing); ok {
			sum.Leaks, sum.leaks = len(leaks.Leaks), closing
		} else {
			err = errors.Join(err, closing)
		}
	}()

	// A texture that is wider than the device allows is refused in its own words.
	width := min(j.canvas.X, r.Allocator().Properties().Limits.MaxImageSide)
	c, err := canvas.New(ctx, r, image.Pt(width, j.canvas.Y))
	if err != nil {
		return sum, err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	if err := j.draw(r, c); err != nil {
		return sum, err
	}

	sum = summarize(r)
	if page == nil {
		return sum, nil
	}
	snapshot, err := r.Snapshot()
	if err != nil {
		return sum, fmt.Errorf("memory report: %w", err)
	}
	sum.Report = page.path
	return sum, writePage(page, snapshot)
}
