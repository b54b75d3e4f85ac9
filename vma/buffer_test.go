package vma_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func small(name string) vma.BufferDesc {
	return vma.BufferDesc{Name: name, Size: 1024, Usage: vma.BufferVertex}
}

func with[T any](value T, edit func(*T)) T {
	edit(&value)
	return value
}

// keep destroys a resource when the test ends.
func keep[R vma.Resource](t *testing.T, r *Rig, resource R) R {
	t.Cleanup(func() { Check(t, r.Allocator.Destroy(resource)) })
	return resource
}

func newBuffer(t *testing.T, r *Rig, desc vma.BufferDesc) vma.Buffer {
	t.Helper()
	return keep(t, r, Must(r.Allocator.CreateBuffer(desc))(t))
}

func memoryOf(t *testing.T, r *Rig, h vma.Buffer) simgpu.Memory {
	t.Helper()
	memory, bound := r.GPU.MemoryOf(Raw(Must(r.Allocator.Buffer(h))(t).Buffer))
	Equal(t, "bound", bound, true)
	return memory
}

func TestAStaleHandleIsAnErrorAndNeverAnotherBuffer(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	old := Must(a.CreateBuffer(small("old")))(t)
	Check(t, a.Destroy(old))
	heir := newBuffer(t, r, small("heir"))
	other := Allocator(t, simgpu.Lavapipe(), vma.Config{})

	for _, h := range []vma.Buffer{0, old, heir + 1, math.MaxUint64, newBuffer(t, other, small("foreign"))} {
		WantError(t, Err(a.Buffer(h)), vma.ErrStale, "vma: resolve buffer")
		WantError(t, a.Destroy(h), vma.ErrStale, "destroy buffer")
		WantError(t, Err(a.Retire(h)), vma.ErrStale)
		WantError(t, a.Write(h, 0, nil), vma.ErrStale)
	}
	WantError(t, a.Destroy(nil), vma.ErrStale)
	WantError(t, a.Destroy(vma.Image(heir)), vma.ErrStale)
	Equal(t, "name", Must(a.Buffer(heir))(t).Name, "heir")
	Equal(t, "slot", uint32(heir), uint32(old))
}

func TestBadBuffersNeverReachTheDriver(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.MaskFeatures = []string{"bufferDeviceAddress"}
	r := Allocator(t, profile, vma.Config{})
	for _, c := range []struct {
		phrase string
		want   error
		edit   func(*vma.BufferDesc)
	}{
		{"name is empty", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Name = "" }},
		{"size is 0", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Size = 0 }},
		{"device's limit", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Size = math.MaxUint64 }},
		{"usage", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Usage = 0 }},
		{"power of two", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Alignment = 48 }},
		{"power of two", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Alignment = 1 << 63 }},
		{"memory usage", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Memory = 9 }},
		{"DeviceAddress", vma.ErrUnsupported, func(d *vma.BufferDesc) { d.Usage |= vma.BufferDeviceAddress }},
		{"AccelerationStructure", vma.ErrUnsupported, func(d *vma.BufferDesc) { d.Usage |= vma.BufferAccelerationInput }},
		{"movable", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Movable, d.Memory = true, vma.Staging }},
		{"new block", vma.ErrInvalid, func(d *vma.BufferDesc) { d.Placement = vma.Placement{Dedicated: true, NoNewBlock: true} }},
		{"pool", vma.ErrStale, func(d *vma.BufferDesc) { d.Placement.Pool = 7 }},
		{"alias", vma.ErrStale, func(d *vma.BufferDesc) { d.Placement.AliasOffset = 256 }},
	} {
		WantError(t, Err(r.Allocator.CreateBuffer(with(small("bad"), c.edit))), c.want, "vma: create buffer", c.phrase)
	}
	Equal(t, "vkCreateBuffer calls", r.GPU.Count("vkCreateBuffer"), 0)
}

func TestAnErrorNamesOperationResourceAndCause(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{HeapLimits: []uint64{32 << 20}})
	_, err := r.Allocator.CreateBuffer(vma.BufferDesc{Name: "hull mesh", Size: 64 << 20, Usage: vma.BufferVertex})
	WantError(t, err, vma.ErrOutOfMemory)
	Equal(t, "message", err.Error(), `vma: create buffer "hull mesh" (64 MiB): out of device memory: HeapLimits allows 32 MiB of heap 0, 0 B is taken, and it needs 64 MiB`)
	newBuffer(t, r, small("still usable"))
}

func TestAlignmentAddressAndDedicatedMemory(t *testing.T) {
	EachProfile(t, func(t *testing.T, profile simgpu.Profile) {
		r := Allocator(t, profile, vma.Config{})
		const all = vma.BufferVertex | vma.BufferIndex | vma.BufferUniform | vma.BufferStorage | vma.BufferIndirect |
			vma.BufferTransferSrc | vma.BufferTransferDst | vma.BufferDeviceAddress
		first := newBuffer(t, r, vma.BufferDesc{Name: "first", Size: 100, Usage: all})
		aligned := newBuffer(t, r, vma.BufferDesc{Name: "aligned", Size: 100, Usage: all, Alignment: 1 << 16})
		alone := newBuffer(t, r, with(small("alone"), func(d *vma.BufferDesc) { d.Placement.Dedicated = true }))

		Equal(t, "offset", memoryOf(t, r, aligned).Offset, 1<<16)
		Equal(t, "distance of the addresses", Must(r.Allocator.Buffer(aligned))(t).Address-Must(r.Allocator.Buffer(first))(t).Address, 1<<16)
		Equal(t, "dedicated size", memoryOf(t, r, alone).AllocationSize, 1024)
	})
}

func TestAccelerationInputWorksWhereItIsEnabled(t *testing.T) {
	r := Device(t, simgpu.Lavapipe(), func(o *renderer.DeviceOptions) {
		o.DeviceExtensions = []string{"VK_KHR_acceleration_structure", "VK_KHR_deferred_host_operations"}
	})
	a := Must(vma.New(r.Device.Vulkan, vma.Config{}))(t)
	h := Must(a.CreateBuffer(vma.BufferDesc{Name: "triangles", Size: 36, Usage: vma.BufferAccelerationInput | vma.BufferDeviceAddress}))(t)
	Equal(t, "has an address", Must(a.Buffer(h))(t).Address != 0, true)
	Check(t, a.Destroy(h))
	Check(t, a.Close())
}

func cgoCalls(do func()) int64 {
	before := runtime.NumCgoCall()
	do()
	return runtime.NumCgoCall() - before
}

func TestABatchIsOneCallAndAllOrNothing(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	var descs []vma.BufferDesc
	for i := range 100 {
		descs = append(descs, small(fmt.Sprint("batch ", i)))
	}
	r.GPU.FailNth("vkCreateBuffer", 60, vk.ErrorOutOfHostMemory)
	made, err := a.CreateBuffers(nil, descs)
	WantError(t, err, vma.ErrOutOfMemory, `"batch 59"`, "out of host memory")
	Equal(t, "left over", len(made)+r.GPU.Live()["buffer"]+a.Stats().Total.Allocations, 0)
	WantError(t, Err(a.CreateBuffers(nil, append(descs[:2:2], vma.BufferDesc{Name: "empty"}))), vma.ErrInvalid, `"empty"`)
	Equal(t, "an empty batch", len(Must(a.CreateBuffers(nil, nil))(t)), 0)

	r.GPU.Record()
	Equal(t, "calls to create", cgoCalls(func() { made = Must(a.CreateBuffers(nil, descs))(t) }), 1)
	var last vma.BufferInfo
	Equal(t, "calls to resolve", cgoCalls(func() { last = Must(a.Buffer(made[99]))(t) }), 0)
	Equal(t, "last name", simgpu.Only[simgpu.Name](r.GPU.Calls())[99], simgpu.Name{Handle: Raw(last.Buffer), Name: "batch 99"})

	Equal(t, "calls to destroy", cgoCalls(func() { err = a.DestroyBuffers(append(made, made[0])) }), 1)
	WantError(t, err, vma.ErrStale)
	Equal(t, "live buffers", r.GPU.Live()["buffer"], 0)
}

func TestRetireEndsTheHandleAndReclaimTheObject(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	h := Must(a.CreateBuffer(small("leaving")))(t)
	object := Raw(Must(a.Buffer(h))(t).Buffer)
	retired := Must(a.Retire(h))(t)
	WantError(t, Err(a.Buffer(h)), vma.ErrStale)
	Equal(t, "alive while retired", r.GPU.Alive(object), true)
	Check(t, a.Reclaim(retired))
	Equal(t, "alive after Reclaim", r.GPU.Alive(object), false)
	WantError(t, a.Reclaim(retired), vma.ErrStale)
	WantError(t, a.Reclaim(vma.Retired{}), vma.ErrStale)
}

func TestGoroutinesShareAnAllocator(t *testing.T) {
	r := Allocator(t, NonCoherent(), vma.Config{})
	a := r.Allocator
	pages := Must(a.NewPagePool(vma.PagePoolDesc{Name: "shared", Usage: vma.BufferUniform, PageSize: 4096}))(t)
	var wg sync.WaitGroup
	for worker := range 8 {
		wg.Go(func() {
			for i := range 100 {
				want, got := Pattern(300, worker<<8|i), make([]byte, 300)
				h, err := a.CreateBuffer(vma.BufferDesc{Name: "mine", Size: 300, Usage: vma.BufferUniform, Memory: vma.GPUToCPU})
				part, _, err2 := pages.Alloc(3000, 0)
				for _, err := range []error{err, err2, a.Write(h, 0, want), a.Read(h, 0, got), a.Destroy(h), pages.Free(part)} {
					if err != nil || string(got) != string(want) {
						t.Errorf("worker %d lost its bytes: %v", worker, err)
						return
					}
				}
				pages.Trim(0)
			}
		})
	}
	wg.Wait()
	Check(t, pages.Close())
}

func TestEachBufferOfARunIsCheckedAndMadeAsAsked(t *testing.T) {
	r := Allocator(t, simgpu.Named("nvidia-no-rebar"), vma.Config{})
	for _, edit := range []func(*vma.BufferDesc){
		func(d *vma.BufferDesc) { d.Name = "" },
		func(d *vma.BufferDesc) { d.Size = 0 },
		func(d *vma.BufferDesc) { d.Size = math.MaxUint64 },
		func(d *vma.BufferDesc) { d.Alignment = 3 },
	} {
		newBuffer(t, r, small("good"))
		WantError(t, Err(r.Allocator.CreateBuffer(with(small("bad"), edit))), vma.ErrInvalid)
	}
	for _, desc := range []vma.BufferDesc{
		small("first"),
		with(small("a larger one"), func(d *vma.BufferDesc) { d.Size = 1 << 20 }),
		with(small("mapped"), func(d *vma.BufferDesc) { d.Memory = vma.Staging }),
		with(small("indices"), func(d *vma.BufferDesc) { d.Usage = vma.BufferIndex }),
	} {
		info := Must(r.Allocator.Buffer(newBuffer(t, r, desc)))(t)
		got := vma.BufferDesc{Name: info.Name, Size: info.Size, Usage: info.Usage}
		if info.Bytes != nil {
			got.Memory = vma.Staging
		}
		Equal(t, "buffer", got, desc)
	}
}

func TestALargeBatchLetsGoOfTheLockAndIsStillAllOrNothing(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a, descs := r.Allocator, slices.Repeat([]vma.BufferDesc{small("many")}, 2500)
	earlier := []vma.Buffer{newBuffer(t, r, small("earlier"))}

	kept, err := a.CreateBuffers(earlier, append(descs, vma.BufferDesc{Name: "empty"}))
	WantError(t, err, vma.ErrInvalid, `"empty"`)
	Equal(t, "handles", kept, earlier)
	Equal(t, "buffers", a.Stats().Buffers, 1)

	var made []vma.Buffer
	Equal(t, "runs to create", cgoCalls(func() { made = Must(a.CreateBuffers(nil, descs))(t) }), 3)
	Equal(t, "buffers", a.Stats().Buffers, 2501)
	Equal(t, "runs to destroy", cgoCalls(func() { Check(t, a.DestroyBuffers(made)) }), 3)
}
