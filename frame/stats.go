package frame

import "github.com/vkdepot/vkdepot/vma"

// RingStats describes one kind of ring, over all frames in flight.
type RingStats struct {
	Size, HighWater uint64
}

// Stats describes a loop.
type Stats struct {
	Frames                   uint64 // submitted, immediate scopes aside
	Submitted, Completed     Serial
	Waiting                  int // entries in the release queue
	Uniform, Vertex, Staging RingStats
	// Reserved is the staging memory outside the rings.
	Reserved vma.PagePoolStats
	// QueuedBytes wait for the next submission. The others are running totals.
	QueuedBytes, UploadedBytes, MovedBytes uint64
}

// Stats returns the loop's counters.
func (l *Loop) Stats() Stats {
	s := Stats{
		Frames: l.frameCount, Submitted: l.timeline.submitted, Completed: l.timeline.completed,
		Waiting: l.releases.Len(), Reserved: l.staging.pages.Stats(),
		QueuedBytes: l.queued.bytes, UploadedBytes: l.uploaded, MovedBytes: l.defrag.movedBytes,
	}
	kinds := [...]*RingStats{&s.Uniform, &s.Vertex, &s.Staging}
	for i := range l.frames {
		for kind, ring := range l.frames[i].rings() {
			*kinds[kind] = RingStats{ring.Size(), max(kinds[kind].HighWater, ring.HighWater())}
		}
	}
	return s
}
