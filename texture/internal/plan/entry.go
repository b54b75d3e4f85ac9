package plan

import "github.com/vkdepot/vkdepot/internal/list"

// None stands for no level. It is coarser than all.
const None = 127

// Chain is the images that a texture can have.
type Chain struct {
	// Sizes has, for each level, the bytes of an image that starts there. It
	// does not increase. A texture that does not stream has one.
	Sizes []uint64
	// Side is the longer side of level 0.
	Side uint32
	// Stored says that each level is read by itself. Otherwise any level costs
	// a pass through the whole source.
	Stored bool
}

func (c *Chain) last() int { return len(c.Sizes) - 1 }

// size is zero past the last level.
func (c *Chain) size(level int) uint64 {
	if level > c.last() {
		return 0
	}
	return c.Sizes[level]
}

// covering returns the coarsest level that has at least side texels.
func (c *Chain) covering(side uint32) (level int) {
	for level < c.last() && c.Side>>(level+1) >= side {
		level++
	}
	return level
}

// within returns the finest level that has at most side texels. Zero is no limit.
func (c *Chain) within(side uint32) (level int) {
	for side != 0 && level < c.last() && c.Side>>level > side {
		level++
	}
	return level
}

// MaxPriority bounds a priority on either side of zero.
const MaxPriority = 8

// Want is what is asked of a texture. The zero Want is nothing.
type Want struct {
	// Each of these asks for it to be loaded.
	Urgent   bool // the caller waits for it
	Drawn    bool
	Standing bool // until further notice
	Prefetch bool // likewise, and at no cost to others

	Used  bool // it stays for now
	Whole bool // it must have all its levels
	Kept  bool // it cannot be loaded again

	// Priority is how many levels later than others it starts to lose any.
	Priority int8
	// Side is the texels needed along its longer side.
	Side uint32
}

type entry struct {
	index uint32
	want  Want
	// chain is nil until its source has been opened. renewal is the same for the
	// source that is to replace a stale image.
	chain, renewal *Chain

	bytes       uint64 // of the image that it has
	comingBytes uint64
	serial      uint64 // of the last submission that used that

	// Levels. Held is what it has, and coming what it has been given room for.
	held, coming int
	need, target int
	finest       int // that can be read; None if it is rejected

	shares          bool // it has a part of the budget, and target says how large
	whole           bool // and that part is all its levels
	stale           bool // its image is not from its source as that is now, so it can only lose levels
	renews          bool // and it is being loaded again
	active          bool // it has work under way
	drops           bool // that, or its last, is a copy
	unsure          bool // its image is from a submission that has not ended
	lost            bool // its image is coarser than it needed, for want of bytes
	starvesResident bool // as it was counted when it came into its queue
	before          previous

	pause
	lapsed  bool   // its last load was given up because it was no longer wanted
	overdue uint8  // how often its work was cancelled for taking too long
	changed uint64 // the frame of its last new image
	risen   uint64 // the last frame in which it came to need more
	since   uint64 // the frame in which it came into its place
	visit   uint64 // the last walk of a queue that met it

	place, work, cut, raise list.Node[*entry]
}

// previous is what an unsure entry goes back to.
type previous struct {
	chain         *Chain
	bytes         uint64
	held          int
	stale, renews bool
}

type entryList = list.List[*entry]

func (e *entry) isResident() bool { return e.held != None }

func (e *entry) isRequested() bool {
	w := &e.want
	return w.Urgent || w.Drawn || w.Standing || w.Prefetch || e.renews
}

func (e *entry) inUse() bool { return e.isRequested() || e.want.Used || e.want.Kept || e.stale }

// streams reports whether its levels are the plan's to choose.
func (e *entry) streams() bool { return e.chain != nil && e.chain.last() > 0 }

// source returns the chain that a load would give it, or nil if that is not known.
func (e *entry) source() *Chain {
	if e.renews {
		return e.renewal
	}
	return e.chain
}

// least returns the coarsest level that it may be given.
func (e *entry) least() int {
	if e.whole || !e.streams() {
		return 0
	}
	return e.chain.last()
}

// size returns the bytes that it takes at a level.
func (e *entry) size(level int) uint64 {
	if e.chain == nil {
		return 0
	}
	return e.chain.size(level)
}

// spare returns the room that it takes to change between a level and the next.
func (e *entry) spare(level int) uint64 {
	if !e.streams() || e.whole && e.held == 0 {
		return 0
	}
	return e.chain.size(level + 1)
}

// mayDrop reports whether it has levels to lose, and no copy of it has just failed.
func (e *entry) mayDrop() bool {
	return e.streams() && e.held < e.target && (e.pause.kind != retrying || !e.drops)
}

// lacks reports whether there is something to load for it.
func (e *entry) lacks() bool {
	return e.isRequested() && e.finest != None &&
		(!e.isResident() || e.renews || !e.stale && (e.held > e.target || e.want.Whole && e.held > e.finest))
}
