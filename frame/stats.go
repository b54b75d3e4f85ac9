package frame

import (
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/vma"
)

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
	Uploader                               UploaderStats
}

// UploaderStats describes the [Uploader].
type UploaderStats struct {
	Uploads int // begun and not done
	// StagedBytes are in use, of StagingBytes that exist.
	StagedBytes, StagingBytes uint64
}

func init() {
	door.LoopTotals = func(loop any) (frames, uploadedBytes uint64) { return loop.(*Loop).totals() }
}

func (l *Loop) totals() (frames, uploadedBytes uint64) {
	return l.frameCount, l.uploaded + l.uploader.uploaded.Load()
}

// Stats returns the loop's counters.
func (l *Loop) Stats() Stats {
	s := Stats{
		Submitted: l.Submitted(), Completed: l.Completed(),
		Waiting: l.Waiting(), Reserved: l.staging.pages.Stats(),
		QueuedBytes: l.queued.bytes, MovedBytes: l.defrag.movedBytes,
	}
	s.Frames, s.UploadedBytes = l.totals()
	s.Uploader.Uploads = int(l.uploader.underWay.Load())
	s.Uploader.StagedBytes, s.Uploader.StagingBytes = l.uploader.staging.stats()
	kinds := [...]*RingStats{&s.Uniform, &s.Vertex, &s.Staging}
	for i := range l.frames {
		for kind, ring := range l.frames[i].rings() {
			*kinds[kind] = RingStats{ring.Size(), max(kinds[kind].HighWater, ring.HighWater())}
		}
	}
	return s
}
