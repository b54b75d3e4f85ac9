package frame

import (
	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/pixel"
	"github.com/vkdepot/vkdepot/vma"
)

// bufferPart is a checked range of a buffer, and how the engine uses it.
type bufferPart struct {
	span
	memory  span // the same, unless the buffer is an alias
	isAlias bool
	name    string
	use     Use
	usage   vma.BufferUsage
}

func newPart(object, offset, size uint64, use Use) bufferPart {
	s := span{object, offset, offset + size}
	return bufferPart{span: s, memory: s, use: use}
}

func (l *Loop) resolveBuffer(h vma.Buffer, offset, size uint64, needs vma.BufferUsage, use Use) (bufferPart, error) {
	info, err := l.allocator.Buffer(h)
	if kept, ok := l.queued.released[h]; ok && l.queued.isRecording {
		info, err = kept, nil
	}
	if err != nil {
		return bufferPart{}, err
	}
	part, err := partOf(&info, offset, size, needs, use)
	if err == nil {
		err = use.checkBuffer(l.features)
	}
	if err == nil && !l.queued.isRecording {
		err = l.uploader.checkFree(h, part.span)
	}
	return part, err
}

func partOf(info *vma.BufferInfo, offset, size uint64, needs vma.BufferUsage, use Use) (bufferPart, error) {
	size = fault.SizeFrom(offset, size, info.Size)
	part := newPart(cshim.Raw(info.Buffer), offset, size, use)
	part.name, part.usage = info.Name, info.Usage
	if info.Alias != 0 {
		part.isAlias = true
		part.memory = span{uint64(info.Alias), info.AliasOffset + part.start, info.AliasOffset + part.end}
	}
	err := fault.CheckRange(offset, size, info.Size)
	if err == nil && info.Usage&needs == 0 {
		err = fault.Invalid("it was created without usage %v", needs)
	}
	return part, err
}

func (p *bufferPart) barrier(from, to Use) cshim.Command {
	c := cshim.Command{Kind: cshim.BufferBarrier, Dst: p.object, DstOffset: p.start, Size: p.end - p.start}
	c.Before, c.After = from.before(), to.after()
	if to&shaderUses != 0 && p.usage&vma.BufferUniform != 0 {
		c.After.Access |= cshim.AccessUniformRead
	}
	if to&shaderUses != 0 && p.usage&(vma.BufferSamplerDescriptors|vma.BufferResourceDescriptors) != 0 {
		c.After.Access |= cshim.AccessDescriptorRead
	}
	return c
}

// guard brackets a transfer on a buffer. Buffers are not tracked, so the
// barrier before it waits for the engine's use and for any earlier transfer.
func (r *recorder) guard(p *bufferPart, during Use) {
	r.before = append(r.before, p.barrier(p.use|CopyDestination, during))
	if during.writes() || p.use.writes() {
		r.after = append(r.after, p.barrier(during, p.use))
	}
}

func (r *recorder) copyBuffer(dst, src span) {
	r.work = append(r.work, cshim.Command{
		Kind: cshim.CopyBuffer, Src: src.object, SrcOffset: src.start, Dst: dst.object, DstOffset: dst.start, Size: dst.end - dst.start,
	})
}

// overwrite comes before a copy into an alias. A queued one has evicted the images already.
func (l *Loop) overwrite(memory span) {
	if l.recorder.fence(); !l.queued.isRecording {
		l.evictTenants(memory, nil)
	}
}

func (l *Loop) recordUpload(dst *bufferPart, src Slice) {
	if dst.isAlias {
		l.overwrite(dst.memory)
	}
	l.recorder.touch(dst.memory)
	l.recorder.guard(dst, CopyDestination)
	l.recorder.copyBuffer(dst.span, span{object: cshim.Raw(src.Buffer), start: src.Offset})
	l.uploaded += dst.end - dst.start
}

func (l *Loop) recordCopy(dst, src *bufferPart) {
	if dst.isAlias {
		l.overwrite(dst.memory)
	} else if src.isAlias {
		l.recorder.fence() // another buffer may have written it
	}
	l.recorder.touch(dst.memory, src.memory)
	l.recorder.guard(src, CopySource)
	l.recorder.guard(dst, CopyDestination)
	l.recorder.copyBuffer(dst.span, src.span)
}

// UploadBuffer copies data into a buffer at an offset. use is how the engine
// uses that range, before the copy and after it.
func (t Transfer) UploadBuffer(dst vma.Buffer, offset uint64, data []byte, use Use) error {
	if err := t.check(); err != nil {
		return opError("upload to buffer", err)
	}
	part, err := t.loop.resolveBuffer(dst, offset, uint64(len(data)), vma.BufferTransferDst, use)
	if err == nil && len(data) > 0 {
		var staged Slice
		if staged, err = t.Stage(uint64(len(data)), 0); err == nil {
			pixel.Copy(staged.Bytes, data)
			t.loop.recordUpload(&part, staged)
		}
	}
	return namedError("upload to buffer", part.name, err)
}

// BufferCopy describes a copy between ranges that do not overlap.
type BufferCopy struct {
	Dst, Src vma.Buffer
	// Size may be vma.WholeSize, for the rest of Src.
	DstOffset, SrcOffset, Size uint64
	// Use is how the engine uses both ranges, before the copy and after it.
	Use Use
}

func (l *Loop) resolveCopy(c *BufferCopy) (dst, src bufferPart, err error) {
	if src, err = l.resolveBuffer(c.Src, c.SrcOffset, c.Size, vma.BufferTransferSrc, c.Use); err != nil {
		return dst, src, namedError("copy from buffer", src.name, err)
	}
	c.Size = src.end - src.start
	dst, err = l.resolveBuffer(c.Dst, c.DstOffset, c.Size, vma.BufferTransferDst, c.Use)
	if err == nil && dst.memory.overlaps(src.memory) {
		err = fault.Invalid("the two ranges overlap")
	}
	return dst, src, namedError("copy to buffer", dst.name, err)
}

// CopyBuffer copies between buffers.
func (t Transfer) CopyBuffer(c BufferCopy) error {
	if err := t.check(); err != nil {
		return opError("copy buffer", err)
	}
	dst, src, err := t.loop.resolveCopy(&c)
	if err == nil && c.Size > 0 {
		t.loop.recordCopy(&dst, &src)
	}
	return err
}
