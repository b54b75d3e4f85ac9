package frame

import (
	"fmt"

	"github.com/vkdepot/vkdepot/vma"
)

func (l *Loop) createRings(r *recording, index int) (err error) {
	limits := &l.shim.Limits
	create := func(kind string, size, alignment uint64, usage vma.BufferUsage, memory vma.MemoryUsage) (ring *Ring) {
		if err == nil {
			ring, err = newRing(l.allocator, vma.BufferDesc{
				Name: fmt.Sprintf("%s ring %d", kind, index), Size: size, Alignment: alignment,
				Usage: usage | vma.BufferTransferSrc, Memory: memory, Placement: coherent,
			})
		}
		return ring
	}
	var addressed vma.BufferUsage
	if l.features.Has(vma.DeviceAddress) {
		addressed = vma.BufferDeviceAddress
	}
	geometry, alignment := vma.BufferVertex|vma.BufferIndex|vma.BufferStorage|vma.BufferIndirect|l.config.VertexUsage, max(limits.StorageAlignment, 4)
	if l.features.Has(vma.DeviceAddress | vma.AccelerationStructure) {
		geometry |= vma.BufferAccelerationInput
	}
	if geometry&(vma.BufferUniformTexel|vma.BufferStorageTexel) != 0 {
		alignment = max(alignment, limits.TexelAlignment)
	}
	if geometry&vma.BufferUniform != 0 {
		alignment = max(alignment, limits.UniformAlignment)
	}
	r.uniform = create("uniform", l.config.UniformSize, max(limits.UniformAlignment, 16), vma.BufferUniform|addressed, vma.CPUToGPU)
	r.vertex = create("vertex", l.config.VertexSize, alignment, geometry|addressed, vma.CPUToGPU)
	r.staging = create("staging", l.config.StagingSize, max(limits.CopyOffsetAlignment, 4), 0, vma.Staging)
	return err
}

// Rings returns the rings of the frames whose [Frame.Index] is index, so that
// descriptor sets can name their buffers before the first frame. A ring keeps its
// buffer for the loop's life, unless Config.FollowMoves is set, and has room only
// during its frame. With an index that no frame has, the rings have no buffer.
func (l *Loop) Rings(index int) (uniform, vertex *Ring) {
	if index < 0 || index >= len(l.frames) || l.closed {
		return new(Ring), new(Ring)
	}
	return l.frames[index].uniform.lend(), l.frames[index].vertex.lend()
}
