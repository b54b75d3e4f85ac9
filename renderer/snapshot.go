package renderer

import (
	"bytes"

	"github.com/vkdepot/vkdepot/report"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// Snapshot describes all memory and the last 256 frames, for
// [report.Snapshot.WriteHTML]. It visits every allocation, so it is for tools
// rather than for each frame. It works inside a frame and after a device loss.
func (r *Renderer) Snapshot() (*report.Snapshot, error) {
	dump, err := r.allocator.DumpJSON()
	if err != nil {
		return nil, opError("snapshot", err)
	}
	s, err := report.ParseDump(bytes.NewReader(dump))
	if err != nil {
		return nil, opError("snapshot", err)
	}
	for i, budget := range r.allocator.AppendBudgets(nil) {
		s.Heaps[i].SpilledBytes = budget.SpilledBytes
	}
	frames, textures, buffers := r.loop.Stats(), r.textures.Stats(), r.buffers.Stats()
	s.Renderer = &report.Renderer{
		PagePools: []report.PagePool{
			reportPool(r.buffers.static.name, buffers.Static), reportPool(r.buffers.mapped.name, buffers.Mapped),
			reportPool("staging", frames.Reserved),
		},
		Buffers: r.buffers.report(),
		Rings: []report.Ring{
			{Name: "uniform", Size: frames.Uniform.Size, HighWater: frames.Uniform.HighWater},
			{Name: "vertex", Size: frames.Vertex.Size, HighWater: frames.Vertex.HighWater},
			{Name: "staging", Size: frames.Staging.Size, HighWater: frames.Staging.HighWater},
		},
		Submitted: uint64(frames.Submitted), Completed: uint64(frames.Completed),
		WaitingReleases: frames.Waiting, QueuedBytes: frames.QueuedBytes,
		Slots: textures.Slots, BuiltinSlots: min(textures.Slots, int(texture.SpecularSlot)+1), FreeSlots: textures.FreeSlots,
		TextureBytes: textures.Bytes, TextureBudget: textures.Budget, TextureBytesWanted: textures.WantedBytes,
		Frames: r.history.frames(r.totals()),
	}
	for _, status := range r.textures.All() {
		s.Renderer.Textures = append(s.Renderer.Textures, reportTexture(&status))
	}
	return s, nil
}

func reportPool(name string, s vma.PagePoolStats) report.PagePool {
	return report.PagePool{Name: name, Stats: report.Stats(s.MemoryStats), FullPages: s.FullPages, EmptyPages: s.EmptyPages}
}

func reportTexture(s *texture.Status) report.Texture {
	t := report.Texture{
		Name: s.Name, State: s.State.String(), Slot: int(s.Slot), Pinned: s.Pinned, Bytes: s.Bytes, Level: s.Level, Cause: s.Cause.String(),
	}
	if s.Reason != nil {
		t.Reason = s.Reason.Error()
	}
	if s.Bytes > 0 {
		t.Desc = s.Desc.String()
	}
	return t
}

var (
	typeNames = [...]string{Vertex: "vertex", Index: "index", Uniform: "uniform"}
	hintNames = [...]string{Static: "static", Dynamic: "dynamic", Streaming: "streaming", PersistentMapping: "persistent mapping"}
)

func (b *Buffers) report() (all []report.Buffer) {
	for _, buf := range b.table.All() {
		if buf.id != 0 {
			all = append(all, report.Buffer{
				Name: buf.name, Pool: b.pool(buf.hint).name, Type: typeNames[buf.kind], Hint: hintNames[buf.hint], Size: buf.info.Size,
			})
		}
	}
	return all
}
