package vma

import (
	"cmp"
	"math/bits"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/names"
)

const (
	deviceLocal    = uint32(vk.MemoryPropertyDeviceLocalBit)
	hostVisible    = uint32(vk.MemoryPropertyHostVisibleBit)
	hostCoherent   = uint32(vk.MemoryPropertyHostCoherentBit)
	hostCached     = uint32(vk.MemoryPropertyHostCachedBit)
	lazy           = uint32(vk.MemoryPropertyLazilyAllocatedBit)
	protected      = uint32(vk.MemoryPropertyProtectedBit)
	deviceCoherent = 0x40 // AMD's, which needs a feature of its own
)

// memoryTypes sorts a device's memory types. The sets have a bit for each.
type memoryTypes struct {
	all                              []cshim.MemoryType
	usable, lazy, smallBAR, coherent uint32

	plain  [Staging + 1]*ranking // with no flags asked for
	others map[wish]*ranking
}

// wish is what decides a resource's memory type.
type wish struct {
	usage               MemoryUsage
	required, preferred uint32
}

// ranking lists the memory types that can serve a wish, best first.
type ranking struct {
	types []uint8
	// best is the set of the first type and its twins. It is empty if that type
	// is lazy, since those take the long way to their dedicated memory.
	best uint32
}

var errNoMemoryType = fault.Unsupported("the device has no suitable memory type among those that it may use")

func classifyTypes(d *cshim.Device) memoryTypes {
	m := memoryTypes{all: d.Types, others: map[wish]*ranking{}}
	// A small BAR is a device-local heap that is all mappable, beside a larger one.
	var largestLocal uint64
	hidden := make([]bool, len(d.Heaps))
	for _, t := range d.Types {
		if t.Flags&deviceLocal != 0 {
			largestLocal = max(largestLocal, d.Heaps[t.Heap].Size)
		}
		hidden[t.Heap] = hidden[t.Heap] || t.Flags&hostVisible == 0
	}
	for i, t := range d.Types {
		bit := uint32(1) << i
		switch {
		case t.Flags&lazy != 0:
			m.lazy |= bit
		case t.Flags&(protected|deviceCoherent) == 0:
			m.usable |= bit
		}
		if t.Flags&deviceLocal != 0 && !hidden[t.Heap] && d.Heaps[t.Heap].Size < largestLocal {
			m.smallBAR |= bit
		}
		if t.Flags&hostCoherent != 0 {
			m.coherent |= bit
		}
	}
	for usage := range m.plain {
		m.plain[usage] = m.rank(wish{usage: MemoryUsage(usage)})
	}
	return m
}

func (m *memoryTypes) heapOf(memoryType uint8) int { return int(m.all[memoryType].Heap) }

func (m *memoryTypes) isLocal(memoryType uint8) bool { return m.all[memoryType].Flags&deviceLocal != 0 }

func (m *memoryTypes) choose(usage MemoryUsage, required, preferred vk.MemoryPropertyFlags) (*ranking, error) {
	switch {
	case usage > Staging:
		return nil, fault.Invalid("unknown memory usage %d", usage)
	case required|preferred == 0:
		return m.plain[usage], nil
	}
	w := wish{usage, uint32(required), uint32(preferred)}
	if m.others[w] == nil {
		m.others[w] = m.rank(w)
	}
	if len(m.others[w].types) == 0 {
		return nil, fault.Unsupported("the device has no suitable memory type for %v with %s", usage, names.Flags(w.required, propertyNames))
	}
	return m.others[w], nil
}

// rank goes by flags alone, because Vulkan orders two types only if the flags
// of one are among the other's.
func (m *memoryTypes) rank(w wish) *ranking {
	allowed, asked, shunned := m.usable, w.required|w.preferred, uint32(0)
	if asked&lazy != 0 {
		allowed |= m.lazy
	}
	switch w.usage {
	case GPUOnly:
		w.preferred |= deviceLocal
		if asked&hostVisible == 0 {
			allowed &^= m.smallBAR
		}
	case CPUToGPU:
		w.preferred |= deviceLocal | hostCoherent
	case GPUToCPU:
		w.preferred |= hostCached
	case Staging:
		w.preferred |= hostCoherent
		allowed &^= m.smallBAR
		shunned = deviceLocal &^ asked
	}
	if w.usage != GPUOnly {
		w.required |= hostVisible
	}
	cost := func(t uint8) int {
		flags := m.all[t].Flags
		needless := flags &^ (w.required | w.preferred)
		return bits.OnesCount32(flags&shunned)<<12 + bits.OnesCount32(w.preferred&^flags)<<8 +
			bits.OnesCount32(needless&deviceLocal)<<4 + bits.OnesCount32(needless)
	}
	r := new(ranking)
	for i, t := range m.all {
		if allowed>>i&1 != 0 && w.required&^t.Flags == 0 {
			r.types = append(r.types, uint8(i))
		}
	}
	slices.SortStableFunc(r.types, func(a, b uint8) int { return cmp.Compare(cost(a), cost(b)) })
	for _, t := range r.types {
		if m.all[t] == m.all[r.types[0]] {
			r.best |= 1 << t &^ m.lazy
		}
	}
	return r
}

// first returns the best of a set of types.
func (r *ranking) first(among uint32) (uint8, error) {
	for _, t := range r.types {
		if among>>t&1 != 0 {
			return t, nil
		}
	}
	return 0, errNoMemoryType
}
