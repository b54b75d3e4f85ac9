// Package gputest gives a test a device, an allocator, a loop or a renderer on
// a simulated profile of real lavapipe, with the validation layer on. The
// teardown fails the test on a validation error, on misuse that the simulation
// saw, and on any Vulkan object that is still alive.
package gputest

import (
	"context"
	"log/slog"
	"sync"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// Rig is a simulated GPU and the layers that were asked for.
type Rig struct {
	GPU       *simgpu.GPU
	Device    *renderer.Device
	Allocator *vma.Allocator
	Loop      *frame.Loop
	Renderer  *renderer.Renderer

	t testing.TB
}

// GPU starts a simulated GPU, and returns the options that open a validated
// device on it. The test closes whatever it opens with them.
func GPU(t testing.TB, profile simgpu.Profile) (*simgpu.GPU, renderer.DeviceOptions) {
	t.Helper()
	gpu, err := simgpu.New(profile)
	Check(t, err)
	log := new(errorLog)
	t.Cleanup(func() {
		defer gpu.Close()
		for _, message := range log.messages {
			t.Errorf("validation error: %s", message)
		}
		for _, violation := range gpu.Violations() {
			t.Errorf("misuse: %s", violation)
		}
		if live := gpu.Live(); live != nil {
			t.Errorf("live objects: %v", live)
		}
	})
	return gpu, renderer.DeviceOptions{
		GetInstanceProcAddr: gpu.GetInstanceProcAddr(), Validate: true, Logger: slog.New(log),
		TransferQueue: profile.TransferQueue,
	}
}

// Device opens a device. Each edit changes the options first.
func Device(t testing.TB, profile simgpu.Profile, edits ...func(*renderer.DeviceOptions)) *Rig {
	t.Helper()
	gpu, options := GPU(t, profile)
	for _, edit := range edits {
		edit(&options)
	}
	r := &Rig{GPU: gpu, Device: Must(renderer.OpenDevice(options))(t), t: t}
	r.closeAtEnd(r.Device.Close)
	return r
}

func (r *Rig) closeAtEnd(close func() error) {
	r.t.Cleanup(func() {
		r.GPU.ClearFailures()
		r.GPU.Unstall()
		r.GPU.Resume()
		if err := close(); err != nil {
			r.t.Errorf("teardown: %v", err)
		}
	})
}

// Allocator opens a device and an allocator.
func Allocator(t testing.TB, profile simgpu.Profile, config vma.Config) *Rig {
	t.Helper()
	r := Device(t, profile)
	r.Allocator = Must(vma.New(r.Device.Vulkan, config))(t)
	r.closeAtEnd(r.Allocator.Close)
	return r
}

// Loop opens a device, an allocator and a loop.
func Loop(t testing.TB, profile simgpu.Profile, config frame.Config) *Rig {
	t.Helper()
	return Allocator(t, profile, vma.Config{}).WithLoop(config)
}

// WithLoop adds a loop to a rig that has an allocator.
func (r *Rig) WithLoop(config frame.Config) *Rig {
	r.t.Helper()
	if config.TransferQueue.Queue == nil {
		config.TransferQueue = r.Device.Transfer
	}
	r.Loop = Must(frame.New(r.Allocator, r.Device.Queue, config))(r.t)
	r.closeAtEnd(r.Loop.Close)
	return r
}

// Renderer opens a device and a renderer. Each edit changes the device's options first.
func Renderer(t testing.TB, profile simgpu.Profile, config renderer.Config, edits ...func(*renderer.DeviceOptions)) *Rig {
	t.Helper()
	r := Device(t, profile, edits...)
	r.Renderer = Must(renderer.New(r.Device, config))(t)
	r.Allocator, r.Loop = r.Renderer.Allocator(), r.Renderer.Loop()
	r.closeAtEnd(r.Renderer.Close)
	return r
}

// EachProfile runs a subtest on each of the seven simulated profiles.
func EachProfile(t *testing.T, test func(*testing.T, simgpu.Profile)) {
	for _, profile := range simgpu.Profiles() {
		t.Run(profile.Name, func(t *testing.T) { test(t, profile) })
	}
}

// NonCoherent returns a profile with no coherent memory and an atom of 256
// bytes. It has no place for a ring, so it serves an allocator alone.
func NonCoherent() simgpu.Profile {
	p := simgpu.Named("arm-mali")
	p.Name, p.NonCoherentAtom = "non-coherent", 256
	for i := range p.Types {
		p.Types[i].Flags &^= simgpu.HostCoherent
	}
	return p
}

// errorLog keeps the validation layer's errors.
type errorLog struct {
	mu       sync.Mutex
	messages []string
}

func (*errorLog) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelError }
func (l *errorLog) WithAttrs([]slog.Attr) slog.Handler             { return l }
func (l *errorLog) WithGroup(string) slog.Handler                  { return l }

func (l *errorLog) Handle(_ context.Context, record slog.Record) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	record.Attrs(func(a slog.Attr) bool {
		if len(l.messages) < 10 {
			l.messages = append(l.messages, a.Value.String())
		}
		return true
	})
	return nil
}

// Own has a resource released, or without a loop destroyed, at the end of the test.
func Own[R vma.Resource](t testing.TB, r *Rig, resource R) R {
	t.Cleanup(func() {
		if r.Loop != nil {
			_ = r.Loop.Release(resource) // the test may have ended it
		} else {
			_ = r.Allocator.Destroy(resource)
		}
	})
	return resource
}
