package report

// Snapshot is GPU memory at one moment. It is plain data that refers to
// nothing live, so it can be kept, or written out on another goroutine.
type Snapshot struct {
	GPU        string
	APIVersion string // the device's, as in "1.3.280"
	MaxBlocks  int    // the device's limit on VkDeviceMemory objects
	Heaps      []Heap
	// Blocks is empty if the dump was made without its detailed map.
	Blocks []Block
	// Renderer is nil in a snapshot of a dump.
	Renderer *Renderer
}

// Stats counts blocks or pages, and the allocations cut from them.
type Stats struct {
	Blocks, Allocations         int
	BlockBytes, AllocationBytes uint64
	FreeRanges                  int
	LargestFreeRange            uint64
}

// Heap is a memory heap. Usage is the whole process's, of which Stats is the
// allocator's share.
type Heap struct {
	Flags               []string // as in "DEVICE_LOCAL"
	Size, Budget, Usage uint64
	// SpilledBytes belong in this heap, and lie in system memory for lack of
	// room. A dump does not tell them.
	SpilledBytes uint64
	Stats
	Types []MemoryType
}

// MemoryType is a kind of memory within a heap.
type MemoryType struct {
	Index int
	Flags []string
	Stats
}

// Block is a VkDeviceMemory.
type Block struct {
	// ID is VMA's number for it, within its pool and memory type. A dedicated
	// block has none.
	ID         int
	Pool       string // empty unless it is in a custom pool
	MemoryType int
	Dedicated  bool
	Size       uint64
	// Allocations are in order of offset. The gaps between them are free.
	Allocations []Allocation
}

// Allocation is a resource's part of a block.
type Allocation struct {
	Name         string
	Kind         string // "buffer", "image" or "other"
	Offset, Size uint64
	Usage        uint64 // Vulkan's usage flags for that kind
}

// Renderer is what the layers above the allocator know.
type Renderer struct {
	PagePools []PagePool
	Buffers   []Buffer
	Rings     []Ring

	// Submitted and Completed are serials. WaitingReleases go as the GPU
	// catches up, and QueuedBytes are uploads that wait for a submission.
	Submitted, Completed uint64
	WaitingReleases      int
	QueuedBytes          uint64

	// Slots is the size of the bindless table, or zero without one. It starts
	// with BuiltinSlots that no texture holds.
	Slots, BuiltinSlots, FreeSlots int
	TextureBytes, TextureBudget    uint64
	// TextureBytesWanted is what the textures in use would take with no budget.
	TextureBytesWanted uint64
	Textures           []Texture

	// Frames are the most recent ones, oldest first.
	Frames []Frame
}

// PagePool is a set of large buffers that small ones are cut from.
type PagePool struct {
	Name string
	Stats
	FullPages, EmptyPages int
}

// Buffer is a managed buffer that has storage, in a page of the named pool.
type Buffer struct {
	Name, Pool string
	Type, Hint string
	Size       uint64
}

// Ring is one kind of per-frame ring, and the most that a frame took from it.
type Ring struct {
	Name            string
	Size, HighWater uint64
}

// Texture is a registered texture.
type Texture struct {
	Name   string
	State  string // "not loaded", "pending", "resident" or "rejected"
	Reason string // why it was rejected, or why its last load was dropped
	Desc   string // its shape and format, while it has an image
	Slot   int    // zero if it has none
	Pinned bool
	Bytes  uint64
	Level  int    // the finest that is on the GPU
	Cause  string // why it waits, or why Level is not 0
}

// Frame is a point of the timeline. The sizes are as the frame began, and the
// other counts run from its beginning to the next frame's.
type Frame struct {
	Number                      uint64 // the first frame begun is 1
	BlockBytes, AllocationBytes uint64
	UploadedBytes               uint64
	TextureUploads, Evictions   uint64
}
