package vma

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
)

// FormatInfo describes a texel format. An uncompressed format has blocks of
// one texel.
type FormatInfo struct {
	Name string // without the VK_FORMAT_ prefix
	// BlockBytes is a block's size in a buffer. Depth and stencil are copied
	// apart, so for a format with both this is the size of the depth. Of a
	// multi-planar format it is a sample of the first plane.
	BlockBytes              int
	BlockWidth, BlockHeight int
	Aspect                  vk.ImageAspectFlags
	SRGB                    bool
	Integer                 bool // shaders sample it as integers
}

func lookUp(f vk.Format) (*format.Info, error) {
	if info := format.Format(f).ImageInfo(); info != nil {
		return info, nil
	}
	return nil, fault.Unsupported("%v is not in the format table", format.Format(f))
}

// DescribeFormat looks a format up. The table has the core colour, depth,
// stencil, compressed and multi-planar formats; whether a device has
// one is for [Allocator.FormatFeatures] to say.
func DescribeFormat(f vk.Format) (FormatInfo, error) {
	i, err := lookUp(f)
	if err != nil {
		return FormatInfo{}, opError("describe format", err)
	}
	return FormatInfo{
		i.Name, i.BlockBytes, i.BlockWidth, i.BlockHeight, vk.ImageAspectFlags(i.Aspect), i.Kind == format.SRGB, i.Integer(),
	}, nil
}

// DataSize returns the bytes in a tightly packed box of texels, or of one
// plane's samples. A size that overflows is an error.
func DataSize(f vk.Format, width, height, depth int) (uint64, error) {
	info, err := lookUp(f)
	if err != nil {
		return 0, opError("data size", err)
	}
	size, ok := info.Size(width, height, depth)
	if !ok {
		return 0, opError("data size", fault.Invalid("%dx%dx%d is empty or too large", width, height, depth))
	}
	return size, nil
}

// FormatFeatures returns what the device can do with images of a format. It
// is zero for a format that the device or the table lacks.
func (a *Allocator) FormatFeatures(f vk.Format) vk.FormatFeatureFlags {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.formatFeaturesLocked(f)
}

func (a *Allocator) formatFeaturesLocked(f vk.Format) vk.FormatFeatureFlags {
	if a.closed.Load() || format.Format(f).ImageInfo() == nil {
		return 0
	}
	features, known := a.features[f]
	if !known {
		features = vk.FormatFeatureFlags(a.shim.FormatFeatures(int32(f)))
		a.features[f] = features
	}
	return features
}
