package plan

import "math/bits"

// Counts are sums over all textures.
type Counts struct {
	Pending, Resident, Rejected int
	// Of the resident ones, Reduced lack their finest level, and Changing have
	// something still to load.
	Reduced, Changing int
	// Short lack what they need for want of bytes, and Retrying wait after a failure.
	Short, Retrying int
	// Wanted is the bytes of the textures in use, each at the level that it needs.
	Wanted uint64
}

type totals struct {
	Counts
	bytes   uint64 // of all images, and of all that have been given room
	settled uint64 // the same, once the work under way is done
	shared  uint64 // of those that have a share, each at its target
	floor   uint64 // the same, each at its coarsest level

	// The room that one change of level can take, from what is held and from the targets.
	heldSpare, targetSpare largest
}

// Counts returns the sums.
func (p *Plan) Counts() Counts {
	c := p.totals.Counts
	c.Short += p.starved[0].Len() + p.starved[1].Len()
	c.Changing -= p.starvedResidents
	return c
}

func (e *entry) isPending() bool {
	return !e.isResident() && (e.active || e.lacks() && (e.pause.kind != retrying || e.hurried))
}

// count adds an entry to the sums, or with a sign of -1 takes it out.
func (p *Plan) count(e *entry, sign int) {
	t, times := &p.totals, uint64(sign)
	switch {
	case e.isResident():
		if t.Resident += sign; e.held > 0 {
			t.Reduced += sign
		}
		if e.active || e.lacks() && e.pause.kind != retrying {
			t.Changing += sign
		}
	case e.finest == None:
		t.Rejected += sign
	case e.isPending():
		t.Pending += sign
	}
	if e.lacks() && e.pause.kind == retrying {
		t.Retrying += sign
	}
	if e.shares && e.isResident() && !e.want.Whole && min(e.held, e.target) > e.need {
		t.Short += sign
	}
	if e.inUse() && e.finest != None {
		t.Wanted += times * e.size(e.need)
	}
	t.bytes += times * (e.bytes + e.comingBytes)
	if e.coming != None {
		t.settled += times * e.comingBytes
	} else {
		t.settled += times * e.bytes
	}
	switch {
	case e.renews && e.coming != None && !e.drops:
		t.heldSpare.add(max(e.spare(e.held), e.renewal.size(e.coming+1)), sign)
	case min(e.held, e.coming) != None:
		t.heldSpare.add(e.spare(min(e.held, e.coming)), sign)
	}
	if e.shares {
		t.shared += times * e.size(e.target)
		t.floor += times * e.size(e.least())
		t.targetSpare.add(e.spare(e.target), sign)
	}
}

// largest keeps a bound on the largest of a changing set of sizes, at most a
// sixteenth too high.
type largest struct {
	counts [64 * 16]int32 // by the position of the top bit and the four after it
	top    int
}

func (l *largest) add(size uint64, sign int) {
	if size > 0 {
		shift := max(bits.Len64(size-1)-5, 0)
		class := shift*16 + int((size-1)>>shift) + 1
		l.counts[class] += int32(sign)
		l.top = max(l.top, class)
	}
}

func (l *largest) bound() uint64 {
	for l.top > 0 && l.counts[l.top] == 0 {
		l.top--
	}
	shift := max((l.top-1)/16-1, 0)
	return uint64(l.top-shift*16) << shift
}

// less subtracts without wrapping.
func less(a, b uint64) uint64 { return a - min(a, b) }
