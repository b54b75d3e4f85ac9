package demand

import "github.com/vkdepot/vkdepot/internal/handle"

// Cache has the slots of the textures that are looked up frame after frame. A
// lookup of one only sets a flag, and the tracker hears of it again after the
// first frame that does without it. It belongs to the frame's goroutine.
type Cache struct {
	// These are exported so that a lookup can be inlined. Cells is by index, and
	// Stamp is for the caller to tell its frames apart by.
	Stamp   uint64
	Cells   []Cell
	members []uint32 // some of which have left
}

// Cell is a texture's place in the cache.
type Cell struct {
	ID       uint64 // zero unless it is a member
	Slot     uint32
	Seen     bool // since the last submitted frame
	isListed bool // in members
}

// leave clears the slot too, since a lookup of the zero ID matches the first cell from now on.
func (c *Cell) leave() { c.ID, c.Slot = 0, 0 }

// Grow makes room for count indexes, so that Join allocates nothing.
func (c *Cache) Grow(count int) {
	if count > len(c.Cells) {
		c.Cells = append(c.Cells, make([]Cell, count-len(c.Cells))...)
		if cap(c.members) < count {
			c.members = append(make([]uint32, 0, cap(c.Cells)), c.members...)
		}
	}
}

// Join takes a texture that has just been marked as Cached.
func (c *Cache) Join(id uint64, slot uint32) {
	index := handle.Index(id)
	cell := &c.Cells[index]
	if !cell.isListed {
		c.members = append(c.members, index)
	}
	*cell = Cell{id, slot, true, true}
}

func (c *Cache) has(index uint32) bool { return int(index) < len(c.Cells) && c.Cells[index].ID != 0 }

// sweep lets go of the members that were not seen.
func (c *Cache) sweep(left func(index uint32)) {
	members := c.members[:0]
	for _, index := range c.members {
		cell := &c.Cells[index]
		if cell.Seen && cell.ID != 0 {
			cell.Seen, members = false, append(members, index)
			continue
		}
		wasMember := cell.ID != 0
		if *cell = (Cell{}); wasMember {
			left(index)
		}
	}
	c.members = members
}
