package renderer

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/vma"
)

// Device is a Vulkan device and its queues. To use the engine's own, fill
// in Vulkan and Queue; the engine then keeps ownership.
type Device struct {
	Vulkan vma.Device
	Queue  frame.Queue
	// Transfer, if set, is a second queue for uploads; see [frame.Config].
	Transfer frame.Queue

	instance         *cshim.Instance // set if OpenDevice made the device
	renderers        atomic.Int32
	validationErrors atomic.Int64
	closed           bool
}

// DeviceOptions says what OpenDevice should open. The zero DeviceOptions works.
type DeviceOptions struct {
	// GPU picks a device by its index in [Adapters], or by part of its name in
	// any case. The default is a discrete GPU, else an integrated one, else any,
	// among those that have the extensions and features below.
	GPU string
	// Validate turns on the Khronos validation layer, which must be installed.
	Validate bool
	// TransferQueue asks for a second queue for uploads, from a family without
	// graphics. On a device that has none, Device.Transfer stays zero.
	TransferQueue bool
	// Logger gets the layer's warnings and errors, on any thread. The default
	// is slog.Default.
	Logger *slog.Logger

	// GetInstanceProcAddr is the loader to use. Nil opens the system's.
	GetInstanceProcAddr unsafe.Pointer
	// APIVersion is the instance's. The default is 1.3, which a Renderer needs.
	APIVersion uint32

	// What the engine needs besides all that vkdepot can use. Features are
	// Vulkan's core features up to 1.3 by name, such as "dynamicRendering".
	// FeatureChain is a pNext chain of extensions' feature structures. A name may
	// end in NUL, as vulkan-go's do.
	InstanceExtensions, DeviceExtensions, Features []string
	FeatureChain                                   unsafe.Pointer
}

// OpenDevice creates an instance and a device, and no window.
// It enables each of vkdepot's optional features that the device has, and on a
// portability driver, such as MoltenVK, all of the subset that it has. Each
// queue has a Lock, so renderers on different goroutines can share the device.
func OpenDevice(options DeviceOptions) (*Device, error) {
	d := new(Device)
	if err := d.openInstance(&options); err != nil {
		return nil, opError("open device", err)
	}
	if err := d.openDevice(&options); err != nil {
		d.instance.Close()
		return nil, opError("open device", err)
	}
	return d, nil
}

const debugUtils = "VK_EXT_debug_utils"

// trimNames leaves the caller's slices as they are.
func (o *DeviceOptions) trimNames() error {
	for _, list := range []*[]string{&o.InstanceExtensions, &o.DeviceExtensions, &o.Features} {
		var trimmed []string
		for _, name := range *list {
			if name = strings.TrimRight(name, "\x00"); strings.Contains(name, "\x00") {
				return fault.Invalid("the name %q has a NUL inside it", name)
			}
			trimmed = append(trimmed, name)
		}
		*list = union(trimmed)
	}
	return nil
}

func (d *Device) openInstance(o *DeviceOptions) (err error) {
	if err := o.trimNames(); err != nil {
		return err
	}
	info := cshim.InstanceInfo{
		Version: cmp.Or(cshim.Version(o.APIVersion), cshim.Version13), Extensions: o.InstanceExtensions, Validate: o.Validate,
	}
	if info.Version < cshim.Version11 {
		return fault.Unsupported("Vulkan %v is too old: 1.1 is the least", info.Version)
	}
	if info.GetInstanceProcAddr, err = cshim.Loader(o.GetInstanceProcAddr); err != nil {
		return err
	}
	if o.Validate {
		logger := cmp.Or(o.Logger, slog.Default())
		info.Extensions = union(info.Extensions, debugUtils)
		info.Log = func(isError bool, message string) {
			level := slog.LevelWarn
			if isError {
				level = slog.LevelError
				d.validationErrors.Add(1)
			}
			logger.LogAttrs(context.Background(), level, "vulkan validation", slog.String("message", message))
		}
	}
	if d.instance, err = cshim.NewInstance(info); err != nil {
		if len(o.InstanceExtensions) > 0 {
			return fault.New(err, "instance with %q: %v", o.InstanceExtensions, err)
		}
		return err
	}
	d.Vulkan = vma.Device{
		GetInstanceProcAddr: info.GetInstanceProcAddr, Instance: cshim.As[vk.Instance](d.instance.Handle()), APIVersion: uint32(info.Version),
	}
	if slices.Contains(info.Extensions, debugUtils) {
		d.Vulkan.Features = vma.DebugUtils
	}
	return nil
}

func (d *Device) openDevice(o *DeviceOptions) error {
	adapters, err := d.instance.Adapters()
	if err != nil {
		return err
	}
	suitable, err := candidates(adapters, o)
	// Only a driver can tell whether it has all of the FeatureChain.
	for _, a := range suitable {
		if err = d.openAdapter(a, o); !errors.Is(err, vma.ErrUnsupported) {
			break
		}
		err = fault.New(err, "%s lacks a feature of the FeatureChain, or what an extension depends on", a.Name)
	}
	return err
}

func (d *Device) openAdapter(a *cshim.Adapter, o *DeviceOptions) error {
	have, extensions, features := optionalFeatures(a)
	info := cshim.DeviceInfo{
		Extensions: union(o.DeviceExtensions, extensions...), Features: union(o.Features, features...), Next: o.FeatureChain,
		Families: []uint32{uint32(a.QueueFamily)},
	}
	if family := transferFamily(a); o.TransferQueue && family >= 0 {
		info.Families = append(info.Families, uint32(family))
	}
	made, err := d.instance.CreateDevice(a, info)
	if err != nil {
		return err
	}
	if !made.MemoryPriority {
		have &^= vma.MemoryPriority
	}
	if made.RayTracing {
		have |= vma.RayTracing
	}
	if slices.Contains(o.DeviceExtensions, "VK_KHR_acceleration_structure") {
		have |= vma.AccelerationStructure
	}
	d.Vulkan.PhysicalDevice, d.Vulkan.Device = cshim.As[vk.PhysicalDevice](a.Handle), cshim.As[vk.Device](made.Device)
	d.Vulkan.Features |= have
	d.Queue = frame.Queue{Queue: cshim.As[vk.Queue](made.Queues[0]), Family: uint32(a.QueueFamily), Lock: new(sync.Mutex)}
	if len(made.Queues) > 1 {
		d.Transfer = frame.Queue{Queue: cshim.As[vk.Queue](made.Queues[1]), Family: info.Families[1], Lock: new(sync.Mutex)}
	}
	return nil
}

func union(list []string, more ...string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(list, more))))
}

// ValidationErrors returns how many errors the validation layer has reported.
// After Close that includes the objects that were leaked.
func (d *Device) ValidationErrors() int { return int(d.validationErrors.Load()) }

// Close destroys what OpenDevice created, and does nothing to an engine's own
// device. It fails with [vma.ErrInUse] while a Renderer is open on it. A second
// Close does nothing.
func (d *Device) Close() error {
	if n := d.renderers.Load(); n > 0 {
		return opError("close device", fault.New(vma.ErrInUse, "%d renderers are still open on it", n))
	}
	if d.instance != nil {
		d.instance.DestroyDevice(cshim.Raw(d.Vulkan.Device))
		d.instance.Close()
		d.instance, d.closed, d.Vulkan, d.Queue, d.Transfer = nil, true, vma.Device{}, frame.Queue{}, frame.Queue{}
	}
	return nil
}
