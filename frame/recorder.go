package frame

import (
	"math"

	"github.com/vkdepot/vkdepot/cshim"
)

// recorder gathers commands in Go and plays them in one call into C.
// Operations on separate memory form a batch, which shares one barrier call
// before its work and one after.
type recorder struct {
	shim                *cshim.Device
	buffer              uint64
	before, work, after []cshim.Command
	touched             []span
	stream              []cshim.Command // the batches so far
}

// span is a range of a buffer or of an allocation, or some levels of an image.
type span struct{ object, start, end uint64 }

func whole(object uint64) span { return span{object, 0, math.MaxUint64} }

func (s span) overlaps(o span) bool {
	return s.object == o.object && s.start < o.end && o.start < s.end
}

const (
	maxBatch  = 64   // keeps the search for overlaps short
	maxStream = 1024 // keeps memory flat
)

func (r *recorder) start(shim *cshim.Device, buffer uint64) { r.shim, r.buffer = shim, buffer }

// touch starts an operation on some memory, in a new batch if it must.
func (r *recorder) touch(spans ...span) {
	clash := len(r.touched) >= maxBatch
	for _, s := range spans {
		for _, t := range r.touched {
			clash = clash || s.overlaps(t)
		}
	}
	if clash {
		if r.endBatch(); len(r.stream) >= maxStream {
			r.flush()
		}
	}
	r.touched = append(r.touched, spans...)
}

// drop forgets what has not been played, whose objects may be gone by now.
func (r *recorder) drop() {
	r.endBatch()
	r.stream = r.stream[:0]
}

func (r *recorder) endBatch() {
	for _, phase := range [...]*[]cshim.Command{&r.before, &r.work, &r.after} {
		if len(*phase) > 0 {
			r.stream = append(append(r.stream, *phase...), cshim.Command{Kind: cshim.Cut})
			*phase = (*phase)[:0]
		}
	}
	r.touched = r.touched[:0]
}

func (r *recorder) flush() {
	if len(r.touched) > 0 {
		r.endBatch()
	}
	if len(r.stream) > 0 {
		r.shim.Record(r.buffer, r.stream)
		r.stream = r.stream[:0]
	}
}
