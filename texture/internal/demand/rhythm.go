package demand

// These are frames between lookups.
const (
	// longestTurn still counts as steady use.
	longestTurn = 12
	// longestSwing does so once it has happened twice, if textures stream: a camera
	// wavers, and keeping both sides costs only some sharpness.
	longestSwing = 60
)

// rhythm learns how often a texture is drawn. One of several views that are drawn
// in turn stays in use until it misses its turn, while a scene that was drawn in
// every frame is given up after one frame without it.
type rhythm struct {
	last    uint64 // the frame of the last lookup
	learned uint64 // when turn was last seen
	swung   uint64 // when it last came back after more than longestTurn
	turn    uint64
}

// beat notes a lookup, and returns the frames within which the next is due.
func (r *rhythm) beat(frame uint64, swings bool) uint64 {
	gap, longest := frame-min(frame, r.last), uint64(longestTurn)
	if swings && r.last != 0 && gap > longestTurn && gap <= longestSwing {
		if frame <= r.swung+3*longestSwing && r.swung != 0 {
			longest = longestSwing
		}
		r.swung = frame
	}
	if frame > r.learned+3*max(r.turn, longestTurn) {
		r.turn = 1
	}
	if r.last != 0 && gap >= r.turn && gap <= longest {
		r.turn, r.learned = gap, frame
	} else if 2*gap > r.turn && gap <= r.turn {
		r.learned = frame
	}
	r.last = max(r.last, frame)
	return max(r.turn, 1)
}
