// Package commit owns the textures' images. It makes them, fills them, puts a new
// one in place of an old, and undoes that if the submission does not happen. It
// knows nothing of policy. Textures are indexes.
package commit

import (
	"cmp"
	"sync"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/column"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/fifo"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/vma"
)

// Form is a texture with all its levels.
type Form struct {
	// Desc is of an image that starts at level 0. It has no name.
	Desc vma.ImageDesc
	// Stored is how many of the levels come from the source. Blits make the rest.
	Stored int
	// These are for the engine.
	Premultiplied, BottomUp bool
	Filters                 bool // the device can filter the format
	// Guest is set for an image that the engine owns: the use that shaders find it in.
	Guest frame.Use
}

// At describes an image that starts at a level.
func (f *Form) At(level int, name string) vma.ImageDesc {
	d := f.Desc
	if d.Name = name; level == 0 {
		return d // as it is, for the allocator to check
	}
	d.Width, d.Height, d.Depth = format.LevelSide(d.Width, level), format.LevelSide(d.Height, level), format.LevelSide(d.Depth, level)
	d.Levels -= level
	return d
}

// Image is a texture from some level down. The zero Image is none.
type Image struct {
	Handle      vma.Image
	View, Bytes uint64
	Form        *Form
	Level       int
}

// pair is what shaders see of a texture, and what is being made to replace that.
type pair struct{ shown, next Image }

// Store belongs to one goroutine at a time. Evict needs nothing of the loop.
type Store struct {
	loop      *frame.Loop
	allocator *vma.Allocator
	lock      sync.Locker

	pairs   column.Column[pair]
	owners  column.Column[uint32] // by the image's index
	journal []change

	live, retiring, peak uint64
	replaced             uint64             // the part of live that the open submission replaces
	retirements          fifo.Queue[uint64] // the bytes of each
	retire               func()
}

// New returns an empty store. With each image that it releases it calls retire,
// which must have Retired called once the GPU is done.
// The caller holds lock for each call, and Create lets go of it for a while.
func New(loop *frame.Loop, lock sync.Locker, retire func()) *Store {
	return &Store{loop: loop, allocator: loop.Allocator(), lock: lock, retire: retire}
}

// Bytes returns the size of all images, the part of that which is on its way
// out, and the most that it has been.
func (s *Store) Bytes() (total, retiring, peak uint64) {
	return s.live + s.retiring, s.retiring + s.replaced, s.peak
}

// Shown returns the image that shaders see.
func (s *Store) Shown(index uint32) Image {
	if p := s.pairs.Peek(index); p != nil {
		return p.shown
	}
	return Image{}
}

// Next returns the image that is being made.
func (s *Store) Next(index uint32) Image {
	if p := s.pairs.Peek(index); p != nil {
		return p.next
	}
	return Image{}
}

// Create begins a texture's next image. One that is optional does not pass its
// heap's budget or spill.
func (s *Store) Create(index uint32, name string, form *Form, level int, optional bool) error {
	desc := form.At(level, name)
	if optional {
		desc.Placement.WithinBudget, desc.Placement.Required = true, vk.MemoryPropertyFlags(vk.MemoryPropertyDeviceLocalBit)
	}
	h, err := s.allocate(desc)
	if err != nil {
		return err
	}
	info, err := s.allocator.Image(h)
	s.pairs.At(index).next = Image{h, cshim.Raw(info.View), info.Size, form, level}
	*s.owners.At(handle.Index(uint64(h))) = index
	s.live += info.Size
	s.peak = max(s.peak, s.live+s.retiring)
	return err
}

func (s *Store) allocate(desc vma.ImageDesc) (vma.Image, error) {
	s.lock.Unlock()
	defer s.lock.Lock()
	h, err := s.allocator.CreateImage(desc)
	door.GuardImage(s.allocator, uint64(h), true)
	return h, err
}

// Host shows an image of the engine's, which the store counts as no bytes and never
// releases. Zero shows none.
func (s *Store) Host(index uint32, h vma.Image, form *Form) {
	if s.pairs.At(index).shown = (Image{}); h != 0 {
		s.pairs.At(index).shown = Image{Handle: h, Form: form}
		s.Refresh(index)
	}
}

// Write copies a part into the next image.
func (s *Store) Write(t frame.Transfer, index uint32, staging frame.Slice, regions []frame.Region) error {
	next := s.pairs.At(index).next.Handle
	s.journal = append(s.journal, change{index: index, made: next})
	return t.CopyToImage(next, staging, regions, frame.CopyDestination)
}

// Finish completes the next image, of which the first levels have been written,
// and shows it. The rest are copied from the shown image, or else generated.
func (s *Store) Finish(t frame.Transfer, index uint32, written int, keep bool) (err error) {
	p := s.pairs.At(index)
	switch kept := p.next.Level + written; {
	case kept == p.next.Form.Desc.Levels:
		err = t.Transition(p.next.Handle, frame.AnyShader)
	case keep:
		err = t.CopyImage(frame.ImageCopy{
			Dst: p.next.Handle, Src: p.shown.Handle, Levels: vma.All, Next: frame.AnyShader,
			To: frame.Region{Level: written}, From: frame.Region{Level: kept - p.shown.Level, Layers: vma.All},
		})
	default:
		err = t.GenerateMips(p.next.Handle, frame.AnyShader)
	}
	if err == nil {
		s.show(index, shows)
	}
	return err
}

// Clear shows the next image as transparent black, or at the far plane, or as it
// is if it holds integers.
func (s *Store) Clear(t frame.Transfer, index uint32) (err error) {
	switch next := &s.pairs.At(index).next; {
	case next.Form.Desc.Usage&vma.ImageDepthAttachment != 0:
		err = t.ClearDepth(next.Handle, 1, 0, frame.AnyShader)
	case next.Form.IsInteger():
		err = t.Transition(next.Handle, frame.AnyShader)
	default:
		err = t.Clear(next.Handle, [4]float32{}, frame.AnyShader)
	}
	if err == nil {
		s.show(index, clears)
	}
	return err
}

// IsInteger reports whether shaders sample the texture as integers.
func (f *Form) IsInteger() bool { return format.Format(f.Desc.Format).ImageInfo().Integer() }

func (s *Store) show(index uint32, kind changeKind) {
	p := s.pairs.At(index)
	s.journal = append(s.journal, change{index, kind, p.next.Handle, p.shown})
	s.replaced += p.shown.Bytes
	p.shown, p.next = p.next, Image{}
	s.Refresh(index)
}

// Refresh takes up the view of a shown image that defragmentation may have moved.
func (s *Store) Refresh(index uint32) {
	shown := &s.pairs.At(index).shown
	if info, err := s.allocator.Image(shown.Handle); err == nil && info.View != vk.NullImageView {
		shown.View = cshim.Raw(info.View)
	}
}

// Owner returns the texture that shows an image.
func (s *Store) Owner(image vma.Image) (index uint32, ok bool) {
	if owner := s.owners.Peek(handle.Index(uint64(image))); owner != nil {
		return *owner, s.Shown(*owner).Handle == image
	}
	return 0, false
}

// Discard releases the next image, if there is one.
func (s *Store) Discard(index uint32) {
	if p := s.pairs.Peek(index); p != nil {
		s.release(&p.next)
	}
}

// Hide releases the shown image, which the open submission must not have made.
func (s *Store) Hide(index uint32) { s.release(&s.pairs.At(index).shown) }

// Release sends both of a texture's images through the release queue.
func (s *Store) Release(index uint32) {
	if p := s.pairs.Peek(index); p != nil {
		s.release(&p.next)
		s.release(&p.shown)
	}
}

func (s *Store) release(image *Image) {
	if image.Handle != 0 && image.Form.Guest != 0 {
		*image = Image{}
	}
	if image.Handle != 0 {
		door.GuardImage(s.allocator, uint64(image.Handle), false)
		_ = s.loop.Release(image.Handle) // it is live, unless the allocator is closed
		s.live, s.retiring = s.live-image.Bytes, s.retiring+image.Bytes
		s.retirements.Push(image.Bytes)
		s.retire()
		*image = Image{}
	}
}

// Retired notes that the oldest released image is gone.
func (s *Store) Retired() { s.retiring -= s.retirements.Pop() }

// Evict gives up an image that the GPU has finished with, for the caller to
// destroy at once.
func (s *Store) Evict(index uint32) vma.Image {
	p := s.pairs.At(index)
	h := cmp.Or(p.shown.Handle, p.next.Handle) // it has only one
	s.live -= p.shown.Bytes + p.next.Bytes
	*p = pair{}
	return h
}
