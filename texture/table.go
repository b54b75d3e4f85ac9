package texture

import (
	"cmp"
	_ "embed" // for GLSL
	"math"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/internal/feedback"
	"github.com/vkdepot/vkdepot/texture/internal/table"
	"github.com/vkdepot/vkdepot/vma"
)

//go:embed glsl/vkdepot.glsl
var glsl string

// GLSL returns the include file that declares the bindless table, for an
// engine that compiles shaders at run time. It is also glsl/vkdepot.glsl in
// this package's folder.
func GLSL() string { return glsl }

// GLSL is the package's [GLSL], after the definitions that the device calls for.
func (m *Manager) GLSL() string {
	define := func(name string, unless vma.Features) string {
		if m.gpu.has(unless) {
			return ""
		}
		return "#ifndef " + name + "\n#define " + name + "\n#endif\n"
	}
	return define("VKDEPOT_NO_CUBE_ARRAYS", vma.CubeArrays) + define("VKDEPOT_NO_FEEDBACK", vma.FragmentStores) + glsl
}

// BindlessLayout returns the layout of the bindless set, or null on a device
// without descriptor indexing. The manager keeps ownership.
func (m *Manager) BindlessLayout() vk.DescriptorSetLayout {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return vk.NullDescriptorSetLayout
	}
	return cshim.As[vk.DescriptorSetLayout](m.textures.table.sets.Layout)
}

// bindless joins the parts of the table. It has no slots on a device without
// descriptor indexing.
type bindless struct {
	r        *residency
	seats    *table.Seats
	sets     table.Sets
	feedback feedback.Channel
	set      uint64 // the open frame's
	dated    uint8  // a bit for each set that names buffers which have been replaced

	onReturn  func()
	onWritten func(set int, slot, width, height uint32) // nil without feedback
}

// slotCount returns the size of the table. The device's limits count the engine's
// sets too, so the default leaves some room for those. fits asks the driver
// about one set.
func slotCount(asked, sets int, limits *cshim.Limits, fits func(slots int) bool) (int, error) {
	images := min(limits.MaxBindlessImages, limits.MaxBindlessDescriptors/sets-tableBuffers-len(Config{}.Samplers))
	count := cmp.Or(asked, min(1024, (images-min(images/4, 64))/table.Kinds))
	for asked == 0 && count > builtInSlots && !fits(count) {
		count = count * 3 / 4
	}
	switch most := images / table.Kinds; {
	case count > most:
		return 0, fault.Invalid("%d slots is past the device's limit of %d, with %d frames in flight", count, most, sets)
	case count <= builtInSlots:
		return 0, fault.Unsupported("the device's limits on descriptors leave no room for the table")
	case !fits(count):
		return 0, fault.Invalid("%d slots is past the device's limit for one descriptor set", count)
	}
	return count, nil
}

// tableBuffers follow the images and the samplers in a set.
const tableBuffers = 2

// tableSamplers describes the table's samplers, in the order of the GLSL include.
func (g *device) tableSamplers(config *Config) [8]vma.SamplerDesc {
	repeat, clamp := samplerDesc(vma.Linear, vma.Repeat), samplerDesc(vma.Linear, vma.Clamp)
	shadow := clamp
	shadow.Compare = vk.CompareOpLessOrEqual
	if config.Anisotropy > 1 && g.has(vma.Anisotropy) {
		repeat.Anisotropy = min(config.Anisotropy, g.shim.Limits.MaxAnisotropy)
		clamp.Anisotropy = repeat.Anisotropy
	}
	all := [...]vma.SamplerDesc{
		repeat, clamp, samplerDesc(vma.Nearest, vma.Repeat), samplerDesc(vma.Nearest, vma.Clamp), shadow, repeat, repeat, repeat,
	}
	for i, desc := range config.Samplers {
		if desc != (vma.SamplerDesc{}) {
			all[i] = desc
		}
	}
	return all
}

func (b *bindless) create(config Config) error {
	g := b.r.gpu
	if config.Slots != 0 && config.Slots <= builtInSlots {
		return fault.Invalid("%d slots leave none beside the %d built in", config.Slots, builtInSlots)
	}
	if !g.has(vma.DescriptorIndexing) {
		return nil
	}
	sets, descs := g.loop.Config().FramesInFlight, g.tableSamplers(&config)
	count, err := slotCount(config.Slots, sets, &g.shim.Limits, func(slots int) bool { return g.shim.TableLayoutFits(table.Kinds, slots, len(descs)) })
	if err != nil {
		return err
	}
	samplers := make([]uint64, len(descs))
	for i, desc := range descs {
		if samplers[i], err = g.sampler(desc); err != nil {
			return fault.New(err, "the table's sampler %d: %v", i, err)
		}
	}
	if err = b.sets.Create(g.shim, sets, count, g.builtIns.views[:], samplers); err == nil {
		err = b.feedback.Create(g.loop, count, &descs, config.Feedback && g.has(vma.FragmentStores))
	}
	if err != nil {
		return err
	}
	for set := range sets {
		b.writeBuffers(set)
	}
	if b.seats = table.NewSeats(count, builtInSlots, b); b.feedback.IsOn() {
		b.onWritten = b.feedback.SetSize
	}
	return nil
}

func (b *bindless) writeBuffers(set int) {
	for i, part := range b.feedback.Ranges(set) {
		b.r.gpu.shim.WriteTableBuffer(b.sets.Object(set), table.FirstBuffer+i, part.Buffer, part.Offset, part.Size)
	}
}

// recall brings back the buffers that have spilled, and reports whether none is left.
func (b *bindless) recall() bool {
	var changed bool
	if b.r.mu.outside(func() { changed = b.feedback.Recall() }); changed {
		b.dated = math.MaxUint8
	}
	return b.feedback.SpilledBytes() == 0
}

func (b *bindless) close() {
	b.r.gpu.loop.Defer(b.sets.Destroy)
	b.feedback.Release()
}

// begin assigns slots, and brings a frame's set up to date.
func (b *bindless) begin(frameIndex int) {
	loop := b.r.gpu.loop
	b.seats.Assign(b.r.demand.Frame(), uint64(loop.Completed()), loop.Completed() == loop.Submitted())
	b.sets.Sync(frameIndex, b.onWritten)
	if bit := uint8(1) << frameIndex; b.dated&bit != 0 {
		b.dated &^= bit
		b.writeBuffers(frameIndex)
	}
	b.set = b.sets.Object(frameIndex)
}

// The rest is for the seats.

func (b *bindless) Set(slot uint32, c table.Content) { b.sets.Set(slot, c) }
func (b *bindless) Retire()                          { b.r.gpu.later(b.onReturn) }
func (b *bindless) Unseated(index uint32)            { b.r.log.delay(b.r.at(index), WaitingForSlot) }

func (b *bindless) Seated(index uint32) {
	b.r.demand.Uncache(index)
	b.r.publish(b.r.at(index))
}

func (b *bindless) Displaced(index uint32) {
	b.r.plan.EvictIfIdle(index)
	b.r.loads.obey()
}
