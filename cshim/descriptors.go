package cshim

// #include "shim.h"
import "C"

// CreateTableLayout creates a set layout with arrays bindings of slots sampled
// images each, followed by one binding of immutable samplers and two of a
// storage buffer.
func (d *Device) CreateTableLayout(arrays, slots int, samplers []uint64) (uint64, error) {
	return unpack(C.vkd_table_layout_create(d.c, C.uint32_t(arrays), C.uint32_t(slots),
		first[C.uint64_t](samplers), C.uint32_t(len(samplers))))
}

// TableLayoutFits reports whether the device takes so many descriptors in one set.
func (d *Device) TableLayoutFits(arrays, slots, samplers int) bool {
	return C.vkd_table_layout_fits(d.c, C.uint32_t(arrays), C.uint32_t(slots), C.uint32_t(samplers)) != 0
}

// CreateTableSets fills sets, each with room for that many images and
// samplers, and returns the pool that owns them.
func (d *Device) CreateTableSets(layout uint64, images, samplers int, sets []uint64) (uint64, error) {
	return unpack(C.vkd_table_sets_create(d.c, C.uint64_t(layout), C.uint32_t(images), C.uint32_t(samplers),
		first[C.uint64_t](sets), C.uint32_t(len(sets))))
}

// SlotWrite puts a view into one element of a binding.
type SlotWrite struct {
	View          uint64
	Binding, Slot uint32
	Layout        uint32 // zero for shader reads
}

// WriteTable updates a set.
func (d *Device) WriteTable(set uint64, writes []SlotWrite) {
	C.vkd_table_write(d.c, C.uint64_t(set), first[C.vkd_slot_write](writes), C.size_t(len(writes)))
}

// WriteTableBuffer puts a range of a buffer into one of a set's buffer bindings.
func (d *Device) WriteTableBuffer(set uint64, binding int, buffer, offset, size uint64) {
	C.vkd_table_write_buffer(d.c, C.uint64_t(set), C.uint32_t(binding), C.uint64_t(buffer), C.uint64_t(offset), C.uint64_t(size))
}
