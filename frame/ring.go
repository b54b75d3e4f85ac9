package frame

import (
	"sync"
	"sync/atomic"
	"unsafe"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/tlsf"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// Slice is mapped, coherent memory for the CPU to write and the GPU to read.
// Reading Bytes back is very slow on some devices.
type Slice struct {
	Bytes  []byte
	Buffer vk.Buffer
	Offset uint64 // of Bytes within Buffer
}

// Ring hands out memory that lasts for one frame, by bumping an offset. It
// never wraps within a frame, and is reset only when the GPU has completed the
// frame that last used it. Once its frame has ended it has no room.
type Ring struct {
	next, limit uint64         // multiples of the base alignment, and equal when closed
	mask        uint64         // the base alignment less one
	mapping     unsafe.Pointer // of the whole buffer, for a chunk too
	buffer      vk.Buffer

	start, size uint64
	highWater   uint64
	isOpen      bool
	name        string
	handle      vma.Buffer
	address     uint64
	isLent      atomic.Bool // the engine has been given it, and may keep its buffer

	chunkMu    sync.Mutex // serializes Chunk
	chunks     []*Ring    // kept from frame to frame
	usedChunks int
}

func newRing(a *vma.Allocator, desc vma.BufferDesc) (*Ring, error) {
	desc.Size = max(desc.Size, tlsf.AlignUp(desc.Size, desc.Alignment)) // a size that wraps is refused as it is
	mask := desc.Alignment - 1
	desc.Alignment = max(desc.Alignment, 256) // so that an aligned offset is an aligned address
	h, err := a.CreateBuffer(desc)
	if err != nil {
		return nil, err
	}
	door.GuardBuffer(a, uint64(h), true)
	info, err := a.Buffer(h)
	return &Ring{
		mask: mask, mapping: unsafe.Pointer(unsafe.SliceData(info.Bytes)), buffer: info.Buffer, size: info.Size,
		name: desc.Name, handle: h, address: info.Address,
	}, err
}

// lend is safe on any goroutine.
func (r *Ring) lend() *Ring {
	if !r.isLent.Load() {
		r.isLent.Store(true)
	}
	return r
}

func (r *Ring) destroy(a *vma.Allocator) error {
	door.GuardBuffer(a, uint64(r.handle), false)
	return a.Destroy(r.handle)
}

func (r *Ring) open() { r.next, r.limit, r.isOpen = r.start, r.start+r.size, true }

func (r *Ring) close() {
	r.highWater, r.limit, r.isOpen = r.HighWater(), r.next, false
	for _, chunk := range r.chunks[:r.usedChunks] {
		chunk.close()
	}
	r.usedChunks = 0
}

// TryAlloc takes size bytes at the base alignment, or reports false. The
// offset is within [Ring.Buffer]. It is the one for a hot loop: it inlines, and
// its results stay in registers, which a Slice is too large for.
func (r *Ring) TryAlloc(size uint64) (bytes []byte, offset uint64, ok bool) {
	start := r.next
	if size > r.limit-start {
		return nil, 0, false
	}
	r.next = (start + size + r.mask) &^ r.mask
	// The test above is the bounds check.
	return unsafe.Slice((*byte)(unsafe.Add(r.mapping, start)), size), start, true
}

// Alloc takes size bytes at the base alignment, or returns [ErrRingFull].
func (r *Ring) Alloc(size uint64) (Slice, error) {
	bytes, offset, ok := r.TryAlloc(size)
	if !ok {
		return Slice{}, r.refusal(size, 0)
	}
	return Slice{bytes, r.buffer, offset}, nil
}

// AllocAligned is Alloc at an offset that is also a multiple of alignment,
// which can be any number: a vertex's size, say.
func (r *Ring) AllocAligned(size, alignment uint64) (Slice, error) {
	start, ok := r.aligned(alignment)
	if !ok || size > r.limit-start {
		return Slice{}, r.refusal(size, alignment)
	}
	r.next = start
	return r.Alloc(size)
}

// Buffer returns the buffer that the ring's memory is in.
func (r *Ring) Buffer() vk.Buffer { return r.buffer }

// Handle returns [Ring.Buffer] as the allocator knows it, for views and copies.
// The loop keeps ownership.
func (r *Ring) Handle() vma.Buffer { return r.handle }

// Address returns the device address of [Ring.Buffer], to which a slice's offset
// adds. It is zero for a staging ring, and without the feature vma.DeviceAddress.
func (r *Ring) Address() uint64 { return r.address }

// aligned returns the next offset that suits both alignments, if there is one.
func (r *Ring) aligned(alignment uint64) (uint64, bool) {
	both, ok := upload.LCM(r.mask+1, max(alignment, 1))
	if !ok {
		return 0, r.next == 0
	}
	padding := upload.Padding(r.next, both)
	return r.next + padding, padding <= r.limit-r.next
}

func (r *Ring) refusal(size, alignment uint64) error {
	if !r.isOpen {
		return opError("allocate from ring", errEnded)
	}
	return namedError("allocate from", r.name, fault.New(ErrRingFull, "the ring is full: %v wanted, %v of %v left",
		fault.Bytes(size), fault.Bytes(r.Remaining(alignment)), fault.Bytes(r.size)))
}

// Remaining returns the largest size that can be taken at an alignment. Zero
// stands for the base alignment.
func (r *Ring) Remaining(alignment uint64) uint64 {
	if start, ok := r.aligned(alignment); ok {
		return r.limit - start
	}
	return 0
}

// Alignment returns the base alignment, which the device's limits decide.
func (r *Ring) Alignment() uint64 { return r.mask + 1 }

// Size returns the ring's capacity.
func (r *Ring) Size() uint64 { return r.size }

// HighWater returns the most that any frame has taken from this ring.
func (r *Ring) HighWater() uint64 { return max(r.highWater, r.next-r.start) }

// Chunk takes size bytes as a ring of their own, for a worker that records in
// parallel. Any number of goroutines may call Chunk at once, so long as none
// calls another method of r meanwhile. A chunk must not be used after its
// frame has ended.
func (r *Ring) Chunk(size uint64) (*Ring, error) {
	r.chunkMu.Lock()
	defer r.chunkMu.Unlock()
	_, start, ok := r.TryAlloc(size)
	if !ok || !r.isOpen {
		return nil, r.refusal(size, 0)
	}
	if r.usedChunks == len(r.chunks) {
		r.chunks = append(r.chunks, &Ring{mask: r.mask, mapping: r.mapping, buffer: r.buffer, name: "chunk of " + r.name, handle: r.handle, address: r.address})
	}
	chunk := r.chunks[r.usedChunks]
	r.usedChunks++
	chunk.start, chunk.size, chunk.highWater = start, r.next-start, 0
	chunk.open()
	return chunk, nil
}
