package renderer

import (
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/report"
	"github.com/vkdepot/vkdepot/vma"
)

// historyLength is about four seconds of frames at 60 Hz.
const historyLength = 256

// history keeps the recent frames for the report, in a fixed ring.
type history struct {
	samples [historyLength]sample
	count   uint64
}

// sample is taken as a frame begins.
type sample struct {
	blockBytes, allocationBytes uint64
	totals
}

// totals only grow, so a frame's share is the difference of two samples.
type totals struct {
	uploadedBytes, textureUploads, evictions uint64
}

func (r *Renderer) totals() (t totals) {
	_, t.uploadedBytes = door.LoopTotals(r.loop)
	t.textureUploads, t.evictions = door.TextureTotals(r.textures)
	return t
}

func (h *history) record(budgets []vma.Budget, now totals) {
	s := &h.samples[h.count%historyLength]
	*s = sample{totals: now}
	for i := range budgets {
		s.blockBytes += budgets[i].BlockBytes
		s.allocationBytes += budgets[i].AllocationBytes
	}
	h.count++
}

// frames lists the samples, oldest first. The last one runs until now.
func (h *history) frames(now totals) (frames []report.Frame) {
	for i := h.count - min(h.count, historyLength); i < h.count; i++ {
		s, end := &h.samples[i%historyLength], now
		if i+1 < h.count {
			end = h.samples[(i+1)%historyLength].totals
		}
		frames = append(frames, report.Frame{
			Number: i + 1, BlockBytes: s.blockBytes, AllocationBytes: s.allocationBytes,
			UploadedBytes:  end.uploadedBytes - s.uploadedBytes,
			TextureUploads: end.textureUploads - s.textureUploads, Evictions: end.evictions - s.evictions,
		})
	}
	return frames
}
