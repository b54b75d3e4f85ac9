package simgpu_test

import (
	"math/bits"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/tests/simgpu/internal/rawvk"
)

const (
	rgba     = vk.FormatR8g8b8a8Unorm
	patience = time.Minute
)

// A rig is an application on a simulated GPU. Its teardown fails the test on a
// validation error, a live object, or violations other than the expected ones.
type rig struct {
	*rawvk.App
	t          *testing.T
	g          *simgpu.GPU
	violations []string
}

func newGPU(t *testing.T, p simgpu.Profile) *simgpu.GPU {
	t.Helper()
	g, err := simgpu.New(p)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(g.Close)
	return g
}

// unopened returns a rig that has made no Vulkan call.
func unopened(t *testing.T, p simgpu.Profile) *rig {
	t.Helper()
	g := newGPU(t, p)
	r := &rig{App: rawvk.New(g.GetInstanceProcAddr()), t: t, g: g}
	t.Cleanup(func() {
		g.Resume()
		equal(t, "validation errors", r.Close(), nil)
		equal(t, "live objects", g.Live(), nil)
		contain(t, "violations", g.Violations(), r.violations...)
	})
	return r
}

func withInstance(t *testing.T, p simgpu.Profile) *rig {
	t.Helper()
	r := unopened(t, p)
	r.ok(r.OpenInstance())
	return r
}

func open(t *testing.T, p simgpu.Profile) *rig {
	t.Helper()
	r := withInstance(t, p)
	r.ok(r.OpenDevice(rawvk.Options{Budget: true}))
	return r
}

// violated checks that exactly one new violation has appeared, containing text.
func (r *rig) violated(text string) {
	r.t.Helper()
	r.violations = append(r.violations, text)
	contain(r.t, "violations", r.g.Violations(), r.violations...)
}

func (r *rig) ok(result vk.Result) {
	r.t.Helper()
	if result != vk.Success {
		r.t.Fatalf("result %d; validation errors %q", result, r.Errors())
	}
}

func (r *rig) made(o rawvk.Object, result vk.Result) rawvk.Object {
	r.t.Helper()
	r.ok(result)
	return o
}

func (r *rig) value(v uint64, result vk.Result) uint64 {
	r.t.Helper()
	r.ok(result)
	return v
}

// back gives a resource dedicated memory of the first fitting type with flags.
func (r *rig) back(o rawvk.Object, flags vk.MemoryPropertyFlags) rawvk.Object {
	r.t.Helper()
	need, types := r.Requirements(o, true), r.Info().Types
	for set := need.TypeBits; set != 0; set &= set - 1 {
		if i := bits.TrailingZeros32(set); types[i].Flags&flags == flags {
			memory := r.made(r.Allocate(i, need.Size, o))
			r.ok(r.Bind(o, memory, 0))
			return memory
		}
	}
	r.t.Fatalf("no type among %#x has flags %#x", need.TypeBits, flags)
	return rawvk.Object{}
}

type mapped struct {
	buffer, memory rawvk.Object
	bytes          []byte
}

func (r *rig) mapped(size uint64, flags vk.MemoryPropertyFlags) mapped {
	r.t.Helper()
	buffer := r.made(r.Buffer(size))
	memory := r.back(buffer, simgpu.HostVisible|flags)
	bytes, result := r.Map(memory, 0, size)
	r.ok(result)
	clear(bytes)
	r.ok(r.Flush(memory, 0, rawvk.WholeSize))
	return mapped{buffer, memory, bytes}
}

func (r *rig) image() rawvk.Object {
	r.t.Helper()
	image := r.made(r.Image(rgba, 4))
	r.back(image, simgpu.DeviceLocal)
	return image
}

// copying returns a command buffer that copies all of src to dst.
func (r *rig) copying(src, dst mapped) uint64 {
	r.t.Helper()
	cmd := r.value(r.Begin())
	r.Copy(cmd, src.buffer, dst.buffer, uint64(len(src.bytes)))
	return cmd
}

func (r *rig) run(cmd, serial uint64) {
	r.t.Helper()
	r.ok(r.Submit(cmd, serial))
	r.ok(r.Wait(serial, patience))
}

// tour sends bytes through every image command and checks what comes back.
func (r *rig) tour(serial uint64) {
	r.t.Helper()
	src, dst := r.mapped(64, simgpu.HostCoherent), r.mapped(64, simgpu.HostCoherent)
	texels := []byte{1, 2, 3, 4, 5, 6, 7, 8}
	copy(src.bytes[16:], texels)
	cmd := r.value(r.Begin())
	r.Tour(cmd, src.buffer, r.image(), r.image(), dst.buffer)
	r.run(cmd, serial)
	equal(r.t, "bytes after the tour", dst.bytes[:20], slices.Concat(texels, texels, []byte{9, 9, 9, 9}))
}

func resultOf[T rawvk.Object | uint64 | []byte](_ T, result vk.Result) vk.Result { return result }

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// contain checks that there is one text for each part, and that it contains it.
func contain(t *testing.T, what string, texts []string, parts ...string) {
	t.Helper()
	if !slices.EqualFunc(texts, parts, strings.Contains) {
		t.Errorf("%s = %q, want ones containing %q", what, texts, parts)
	}
}
