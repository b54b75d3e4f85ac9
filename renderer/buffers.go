package renderer

import (
	"errors"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/vma"
)

// Buffer is a generational handle to a managed buffer. The zero Buffer is invalid.
type Buffer uint64

// BufferType says how draws read a managed buffer.
type BufferType uint8

// The types of managed buffer.
const (
	Vertex BufferType = iota // also a storage buffer, for shaders to pull vertices from
	Index
	Uniform
)

var bufferUses = [...]frame.Use{
	Vertex:  frame.VertexInput | frame.AnyShader,
	Index:   frame.IndexInput | frame.AnyShader,
	Uniform: frame.AnyShader,
}

// Hint says how often a managed buffer changes, which decides its memory.
type Hint uint8

const (
	// Static is device-local. Updates are staged, and all those before a
	// submission share it.
	Static Hint = iota
	// Dynamic and Streaming are mapped and coherent, and behave alike.
	Dynamic
	Streaming
	// PersistentMapping is mapped and coherent, and is written in place
	// through [Buffers.Map] or [Buffers.UpdateAt].
	PersistentMapping
)

// Binding is where a managed buffer's bytes are.
type Binding struct {
	Buffer       vk.Buffer
	Offset, Size uint64
	// Address is their device address, with the feature vma.DeviceAddress. With
	// vma.AccelerationStructure too, they can be the input of a build.
	Address uint64
}

// Buffers manages buffers in OpenGL's terms: each has a type and a hint, and
// its storage is replaced as needed. A draw sees the data as of the
// [Frame.Buffer] call that it was recorded with; later updates never change
// that, except for writes in place to a PersistentMapping. The GPU only reads
// these buffers.
type Buffers struct {
	loop           *frame.Loop
	static, mapped pool
	table          handle.Table[buffer]
	closed         bool
}

type buffer struct {
	name string
	kind BufferType
	hint Hint
	// queueing is set while the loop takes a transfer for it. At its backlog
	// the loop submits and collects, and so runs the engine's callbacks.
	queueing bool
	storage
}

func newBuffers(loop *frame.Loop) (*Buffers, error) {
	static, err := newPool(loop.Allocator(), "static buffers", vma.GPUOnly, 0)
	if err != nil {
		return nil, err
	}
	mapped, err := newPool(loop.Allocator(), "mapped buffers", vma.CPUToGPU, vk.MemoryPropertyHostCoherentBit)
	if err != nil {
		return nil, err // a pool without pages holds nothing
	}
	return &Buffers{loop: loop, static: static, mapped: mapped}, nil
}

// close follows the loop's, so the GPU is idle.
func (b *Buffers) close() error {
	for id := range b.table.All() {
		_ = b.Release(Buffer(id)) // it is live
	}
	b.closed = true
	return errors.Join(b.static.pages.Close(), b.mapped.pages.Close())
}

// Create returns a handle, and allocates nothing.
func (b *Buffers) Create(name string, kind BufferType, hint Hint) (Buffer, error) {
	switch {
	case b.closed:
		return 0, namedError("create buffer", name, vma.ErrClosed)
	case name == "":
		return 0, opError("create buffer", fault.Invalid("the name is empty"))
	case kind > Uniform || hint > PersistentMapping:
		return 0, namedError("create buffer", name, fault.Invalid("unknown type %v or hint %v", kind, hint))
	}
	id, buf := b.table.Add()
	buf.name, buf.kind, buf.hint = name, kind, hint
	return Buffer(id), nil
}

func (b *Buffers) find(op string, h Buffer) (*buffer, error) {
	switch buf := b.table.Find(uint64(h)); {
	case b.closed:
		return nil, opError(op, vma.ErrClosed)
	case buf == nil:
		return nil, opError(op, vma.ErrStale)
	case buf.queueing:
		return nil, namedError(op, buf.name, fault.New(vma.ErrInUse, "a release callback has interrupted its update"))
	default:
		return buf, nil
	}
}

// Update replaces a buffer's contents and size. The old storage retires, so
// draws that are already recorded keep their data, and the next
// [Frame.Buffer] gives the new. Empty data leaves the buffer without storage.
// A failed update, like any failed change, leaves the buffer as it was.
func (b *Buffers) Update(h Buffer, data []byte) error {
	buf, err := b.find("update buffer", h)
	if err != nil {
		return err
	}
	if buf.hint != Static && len(data) > 0 {
		err = b.orphan(buf, data)
	} else {
		err = b.replace(buf, uint64(len(data)), 0, 0, data)
	}
	return namedError("update buffer", buf.name, err)
}

// UpdateAt rewrites part of a buffer, which must hold it.
//
// In a PersistentMapping it writes in place, which a draw sees if it reads
// those bytes and the GPU has not completed its frame. With any other hint,
// earlier draws keep their data. Appending past all that was written is cheap;
// overwriting a buffer that this frame has drawn from copies the rest of it on
// the GPU, each time. To refill one piece by piece between draws, first drop
// its contents with a Resize to zero and back.
func (b *Buffers) UpdateAt(h Buffer, offset uint64, data []byte) error {
	buf, err := b.find("update buffer", h)
	if err != nil {
		return err
	}
	err = fault.CheckRange(offset, uint64(len(data)), buf.info.Size)
	if err == nil && len(data) > 0 {
		err = b.patch(buf, offset, data)
	}
	return namedError("update buffer", buf.name, err)
}

// Resize gives a buffer storage of another size. The contents that fit are
// kept, except in a PersistentMapping, where a copy would race with the
// engine's writes. Size zero leaves it without storage.
func (b *Buffers) Resize(h Buffer, size uint64) error {
	buf, err := b.find("resize buffer", h)
	if err != nil {
		return err
	}
	if size == buf.info.Size {
		return nil
	}
	keep := min(size, buf.written)
	if buf.hint == PersistentMapping {
		keep = 0
	}
	return namedError("resize buffer", buf.name, b.replace(buf, size, keep, 0, nil))
}

// Ensure is Resize, unless the buffer has at least that size.
func (b *Buffers) Ensure(h Buffer, size uint64) error {
	if buf := b.table.Get(uint64(h)); buf != nil && buf.info.Size >= size {
		return nil
	}
	return b.Resize(h, size)
}

// Map returns a buffer's bytes for writing.
//
// A PersistentMapping gives the same bytes each time, valid until its next
// Update, change of size or Release. Dynamic and Streaming give new storage, to
// be filled whole before the buffer next changes in any way, and before a
// frame that resolves it is submitted.
func (b *Buffers) Map(h Buffer) ([]byte, error) {
	buf, err := b.find("map buffer", h)
	if err != nil {
		return nil, err
	}
	switch {
	case buf.hint == Static:
		err = fault.Invalid("a Static buffer is not mapped")
	case buf.id == 0:
		err = errNoStorage
	case buf.hint != PersistentMapping:
		err = b.replace(buf, buf.info.Size, 0, 0, nil)
	}
	if err != nil {
		return nil, namedError("map buffer", buf.name, err)
	}
	buf.written, buf.isLent = buf.info.Size, true
	return buf.info.Bytes, nil
}

var errNoStorage = fault.Invalid("it has no storage until Update or Ensure")

// Flush checks a range and does nothing more, since the memory is coherent. It
// is here for code that was written for OpenGL's explicit flushes.
func (b *Buffers) Flush(h Buffer, offset, size uint64) error {
	buf, err := b.find("flush buffer", h)
	if err != nil {
		return err
	}
	return namedError("flush buffer", buf.name, fault.CheckRange(offset, fault.SizeFrom(offset, size, buf.info.Size), buf.info.Size))
}

// Size returns a buffer's size.
func (b *Buffers) Size(h Buffer) (uint64, error) {
	buf, err := b.find("buffer size", h)
	if err != nil {
		return 0, err
	}
	return buf.info.Size, nil
}

// Release ends a handle at once. Its storage goes when the GPU is done.
func (b *Buffers) Release(h Buffer) error {
	buf, err := b.find("release buffer", h)
	if err != nil {
		return err
	}
	b.drop(buf.hint, &buf.storage)
	b.table.Remove(uint64(h))
	return nil
}

// Buffer resolves a managed buffer for the draws that follow in this frame.
// Resolve it again after each update, and in each frame.
//
// It takes no lock, and any number of goroutines may call it while they record
// the frame. Meanwhile the renderer's goroutine may change other buffers, but not
// this one.
func (f Frame) Buffer(h Buffer) (Binding, error) {
	if !f.IsOpen() || f.buffers == nil {
		return Binding{}, opError("resolve buffer", fault.New(frame.ErrOrder, "the frame has ended"))
	}
	b := f.buffers
	buf, err := b.find("resolve buffer", h)
	if err != nil {
		return Binding{}, err
	}
	if buf.id == 0 {
		return Binding{}, namedError("resolve buffer", buf.name, errNoStorage)
	}
	buf.markDrawn(b.loop.RetireSerial())
	return Binding{buf.info.Buffer, buf.info.Offset, buf.info.Size, buf.info.Address}, nil
}

// BufferStats describes the managed buffers and their two page pools.
type BufferStats struct {
	Buffers        int
	Static, Mapped vma.PagePoolStats
}

// Stats counts the buffers and their pages.
func (b *Buffers) Stats() BufferStats {
	return BufferStats{b.table.Len(), b.static.pages.Stats(), b.mapped.pages.Stats()}
}
