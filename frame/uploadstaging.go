package frame

import (
	"context"
	"sync"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/tlsf"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// Staged is staging memory from an [Uploader]. Any goroutine may fill it. It
// ends when it is given to an [Upload], or to [Uploader.Unstage].
type Staged struct {
	Bytes []byte
	id    uint64
}

// Stage takes staging memory at a multiple of alignment, which can be any
// number: for an image, one of its block size and of 4. While Config.UploadSize
// bytes are taken it waits for the GPU, and callers are served in turn. A
// request larger than that waits until it is the only one.
//
// A goroutine that waits here while it holds other staging may wait for itself.
func (u *Uploader) Stage(ctx context.Context, size, alignment uint64) (Staged, error) {
	if err := u.enter(); err != nil {
		return Staged{}, opError("stage", err)
	}
	defer u.leave()
	staged, err := u.stage(ctx, size, alignment)
	return staged, opError("stage", err)
}

func (u *Uploader) stage(ctx context.Context, size, alignment uint64) (staged Staged, err error) {
	turn := u.staging.queue()
	defer u.staging.unqueue(turn)
	try := func() bool {
		staged, err = u.staging.take(size, alignment, turn)
		return err != nil || staged.id != 0
	}
	if !try() {
		if err := u.await(ctx, false, try); err != nil {
			return Staged{}, err
		}
	}
	return staged, err
}

// TryStage is Stage, except that it returns [ErrBacklog] instead of waiting. A
// refusal joins the queue all the same: when its turn comes, room is kept for the
// next calls for a few frames, so those who wait cannot starve those who try.
func (u *Uploader) TryStage(size, alignment uint64) (Staged, error) {
	if err := u.enter(); err != nil {
		return Staged{}, opError("stage", err)
	}
	defer u.leave()
	staged, err := u.staging.take(size, alignment, tryTurn)
	if err == nil && staged.id == 0 {
		u.advance(false)
		staged, err = u.staging.take(size, alignment, tryTurn)
	}
	if err == nil && staged.id == 0 {
		err = fault.New(ErrBacklog, "no room for %v in the uploader's %v of staging", fault.Bytes(size), fault.Bytes(u.staging.limit))
	}
	return staged, opError("stage", err)
}

// Unstage gives back staging memory that will not be copied from. One that is
// zero or has ended is ignored.
func (u *Uploader) Unstage(s Staged) {
	if _, err := u.staging.claim(s); err == nil {
		u.staging.free(s.id)
	}
}

const stagingGranule = 256

// uploadStaging is one buffer, so that its bound holds for the memory and not
// only for the bytes in use. It exists while there is traffic.
type uploadStaging struct {
	allocator *vma.Allocator
	limit     uint64
	changes   *changes
	families  vma.QueueFamilies // of the queues that read it

	mu       sync.Mutex // guards all below, and is not held while a buffer is made or destroyed
	buffer   vma.Buffer
	info     vma.BufferInfo
	space    *tlsf.Space // nil without a buffer
	pieces   handle.Table[stagedPiece]
	isMaking bool
	turns    turns
	idle     int // frames
}

type stagedPiece struct {
	block                tlsf.Block
	buffer, offset, size uint64
	isClaimed            bool // by an upload
}

func (s *uploadStaging) init(a *vma.Allocator, limit uint64, c *changes) {
	s.allocator, s.limit, s.changes = a, tlsf.AlignUp(limit, stagingGranule), c
}

func (s *uploadStaging) queue() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.turns.join()
}

func (s *uploadStaging) unqueue(turn uint64) {
	s.mu.Lock()
	s.turns.leave(turn)
	s.mu.Unlock()
	s.changes.announce()
}

// take returns a zero Staged if the caller has to wait.
func (s *uploadStaging) take(size, alignment, turn uint64) (Staged, error) {
	alignment = max(alignment, 1)
	total, even, err := padded(size, alignment)
	if err == nil && max(total, even) > tlsf.MaxSize {
		err = fault.Invalid("size %d or alignment %d is out of range", size, alignment)
	}
	if err != nil {
		return Staged{}, err
	}
	total = tlsf.AlignUp(total, stagingGranule)
	s.mu.Lock()
	defer s.mu.Unlock()
	if turn == tryTurn {
		return s.tryLocked(size, alignment, total, even)
	}
	if s.turns.passTry(s.space); !s.turns.isNext(turn) {
		return Staged{}, nil
	}
	staged, err := s.cutLocked(size, alignment, total, even)
	if staged.id == 0 && err == nil && s.turns.isOverdue(s.pieces.Len() == 0) {
		s.turns.release(s.space)
		return s.cutLocked(size, alignment, total, even)
	}
	return staged, err
}

// tryLocked passes those who wait only with room that was saved for it.
func (s *uploadStaging) tryLocked(size, alignment, total, even uint64) (staged Staged, err error) {
	t := &s.turns
	t.passTry(s.space)
	saved := t.release(s.space)
	if t.isNext(tryTurn) || min(total, s.limit) <= saved {
		staged, err = s.cutLocked(size, alignment, total, even)
	}
	switch {
	case staged.id != 0:
		t.save(s.space, saved-min(saved, total))
	case err == nil:
		// A quarter, so that a turn serves many small requests.
		t.refuse(min(max(tlsf.Worst(total, even, stagingGranule), tlsf.AlignUp(s.limit/4, stagingGranule)), s.limit))
	}
	if saved > 0 {
		s.changes.announce()
	}
	return staged, err
}

// cutLocked takes total bytes at a multiple of even, for size bytes at a multiple of alignment.
func (s *uploadStaging) cutLocked(size, alignment, total, even uint64) (Staged, error) {
	isEmpty := s.space == nil || s.space.Used() == 0
	switch {
	case s.isMaking, !isEmpty && s.space.Used()+total > s.limit:
		return Staged{}, nil
	case isEmpty && (s.space == nil || s.space.Size() < total):
		if err := s.remakeLocked(max(total, s.limit)); err != nil {
			return Staged{}, err
		}
	}
	block, offset := s.space.Search(total, even)
	if block == 0 {
		return Staged{}, nil
	}
	offset += upload.Padding(offset, alignment)
	id, piece := s.pieces.Add()
	*piece, s.idle = stagedPiece{block: block, buffer: cshim.Raw(s.info.Buffer), offset: offset, size: size}, 0
	return Staged{s.info.Bytes[offset : offset+size : offset+size], id}, nil
}

func (s *uploadStaging) remakeLocked(size uint64) error {
	old := s.detachLocked()
	s.isMaking = true
	s.mu.Unlock()
	_ = s.allocator.Destroy(old) // zero if there was none
	where := coherent
	where.Dedicated = true // so that giving it back leaves no block behind
	buffer, err := s.allocator.CreateBuffer(vma.BufferDesc{
		Name: "upload staging", Size: size, Usage: vma.BufferTransferSrc, Memory: vma.Staging, Placement: where, Families: s.families,
	})
	var info vma.BufferInfo
	if err == nil {
		info, err = s.allocator.Buffer(buffer)
	}
	s.mu.Lock()
	if s.isMaking = false; err == nil {
		s.buffer, s.info, s.space = buffer, info, tlsf.New(size, stagingGranule)
	}
	s.changes.announce()
	return err
}

func (s *uploadStaging) detachLocked() vma.Buffer {
	old := s.buffer
	s.turns.release(s.space)
	s.buffer, s.info, s.space = 0, vma.BufferInfo{}, nil
	return old
}

// claim hands staging memory over from its caller.
func (s *uploadStaging) claim(staged Staged) (stagedPiece, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	piece := s.pieces.Get(staged.id)
	if piece == nil || piece.isClaimed {
		return stagedPiece{}, fault.New(vma.ErrStale, "the staging memory is zero or has ended")
	}
	piece.isClaimed, piece.size = true, min(piece.size, uint64(len(staged.Bytes)))
	return *piece, nil
}

func (s *uploadStaging) free(ids ...uint64) {
	if len(ids) == 0 {
		return
	}
	s.mu.Lock()
	for _, id := range ids {
		if piece := s.pieces.Get(id); piece != nil {
			s.space.Free(piece.block)
			s.pieces.Remove(id)
		}
	}
	s.mu.Unlock()
	s.changes.announce()
}

// dropIf destroys the buffer if it is unused and goes says so, under the lock.
func (s *uploadStaging) dropIf(goes func() bool) bool {
	s.mu.Lock()
	if s.space == nil || s.pieces.Len() > 0 || !goes() {
		s.mu.Unlock()
		return false
	}
	old := s.detachLocked()
	s.mu.Unlock()
	return s.allocator.Destroy(old) == nil
}

func (s *uploadStaging) trim() { s.dropIf(func() bool { return true }) }

func (s *uploadStaging) age() {
	const patience = 64
	s.mu.Lock()
	if s.turns.age(s.space) {
		s.changes.announce()
	}
	s.mu.Unlock()
	s.dropIf(func() bool { s.idle++; return s.idle > patience })
}

func (s *uploadStaging) relieve(short vma.Shortage) bool {
	types := s.allocator.Properties().MemoryTypes
	return s.dropIf(func() bool { return types[s.info.MemoryType].Heap == short.Heap })
}

func (s *uploadStaging) destroy() {
	s.mu.Lock()
	for id := range s.pieces.All() {
		s.pieces.Remove(id)
	}
	s.mu.Unlock()
	s.trim()
}

func (s *uploadStaging) stats() (used, size uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.space == nil {
		return 0, 0
	}
	return s.space.Used() - s.turns.savedSize, s.space.Size()
}
