package texfile

import (
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// maxExtent bounds each side, and the layers times the faces. It is above what
// GPUs allow. As a volume has one layer, it keeps every size below 2^54 bytes,
// so that arithmetic on a checked Desc cannot overflow.
const maxExtent = 1 << 16

// checkShape refuses an extent that no Vulkan image has. It ignores Levels.
func (d *Desc) checkShape() error {
	switch {
	case min(d.Width, d.Height, d.Depth, d.Layers) < 1:
		return input.Damaged("its size is %dx%dx%d", d.Width, d.Height, d.Depth)
	case max(d.Width, d.Height, d.Depth) > maxExtent:
		return fault.Unsupported("%dx%dx%d is too large: the limit is %d texels a side; scale the image down", d.Width, d.Height, d.Depth, maxExtent)
	case d.Layers > maxExtent/d.Faces:
		return fault.Unsupported("%d layers are too many: the limit is %d; split the array", d.Layers, maxExtent/d.Faces)
	case d.Faces == 6 && (d.Width != d.Height || d.Volume):
		return input.Damaged("its cube faces are %dx%dx%d, not flat squares", d.Width, d.Height, d.Depth)
	case d.Volume && d.Layers > 1:
		return fault.Unsupported("an array of volumes, which Vulkan cannot hold; export each volume as a file of its own")
	}
	return nil
}

// checkSize refuses an image that decodes to more than limit.
func (d *Desc) checkSize(limit uint64) error {
	var size uint64
	for level := range d.Levels {
		size += d.imageSize(level, d.info().BlockBytes) * uint64(d.images())
	}
	if size > limit {
		return fault.Unsupported("%dx%d %v is too large: it decodes to %v and the limit is %v; scale the image down or raise MaxBytes",
			d.Width, d.Height, format.Format(d.Format), fault.Bytes(size), fault.Bytes(limit))
	}
	return nil
}
