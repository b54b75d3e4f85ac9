// Package feedback brings back the mip levels that shaders wanted.
//
// Shaders keep the finest level for each slot in video memory, and add to a short
// list whenever they improve on it. Each frame starts by copying the list of the
// one before to the host, where it is read once the GPU has got that far. So
// nothing waits, and the cost follows what was sampled and not the table's size.
//
// The layouts here are those of glsl/vkdepot.glsl.
package feedback

import (
	"encoding/binary"
	"fmt"
	"math"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/tlsf"
	"github.com/vkdepot/vkdepot/vma"
)

const (
	// The settings start with four words for the frame, and two for each sampler.
	// The slots' sizes follow.
	frameSize    = 16
	settingsSize = frameSize + 8*8
	// mostReports bounds the list of one frame. What does not fit comes in the next.
	mostReports = 16384
	// period is the frames within which a slot is reported once, unless it gets finer.
	period = 4
	// A report has the level in its low bits, and the slot above them.
	levelBits = 4
	// lastStamp is the largest number of a period that fits above a level.
	lastStamp = 1<<(32-levelBits) - 1

	shaders = frame.FragmentShader | frame.Storage
)

// Channel is the memory between shaders and the host. It belongs to one goroutine
// at a time.
type Channel struct {
	loop            *frame.Loop
	slots, capacity uint64

	// settings has a part for each frame in flight. With feedback off, one more
	// stands in for the reports.
	settings vma.Buffer
	info     vma.BufferInfo
	stride   uint64

	// With feedback off there are only the settings, which say so.
	reports vma.Buffer // a count, the list, and then a word for each slot
	object  uint64
	copies  []returned // one for each frame in flight
	stamp   uint32     // zero until reports has been cleared
	frames  uint64
	open    struct {
		copy  *returned
		stamp uint32
	}
}

// returned is a list on its way to the host.
type returned struct {
	buffer        vma.Buffer
	bytes         []byte
	serial, frame uint64 // serial is zero unless it has yet to be read
}

var coherent = vma.Placement{Required: vk.MemoryPropertyFlags(vk.MemoryPropertyHostCoherentBit)}

// Create makes the buffers for a table. After an error, Release frees what was made.
func (c *Channel) Create(loop *frame.Loop, slots int, samplers *[8]vma.SamplerDesc, on bool) (err error) {
	a, count := loop.Allocator(), loop.Config().FramesInFlight
	c.loop, c.slots, c.capacity = loop, uint64(slots), min(4*uint64(slots), mostReports)
	if c.stride = settingsSize + 4; on {
		c.stride = settingsSize + 4*c.slots
	}
	c.stride = tlsf.AlignUp(c.stride, max(a.Properties().Limits.StorageAlignment, 16))
	parts := count
	if !on {
		parts++
	}
	c.settings, err = a.CreateBuffer(vma.BufferDesc{
		Name: "texture feedback settings", Size: c.stride * uint64(parts), Usage: vma.BufferStorage, Memory: vma.CPUToGPU, Placement: coherent,
	})
	if err != nil {
		return err
	}
	c.info, err = a.Buffer(c.settings)
	if clear(c.info.Bytes); err != nil || !on {
		return err
	}
	for part := range uint64(count) {
		for i, s := range samplers {
			words := c.info.Bytes[part*c.stride+frameSize+8*uint64(i):]
			binary.LittleEndian.PutUint32(words, math.Float32bits(max(s.Anisotropy, 1)))
			binary.LittleEndian.PutUint32(words[4:], math.Float32bits(s.LODBias))
		}
	}

	c.reports, err = a.CreateBuffer(vma.BufferDesc{
		Name: "texture feedback", Size: c.listSize() + 4*c.slots,
		Usage: vma.BufferStorage | vma.BufferTransferSrc | vma.BufferTransferDst,
	})
	if err != nil {
		return err
	}
	info, err := a.Buffer(c.reports)
	c.object, c.copies = cshim.Raw(info.Buffer), make([]returned, count)
	for i := 0; i < count && err == nil; i++ {
		c.copies[i].buffer, err = a.CreateBuffer(vma.BufferDesc{
			Name: fmt.Sprint("texture feedback read-back ", i), Size: c.listSize(), Usage: vma.BufferTransferDst, Memory: vma.GPUToCPU,
		})
		if err == nil {
			info, err = a.Buffer(c.copies[i].buffer)
			c.copies[i].bytes = info.Bytes
		}
	}
	return err
}

// SpilledBytes returns how much of what shaders use lies in system memory for lack of room.
func (c *Channel) SpilledBytes() (bytes uint64) {
	if c.loop == nil {
		return 0
	}
	for _, h := range [...]vma.Buffer{c.settings, c.reports} {
		if h == 0 {
			continue
		}
		if info, _ := c.loop.Allocator().Buffer(h); info.Spilled {
			bytes += info.Size
		}
	}
	return bytes
}

// Recall replaces the spilled buffers with ones in video memory, as far as there is
// room within the budget, and reports whether Ranges has changed. It comes before
// Begin, and holds whether or not the frame is submitted.
func (c *Channel) Recall() (changed bool) {
	if h, info := c.replace(c.settings, vma.CPUToGPU, coherent); h != 0 {
		copy(info.Bytes, c.info.Bytes)
		c.settings, c.info, changed = h, info, true
	}
	if h, info := c.replace(c.reports, vma.GPUOnly, vma.Placement{}); h != 0 {
		// Begin clears it, and shaders then report again what they still want.
		c.reports, c.object, c.stamp, changed = h, cshim.Raw(info.Buffer), 0, true
	}
	return changed
}

// replace returns zero if the old buffer stays.
func (c *Channel) replace(old vma.Buffer, memory vma.MemoryUsage, where vma.Placement) (vma.Buffer, vma.BufferInfo) {
	a := c.loop.Allocator()
	info, err := a.Buffer(old)
	if err != nil || !info.Spilled {
		return 0, info
	}
	where.Required |= vk.MemoryPropertyFlags(vk.MemoryPropertyDeviceLocalBit)
	where.WithinBudget = true
	h, err := a.CreateBuffer(vma.BufferDesc{Name: info.Name, Size: info.Size, Usage: info.Usage, Memory: memory, Placement: where})
	if err != nil {
		return 0, info
	}
	_ = c.loop.Release(old) // it is live, and stays mapped until this frame is over
	info, _ = a.Buffer(h)
	return h, info
}

func (c *Channel) listSize() uint64 { return 4 + 4*c.capacity }

// Release sends the buffers through the release queue.
func (c *Channel) Release() {
	if c.loop == nil {
		return
	}
	// These fail only for a buffer that was never made.
	_, _ = c.loop.Release(c.settings), c.loop.Release(c.reports)
	for _, r := range c.copies {
		_ = c.loop.Release(r.buffer)
	}
}

// IsOn reports whether shaders can report.
func (c *Channel) IsOn() bool { return c.reports != 0 }

// Range is a part of a buffer.
type Range struct{ Buffer, Offset, Size uint64 }

// Ranges returns the settings and the reports of a frame in flight.
func (c *Channel) Ranges(index int) [2]Range {
	settings := Range{cshim.Raw(c.info.Buffer), uint64(index) * c.stride, c.stride}
	if !c.IsOn() {
		return [2]Range{settings, {settings.Buffer, c.info.Size - c.stride, c.stride}} // no shader reaches the second
	}
	return [2]Range{settings, {c.object, 0, c.listSize() + 4*c.slots}}
}

// SetSize tells the shaders of a frame in flight the full size of a slot's texture.
func (c *Channel) SetSize(index int, slot, width, height uint32) {
	side := func(n uint32) uint32 { return min(max(n, 1), 1<<16) - 1 }
	binary.LittleEndian.PutUint32(c.info.Bytes[uint64(index)*c.stride+settingsSize+4*uint64(slot):], side(width)|side(height)<<16)
}

// Read gives the reports that have come back, each with the frame that made it.
func (c *Channel) Read(report func(slot uint32, level int, frame uint64)) {
	a := c.loop.Allocator()
	for i := range c.copies {
		r := &c.copies[i]
		if r.serial == 0 || r.serial > uint64(c.loop.Completed()) {
			continue
		}
		// A list that cannot be read is made up for by those that follow.
		if r.serial = 0; a.Invalidate(r.buffer, 0, vma.WholeSize) != nil {
			continue
		}
		list := r.bytes[4:][:4*min(uint64(binary.LittleEndian.Uint32(r.bytes)), c.capacity)]
		for ; len(list) > 0; list = list[4:] {
			word := binary.LittleEndian.Uint32(list)
			report(word>>levelBits, int(word&(1<<levelBits-1)), r.frame)
		}
	}
}

// Begin has the shaders of a frame report, after it has fetched the reports of
// the frame before. If that cannot be recorded they only sample.
func (c *Channel) Begin(t frame.Transfer, index int, number uint64) {
	block := c.info.Bytes[uint64(index)*c.stride:][:frameSize]
	if clear(block); c.fetch(t, &c.copies[index], number) != nil {
		return
	}
	// Every 16 frames cover each pixel of a tile. The drift lets a view that is
	// drawn only in some frames cover them too.
	phase := uint32(c.frames+c.frames/16) * 7 % 16
	for i, word := range [...]uint32{phase + 1, c.open.stamp << levelBits, uint32(c.capacity), uint32(c.slots)} {
		binary.LittleEndian.PutUint32(block[4*i:], word)
	}
}

func (c *Channel) fetch(t frame.Transfer, into *returned, number uint64) error {
	c.open.copy, c.open.stamp = nil, c.stamp
	if c.stamp == 0 || c.stamp == lastStamp {
		err := t.UploadBuffer(c.reports, 0, make([]byte, c.listSize()+4*c.slots), shaders)
		if err == nil {
			c.open.stamp = 1
		}
		return err
	}
	err := t.CopyBuffer(frame.BufferCopy{Dst: into.buffer, Src: c.reports, Size: c.listSize(), Use: shaders | frame.HostRead})
	if err != nil {
		return err
	}
	if c.open.copy, into.frame = into, number-1; c.frames%period == 0 {
		c.open.stamp++
	}
	return t.CopyBuffer(frame.BufferCopy{Dst: c.reports, Src: c.reports, SrcOffset: c.listSize(), Size: 4, Use: shaders}) // slot 0 never reports
}

// End follows Begin, with the frame's serial, or zero if it was not submitted.
func (c *Channel) End(serial uint64) {
	if serial != 0 {
		if c.stamp, c.frames = c.open.stamp, c.frames+1; c.open.copy != nil {
			c.open.copy.serial = serial
		}
	}
}
