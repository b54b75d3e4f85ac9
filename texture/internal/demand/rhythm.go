package demand

const (
	// longestTurn is the most frames between lookups that still count as steady use.
	longestTurn = 12
	// rhythmMemory is how many frames a long turn is remembered among shorter ones.
	rhythmMemory = 3 * longestTurn
)

// rhythm learns how often a texture is drawn. One of several views that are drawn
// in turn stays in use until it misses its turn, while a scene that was drawn in
// every frame is given up after one frame without it.
type rhythm struct {
	last    uint64 // the frame of the last lookup
	learned uint64 // when turn was last seen
	turn    uint64
}

// beat notes a lookup, and returns the frames within which the next is due.
func (r *rhythm) beat(frame uint64) uint64 {
	gap := frame - min(frame, r.last)
	if frame > r.learned+rhythmMemory {
		r.turn = 1
	}
	if r.last != 0 && gap >= r.turn && gap <= longestTurn {
		r.turn, r.learned = gap, frame
	}
	r.last = max(r.last, frame)
	return max(r.turn, 1)
}
