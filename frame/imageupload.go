package frame

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// UploadImage fills the first level of all layers from tightly packed data of
// exactly that size, and leaves the image ready for next. The planes of a video
// format follow each other, or the first comes alone.
func (t Transfer) UploadImage(dst vma.Image, data []byte, next Use) error {
	size := uint64(len(data))
	im, boxes, err := t.boxes(dst, []Region{{Layers: vma.All}}, size, next)
	var end uint64
	if err == nil {
		end = boxes[0].size()
	}
	if err == nil && im.format.Planar() && end < size {
		for rest := im.format.Aspect &^ format.Plane0; rest != 0 && err == nil; rest &= rest - 1 {
			var plane box
			plane, err = im.box(Region{Layers: vma.All, Aspect: vk.ImageAspectFlags(rest & -rest), Offset: end})
			boxes, end = append(boxes, plane), end+plane.size()
		}
	}
	if err == nil && end != size {
		err = fault.Invalid("the first level is %d bytes, not %d", end, size)
	}
	if err == nil {
		err = t.upload(&im, boxes, data, next)
	}
	return namedError("upload to image", im.Name, err)
}

// UploadRegions copies regions of data into an image, and leaves it ready for
// next. It serves for a prebuilt mip chain as for a single rectangle; the rest
// of the image keeps its contents. The regions must not overlap in the image,
// and need no alignment in data.
func (t Transfer) UploadRegions(dst vma.Image, data []byte, regions []Region, next Use) error {
	im, boxes, err := t.boxes(dst, regions, uint64(len(data)), next)
	if err == nil {
		err = t.upload(&im, boxes, data, next)
	}
	return namedError("upload to image", im.Name, err)
}

func (t Transfer) upload(im *target, boxes []box, data []byte, next Use) error {
	for i := range boxes {
		b := &boxes[i]
		staged, err := t.Stage(b.size(), t.loop.alignment(b.blockBytes))
		if err != nil {
			return err
		}
		b.pack(staged.Bytes, data, 0, b.rows)
		b.copy.Src, b.copy.SrcOffset = cshim.Raw(staged.Buffer), staged.Offset
	}
	t.loop.recordImageUpload(im, boxes, next)
	return nil
}

// CopyToImage is UploadRegions for data that was written straight into staging
// memory, from [Transfer.Stage] or [Loop.Reserve]. Each region is tightly
// packed, and starts at a multiple of its block size and of 4 within the buffer.
func (t Transfer) CopyToImage(dst vma.Image, src Slice, regions []Region, next Use) error {
	im, boxes, err := t.boxes(dst, regions, uint64(len(src.Bytes)), next)
	if err == nil && src.Buffer == vk.NullBuffer {
		err = fault.Invalid("the source has no buffer")
	}
	if err == nil {
		err = aim(boxes, cshim.Raw(src.Buffer), src.Offset)
	}
	if err == nil {
		t.loop.recordImageUpload(&im, boxes, next)
	}
	return namedError("copy to image", im.Name, err)
}

// boxes checks an upload from size bytes. The next call overwrites the result.
func (t Transfer) boxes(dst vma.Image, regions []Region, size uint64, next Use) (target, []box, error) {
	im, err := t.image(dst, CopyDestination, next)
	if err != nil {
		return im, nil, err
	}
	boxes, err := im.boxes(t.loop.boxes[:0], regions, size)
	if err == nil {
		t.loop.boxes = boxes
	}
	return im, boxes, err
}

// boxes appends the regions of an upload from size bytes, once checked.
func (im *target) boxes(boxes []box, regions []Region, size uint64) ([]box, error) {
	if len(regions) == 0 {
		return nil, fault.Invalid("there are no regions")
	}
	for i, r := range regions {
		b, err := im.box(r)
		if err == nil {
			err = b.fits(size)
		}
		if err != nil {
			return nil, err
		}
		boxes = append(boxes, b)
		if j := overlapped(boxes); j >= 0 {
			return nil, fault.Invalid("regions %d and %d overlap", j, i)
		}
	}
	return boxes, nil
}

// aim has boxes read from data that lies in a buffer already.
func aim(boxes []box, buffer, offset uint64) error {
	for i := range boxes {
		b := &boxes[i]
		b.copy.Src, b.copy.SrcOffset = buffer, offset+b.offset
		if b.stride != b.rowBytes || b.copy.SrcOffset%4 != 0 || b.copy.SrcOffset%uint64(b.blockBytes) != 0 {
			return fault.Invalid("region %d has a stride, or is misaligned at offset %d", i, b.copy.SrcOffset)
		}
	}
	return nil
}

// overlapped returns a box that the last one overlaps, or -1. It looks back
// only so far, to keep an upload of thousands of layers linear.
func overlapped(boxes []box) int {
	last := len(boxes) - 1
	for i := max(last-maxBatch, 0); i < last; i++ {
		if boxes[i].overlaps(&boxes[last]) {
			return i
		}
	}
	return -1
}

func (l *Loop) recordImageUpload(im *target, boxes []box, next Use) {
	l.acquire(im, CopyDestination)
	for i := range boxes {
		c := &boxes[i].copy
		c.Kind, c.Dst = cshim.CopyToImage, im.object
		l.recorder.work = append(l.recorder.work, *c)
		l.uploaded += boxes[i].size()
	}
	l.yield(im, CopyDestination, next)
}
