package vma_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestCloseFreesAndNamesWhatIsLeft(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{TrackOrigins: true})
	a := r.Allocator
	_, file, line, _ := runtime.Caller(0)
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "arena"}))(t)
	buffer := Must(a.CreateBuffer(with(small("pooled"), func(d *vma.BufferDesc) { d.Placement.Pool = pool })))(t)
	raw := Must(a.Allocate(vma.AllocationDesc{Name: "raw", Requirements: vma.Requirements{Size: 1 << 16, Alignment: 256, MemoryTypes: 1}}))(t)
	image := Must(a.CreateImage(with(picture(4, 4), func(d *vma.ImageDesc) { d.Placement.Alias = raw })))(t)
	Must(a.CreateSampler(vma.SamplerDesc{Name: "sharp"}))(t)
	Must(a.CreateView(vma.ViewDesc{Name: "part", Image: image}))(t)
	Must(a.Retire(Must(a.CreateBuffer(small("retired")))(t)))(t)

	err := a.Close()
	WantError(t, err, vma.ErrLeak, "5 leaked", `buffer "pooled" (1 KiB) from `+file)
	leaks, _ := errors.AsType[*vma.LeakError](err)
	at := func(n int) string { return fmt.Sprintf("%s:%d", file, line+n) }
	Equal(t, "leaks", leaks.Leaks, []vma.Leak{
		{"buffer", "pooled", 1024, at(2)}, {"image", "picture", 0, at(4)}, {"sampler", "sharp", 0, at(5)},
		{"allocation", "raw", 1 << 16, at(3)}, {"pool", "arena", 0, at(1)},
	})

	Check(t, a.Close())
	for _, err := range []error{
		Err(a.CreateBuffer(small("late"))), Err(a.CreateBuffers(nil, nil)), Err(a.CreateImage(picture(1, 1))),
		Err(a.CreateSampler(vma.SamplerDesc{Name: "late"})), Err(a.CreatePool(vma.PoolDesc{Name: "late"})),
		Err(a.CreateView(vma.ViewDesc{Name: "late", Image: image})), Err(a.Allocate(vma.AllocationDesc{Name: "late"})),
		Err(a.NewPagePool(vma.PagePoolDesc{Name: "late", Usage: vma.BufferVertex})), Err(a.ImageRequirements(picture(1, 1))),
		Err(a.Buffer(buffer)), a.Destroy(buffer), a.Write(buffer, 0, nil), a.DestroyPool(pool), Err(a.PoolStats(pool)), Err(a.DumpJSON()),
	} {
		WantError(t, err, vma.ErrClosed)
	}
	Equal(t, "what is left", a.Stats().Total.Blocks+len(a.AppendBudgets(nil))+len(a.Relocate(1))+int(a.FormatFeatures(vk.FormatR8Unorm)), 0)
}

func TestNamesReachVulkanAndTheDump(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	a := r.Allocator
	r.GPU.Record()
	const awkward = "a \"b\" \\ \n </script> é \x01 \xff"
	newBuffer(t, r, small(awkward))
	keep(t, r, Must(a.CreateImage(picture(4, 4)))(t))
	keep(t, r, Must(a.CreateSampler(vma.SamplerDesc{Name: "sharp", Anisotropy: a.Properties().Limits.MaxAnisotropy, Compare: vk.CompareOpLess}))(t))
	pool := Must(a.CreatePool(vma.PoolDesc{Name: "pool \x02", BlockSize: 4096, MinBlocks: 1}))(t)
	var names []string
	for _, call := range simgpu.Only[simgpu.Name](r.GPU.Calls()) {
		names = append(names, call.Name)
	}
	Equal(t, "Vulkan's names", names, []string{awkward, "picture", "picture", "sharp"})

	dump := Must(a.DumpJSON())(t)
	Equal(t, "the dump is JSON", json.Valid(dump), true)
	for _, want := range []string{`"a \"b\" \\ \n </script> é ` + "\uFFFD \uFFFD\"", `"picture"`, "pool \uFFFD"} {
		if !strings.Contains(string(dump), want) {
			t.Errorf("the dump lacks %s", want)
		}
	}
	Check(t, a.DestroyPool(pool))
	stats := a.Stats()
	Equal(t, "counts", []int{stats.Buffers, stats.Images, stats.Samplers, stats.Total.Allocations, stats.Heaps[0].Blocks}, []int{1, 1, 1, 2, 1})
}

func TestTheSamplerLimitCountsRetiredSamplers(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.MaxSamplers = 1
	r := Allocator(t, profile, vma.Config{})
	a, desc := r.Allocator, vma.SamplerDesc{Name: "only"}
	retired := Must(a.Retire(Must(a.CreateSampler(desc))(t)))(t)
	WantError(t, Err(a.CreateSampler(desc)), vma.ErrTooManyObjects, "limit of 1")
	Check(t, a.Reclaim(retired))
	Equal(t, "alive", r.GPU.Alive(Raw(Must(a.Sampler(keep(t, r, Must(a.CreateSampler(desc))(t))))(t))), true)
}

func TestTheLowestVersionIsUsed(t *testing.T) {
	v := simgpu.Version
	for name, c := range map[string]struct{ instance, device, want uint32 }{
		"an old instance": {v(1, 1), 0, v(1, 1)},
		"an old device":   {v(1, 3), v(1, 2), v(1, 2)},
		"a new device":    {v(1, 3), 0, v(1, 3)},
	} {
		t.Run(name, func(t *testing.T) {
			profile := simgpu.Lavapipe()
			profile.APIVersion = c.device
			r := Device(t, profile, func(o *renderer.DeviceOptions) { o.APIVersion = c.instance })
			a := Must(vma.New(r.Device.Vulkan, vma.Config{}))(t)
			Equal(t, "version", a.Properties().APIVersion, c.want)
			Check(t, a.Destroy(Must(a.CreateBuffer(small("works")))(t)))
			Check(t, a.Destroy(Must(a.CreateImage(picture(4, 4)))(t)))
			if loop, err := frame.New(a, r.Device.Queue, frame.Config{}); c.want < v(1, 3) {
				WantError(t, err, vma.ErrUnsupported, "needs Vulkan 1.3")
			} else {
				Check(t, Must(loop, err)(t).Close())
			}
			Check(t, a.Close())
		})
	}
}

func TestAVersionNewerThanTheHeadersIsLowered(t *testing.T) {
	r := Device(t, simgpu.Lavapipe())
	device := r.Device.Vulkan
	device.APIVersion = simgpu.Version(1, 9)
	a := Must(vma.New(device, vma.Config{}))(t)
	if got := a.Properties().APIVersion; got != simgpu.Version(1, 3) && got != simgpu.Version(1, 4) {
		t.Errorf("version %#x", got)
	}
	Check(t, a.Destroy(Must(a.CreateBuffer(small("works")))(t)))
	Check(t, a.Close())
}

func TestNewRefusesWhatItCannotUse(t *testing.T) {
	good := Device(t, simgpu.Lavapipe()).Device.Vulkan
	open := func(edit func(*vma.Device)) error { return Err(vma.New(with(good, edit), vma.Config{})) }
	WantError(t, open(func(d *vma.Device) { d.Device = nil }), vma.ErrInvalid, "Device")
	WantError(t, open(func(d *vma.Device) { d.APIVersion = 0 }), vma.ErrInvalid, "APIVersion")
	WantError(t, open(func(d *vma.Device) { d.APIVersion = simgpu.Version(1, 0) }), vma.ErrUnsupported, "1.0 is too old")
	WantError(t, open(func(d *vma.Device) { d.APIVersion = simgpu.Version(1, 1) }), vma.ErrUnsupported, "DeviceAddress")
	WantError(t, Err(vma.New(good, vma.Config{HeapLimits: make([]uint64, 17)})), vma.ErrInvalid, "heap limits")
	WantError(t, Err(vma.New(good, vma.Config{BlockSize: 1})), vma.ErrInvalid, "block size")
}
