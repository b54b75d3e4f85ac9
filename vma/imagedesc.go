package vma

import (
	"cmp"
	"errors"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
)

// ImageType is the shape of an image, or of a view.
type ImageType uint8

// The image types.
const (
	Image2D ImageType = iota
	Image2DArray
	ImageCube
	ImageCubeArray // needs the feature CubeArrays
	Image3D
)

var viewTypes = [...]vk.ImageViewType{
	vk.ImageViewType2d, vk.ImageViewType2dArray, vk.ImageViewTypeCube, vk.ImageViewTypeCubeArray, vk.ImageViewType3d,
}

func (t ImageType) String() string {
	if t > Image3D {
		return "unknown"
	}
	return [...]string{"2D", "2D array", "cube", "cube array", "3D"}[t]
}

func (t ImageType) isCube() bool { return t == ImageCube || t == ImageCubeArray }

// unit returns the layers in one picture of this type.
func (t ImageType) unit() int {
	if t.isCube() {
		return 6
	}
	return 1
}

func (t ImageType) check(layers int, features Features) error {
	isArray := t == Image2DArray || t == ImageCubeArray
	switch {
	case t > Image3D:
		return fault.Invalid("unknown image type %d", t)
	case layers < 1 || layers%t.unit() != 0 || !isArray && layers != t.unit():
		return fault.Invalid("a %v image cannot have %d layers", t, layers)
	case t == ImageCubeArray:
		return features.require(CubeArrays)
	}
	return nil
}

// ImageUsage is a set of ways to use an image. The values are Vulkan's.
type ImageUsage uint32

// The usages of an image.
const (
	ImageTransferSrc     ImageUsage = 0x1
	ImageTransferDst     ImageUsage = 0x2
	ImageSampled         ImageUsage = 0x4
	ImageStorage         ImageUsage = 0x8
	ImageColorAttachment ImageUsage = 0x10
	ImageDepthAttachment ImageUsage = 0x20
	// ImageTransient marks an attachment whose contents never leave a render
	// pass. Prefer lazily allocated memory for it.
	ImageTransient       ImageUsage = 0x40
	ImageInputAttachment ImageUsage = 0x80

	attachmentUsages = ImageColorAttachment | ImageDepthAttachment | ImageInputAttachment
	viewUsages       = ImageSampled | ImageStorage | attachmentUsages
	allImageUsages   = ImageTransferSrc | ImageTransferDst | ImageTransient | viewUsages
)

// All, as a count of levels, asks an image for a full mip chain. As a view's
// count of levels or layers it means all that remain.
const All = -1

// Swizzle says where a view's red, green, blue and alpha come from. The zero
// Swizzle changes nothing.
type Swizzle [4]vk.ComponentSwizzle

// ImageDesc describes an image. Name, Format, Width, Height and Usage are
// required; the other counts default to 1, and a cube's Layers to 6.
type ImageDesc struct {
	Name                 string
	Format               vk.Format
	Type                 ImageType
	Width, Height, Depth int
	Levels               int
	Layers               int // counts each face of a cube
	Samples              int
	Usage                ImageUsage
	// Swizzle applies to all views, of an image that shaders only sample.
	Swizzle Swizzle
	// Movable lets defragmentation move the image, which changes its vk.Image
	// and views but not their handles. It adds both transfer usages.
	Movable   bool
	Placement Placement
	// Families are the queue families that share it.
	Families QueueFamilies
}

func (d *ImageDesc) fillDefaults() {
	d.Depth, d.Samples = cmp.Or(d.Depth, 1), cmp.Or(d.Samples, 1)
	d.Levels, d.Layers = cmp.Or(d.Levels, 1), cmp.Or(d.Layers, d.Type.unit())
	if d.Levels == All {
		d.Levels = format.FullChain(d.Width, d.Height, d.Depth)
	}
	if d.Movable {
		d.Usage |= ImageTransferSrc | ImageTransferDst
	}
}

func (d *ImageDesc) checkShape(features Features) error {
	planar := format.Format(d.Format) == format.Planar420
	switch {
	case d.Width < 1 || d.Height < 1 || d.Depth < 1:
		return fault.Invalid("the extent %dx%dx%d is empty", d.Width, d.Height, d.Depth)
	case d.Depth > 1 && d.Type != Image3D:
		return fault.Invalid("a %v image cannot have depth %d", d.Type, d.Depth)
	case d.Type.isCube() && d.Width != d.Height:
		return fault.Invalid("a cube's faces must be square, not %dx%d", d.Width, d.Height)
	case d.Levels < 1 || d.Levels > format.FullChain(d.Width, d.Height, d.Depth):
		return fault.Invalid("%dx%dx%d cannot have %d levels", d.Width, d.Height, d.Depth, d.Levels)
	case d.Samples < 1 || d.Samples > 64 || d.Samples&(d.Samples-1) != 0:
		return fault.Invalid("%d samples is not a power of two up to 64", d.Samples)
	case d.Samples > 1 && (d.Levels > 1 || d.Type > Image2DArray):
		return fault.Invalid("a multisampled image is 2D, with one level")
	case planar && (d.Type != Image2D || d.Levels > 1 || d.Samples > 1 || (d.Width|d.Height)&1 != 0 || d.Movable):
		return fault.Invalid("a 4:2:0 image is plain 2D, has even sides and is not movable")
	case planar:
		if err := features.require(YCbCr); err != nil {
			return err
		}
	}
	return d.Type.check(d.Layers, features)
}

func (d *ImageDesc) checkUsage(features Features) error {
	for _, s := range d.Swizzle {
		if s < vk.ComponentSwizzleIdentity || s > vk.ComponentSwizzleA {
			return fault.Invalid("unknown swizzle %d", s)
		}
	}
	switch {
	case d.Usage == 0 || d.Usage&^allImageUsages != 0:
		return fault.Invalid("usage %#x is empty or unknown", uint32(d.Usage))
	case d.Usage&ImageTransient != 0 && (d.Usage&attachmentUsages == 0 || d.Usage&^(ImageTransient|attachmentUsages) != 0):
		return fault.Invalid("a transient image is an attachment and nothing else")
	case d.Swizzle != Swizzle{} && d.Usage&(ImageStorage|attachmentUsages) != 0:
		return fault.Invalid("an attachment or storage image cannot be swizzled")
	case d.Samples > 1 && d.Usage&ImageStorage != 0:
		return features.require(MultisampledStorage)
	}
	return nil
}

// dataSize returns the bytes of a checked image, tightly packed.
func (d *ImageDesc) dataSize() (total uint64) {
	info := format.Format(d.Format).Info()
	for level := range d.Levels {
		size, _ := info.Size(format.LevelSide(d.Width, level), format.LevelSide(d.Height, level), format.LevelSide(d.Depth, level))
		total += size
	}
	return total * uint64(d.Layers*d.Samples)
}

func (d *ImageDesc) kind() cshim.ImageKind {
	kind := cshim.ImageKind{Format: int32(d.Format), Type: uint32(vk.ImageType2d), Usage: uint32(d.Usage)}
	if d.Type == Image3D {
		kind.Type = uint32(vk.ImageType3d)
	}
	if d.Type.isCube() {
		kind.Flags = uint32(vk.ImageCreateCubeCompatibleBit)
	}
	return kind
}

// viewAspect returns the aspect of the default view, or zero if there is none.
func (d *ImageDesc) viewAspect() format.Aspect {
	aspect := format.Format(d.Format).Info().Aspect
	switch {
	case d.Usage&viewUsages == 0 || aspect&format.Plane0 != 0:
		return 0
	case aspect == format.Depth|format.Stencil && d.Usage&viewUsages != ImageDepthAttachment:
		return format.Depth // a shader reads one aspect at a time
	}
	return aspect
}

func (d *ImageDesc) translate(info *cshim.ImageInfo) {
	info.Kind = d.kind()
	info.Width, info.Height, info.Depth = uint32(d.Width), uint32(d.Height), uint32(d.Depth)
	info.Levels, info.Layers, info.Samples = uint32(d.Levels), uint32(d.Layers), uint32(d.Samples)
	info.Families = uint32(d.Families)
	v := &info.View
	v.Format, v.Type, v.Aspect = int32(d.Format), uint32(viewTypes[d.Type]), uint32(d.viewAspect())
	v.Levels, v.Layers = info.Levels, info.Layers
	for i, s := range &d.Swizzle {
		v.Swizzle[i] = int32(s)
	}
}

// shapeImageLocked fills in desc's defaults, then checks and translates all
// but the placement.
func (a *Allocator) shapeImageLocked(desc *ImageDesc, info *cshim.ImageInfo) error {
	if err := a.checkNew(desc.Name); err != nil {
		return err
	}
	if _, err := lookUp(desc.Format); err != nil {
		return err
	}
	desc.fillDefaults()
	if err := desc.checkShape(a.device.Features); err != nil {
		return err
	}
	if err := desc.checkUsage(a.device.Features); err != nil {
		return err
	}
	if err := a.checkFamilies(desc.Families); err != nil {
		return err
	}
	desc.translate(info)
	return a.checkImageLimitsLocked(desc, info.Kind)
}

func (a *Allocator) checkImageLimitsLocked(d *ImageDesc, kind cshim.ImageKind) error {
	limits, known := a.imageLimits[kind]
	if !known {
		var err error
		if limits, err = a.shim.ImageLimits(kind); errors.Is(err, ErrUnsupported) {
			return fault.Unsupported("the device has no %v %v image with usage %#x", d.Type, format.Format(d.Format), kind.Usage)
		} else if err != nil {
			return err
		}
		a.imageLimits[kind] = limits
	}
	most, largest := &limits.MaxExtent, min(limits.MaxResourceSize, a.shim.Limits.MaxAllocationSize)
	switch {
	case d.Width > int(most[0]) || d.Height > int(most[1]) || d.Depth > int(most[2]):
		return fault.Invalid("%dx%dx%d is past the device's limit of %dx%dx%d", d.Width, d.Height, d.Depth, most[0], most[1], most[2])
	case d.Layers > int(limits.MaxArrayLayers):
		return fault.Invalid("%d layers is past the device's limit of %d", d.Layers, limits.MaxArrayLayers)
	case d.Levels > int(limits.MaxMipLevels):
		return fault.Invalid("%d levels is past the device's limit of %d", d.Levels, limits.MaxMipLevels)
	case uint32(d.Samples)&limits.SampleCounts == 0:
		return fault.Unsupported("the device has no %v image with %d samples", format.Format(d.Format), d.Samples)
	case d.dataSize() > largest:
		return fault.Invalid("%v is past the device's limit of %v", fault.Bytes(d.dataSize()), fault.Bytes(largest))
	}
	return nil
}
