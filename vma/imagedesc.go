package vma

import (
	"cmp"
	"math"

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
	Image1D
	Image1DArray
)

var viewTypes = [...]vk.ImageViewType{
	vk.ImageViewType2d, vk.ImageViewType2dArray, vk.ImageViewTypeCube, vk.ImageViewTypeCubeArray, vk.ImageViewType3d,
	vk.ImageViewType1d, vk.ImageViewType1dArray,
}

func (t ImageType) String() string {
	if t > Image1DArray {
		return "unknown"
	}
	return [...]string{"2D", "2D array", "cube", "cube array", "3D", "1D", "1D array"}[t]
}

func (t ImageType) dimensions() vk.ImageType {
	switch t {
	case Image1D, Image1DArray:
		return vk.ImageType1d
	case Image3D:
		return vk.ImageType3d
	}
	return vk.ImageType2d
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
	isArray := t == Image2DArray || t == ImageCubeArray || t == Image1DArray
	switch {
	case t > Image1DArray:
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

// The usages of an image. A bit that has no name here goes to the driver as it is.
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
	viewUsages       = ImageSampled | ImageStorage | attachmentUsages | shadingRateUsages
	transferUsages   = ImageTransferSrc | ImageTransferDst

	shadingRateUsages ImageUsage = 0x100 | 0x200 // a shading rate attachment, a fragment density map
)

// ImageFlags is a set of abilities that an image is created with. The values are Vulkan's.
type ImageFlags uint32

// The flags of an image. A bit that has no name here goes to the driver as it is.
const (
	// ImageMutableFormat lets views have any compatible format, and be of single
	// planes. It can cost the image its compression, which ViewFormats often avoids.
	ImageMutableFormat ImageFlags = 0x8
	// ImageCubeCompatible lets a 2D array have cube views.
	ImageCubeCompatible ImageFlags = 0x10
	// ImageArrayCompatible lets the slices of a 3D image be attached as layers.
	ImageArrayCompatible ImageFlags = 0x20
	// ImageBlockViews lets a compressed image have uncompressed views, with a
	// texel for each block. It implies ImageMutableFormat.
	ImageBlockViews ImageFlags = 0x80
	// ImageExtendedUsage allows usages that only its views' formats have. A
	// mutable image gets it when it needs it.
	ImageExtendedUsage ImageFlags = 0x100
	// ImageSameAlias has aliases with equal descriptions and offsets share their contents.
	ImageSameAlias ImageFlags = 0x400

	sparseFlags    ImageFlags = 0x1 | 0x2 | 0x4
	disjointFlag   ImageFlags = 0x200
	protectedFlag  ImageFlags = 0x800
	slicesAs2DFlag ImageFlags = 0x20000
)

// All, as a count of levels, asks an image for a full mip chain. As a view's
// count of levels or layers it means all that remain.
const All = -1

// Swizzle says where a view's red, green, blue and alpha come from. The zero
// Swizzle changes nothing.
type Swizzle [4]vk.ComponentSwizzle

// ImageDesc describes an image. Name, Format, Width, Height and Usage are
// required, but for the Height of a 1D image. The other counts default to 1, and
// a cube's Layers to 6.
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

	// ViewFormats are the other formats that its views will have, such as the
	// UNORM twin of an sRGB format. Any of them makes the image mutable. Each
	// usage needs only one of the formats to have it.
	ViewFormats [3]vk.Format
	Flags       ImageFlags
}

func (d *ImageDesc) format() *format.Info { return format.Format(d.Format).ImageInfo() }

func (d *ImageDesc) fillDefaults() {
	if d.Type.dimensions() == vk.ImageType1d {
		d.Height = cmp.Or(d.Height, 1)
	}
	if d.ViewFormats != [3]vk.Format{} || d.Flags&ImageBlockViews != 0 {
		d.Flags |= ImageMutableFormat
	}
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
	planar, chroma := d.format().Planar(), format.Format(d.Format).Plane(format.Plane1)
	switch {
	case d.Width < 1 || d.Height < 1 || d.Depth < 1:
		return fault.Invalid("the extent %dx%dx%d is empty", d.Width, d.Height, d.Depth)
	case d.Depth > 1 && d.Type != Image3D:
		return fault.Invalid("a %v image cannot have depth %d", d.Type, d.Depth)
	case d.Height > 1 && d.Type.dimensions() == vk.ImageType1d:
		return fault.Invalid("a %v image cannot have height %d", d.Type, d.Height)
	case d.hasCubeViews() && d.Width != d.Height:
		return fault.Invalid("a cube's faces must be square, not %dx%d", d.Width, d.Height)
	case d.Levels < 1 || d.Levels > format.FullChain(d.Width, d.Height, d.Depth):
		return fault.Invalid("%dx%dx%d cannot have %d levels", d.Width, d.Height, d.Depth, d.Levels)
	case d.Samples < 1 || d.Samples > 64 || d.Samples&(d.Samples-1) != 0:
		return fault.Invalid("%d samples is not a power of two up to 64", d.Samples)
	case d.Samples > 1 && (d.Levels > 1 || d.Type > Image2DArray || d.hasCubeViews()):
		return fault.Invalid("a multisampled image is 2D, with one level")
	case planar && (d.Type > Image2DArray || d.Levels > 1 || d.Samples > 1):
		return fault.Invalid("a multi-planar image is 2D, and has one level and one sample")
	case planar && (d.Width%chroma.StepX != 0 || d.Height%chroma.StepY != 0):
		return fault.Invalid("%s needs even sides where its chroma is halved, not %dx%d", d.format().Name, d.Width, d.Height)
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
	case d.Usage == 0:
		return errNoUsage
	case d.Usage&ImageTransient != 0 && (d.Usage&attachmentUsages == 0 || d.Usage&(transferUsages|ImageSampled|ImageStorage) != 0):
		return fault.Invalid("a transient image is an attachment and nothing else")
	case d.Swizzle != Swizzle{} && d.Usage&(ImageStorage|attachmentUsages) != 0:
		return fault.Invalid("an attachment or storage image cannot be swizzled")
	case d.Samples > 1 && d.Usage&ImageStorage != 0:
		return features.require(MultisampledStorage)
	}
	return nil
}

func (d *ImageDesc) hasCubeViews() bool { return d.Type.isCube() || d.Flags&ImageCubeCompatible != 0 }

func (d *ImageDesc) checkFlags(gaps cshim.Gaps) error {
	switch {
	case d.Flags&ImageCubeCompatible != 0 && (d.Type.dimensions() != vk.ImageType2d || d.Layers < 6):
		return fault.Invalid("%v needs a 2D image of six layers or more", ImageCubeCompatible)
	case d.Flags&ImageArrayCompatible != 0 && d.Type != Image3D:
		return fault.Invalid("%v needs a 3D image", ImageArrayCompatible)
	case d.Flags&ImageBlockViews != 0 && !d.format().Compressed():
		return fault.Invalid("%v needs a compressed format", ImageBlockViews)
	}
	for _, f := range d.ViewFormats {
		if f != 0 && !d.suits(f, format.Plane0) && !d.suits(f, format.Plane1) {
			return fault.Invalid("the view format %v is not compatible with %s", format.Format(f), d.format().Name)
		}
	}
	return cmp.Or(
		gaps.Check(cshim.ViewSwizzle, d.Swizzle != Swizzle{}),
		gaps.Check(cshim.View2DOn3D, d.Flags&ImageArrayCompatible != 0),
		gaps.Check(cshim.MultisampleArrays, d.Samples > 1 && d.Layers > 1),
	)
}

// suits reports whether a mutable image, or a plane of it, can be viewed in a format.
func (d *ImageDesc) suits(f vk.Format, aspect format.Aspect) bool {
	own, other := format.Format(d.Format).Plane(aspect).Format.ImageInfo(), format.Format(f).ImageInfo()
	if other == nil {
		return false
	}
	isBlockView := d.Flags&ImageBlockViews != 0 && other.Aspect == format.Color && !other.Compressed() && other.BlockBytes == own.BlockBytes
	return f == d.Format || own.Compatible(other) || isBlockView
}

// dataSize returns the bytes of a checked image, tightly packed, or the most that
// there can be if that overflows.
func (d *ImageDesc) dataSize() (total uint64) {
	for level := range d.Levels {
		size, fits := d.format().Size(format.LevelSide(d.Width, level), format.LevelSide(d.Height, level), format.LevelSide(d.Depth, level))
		size, allFit := format.Product(size, uint64(d.Layers), uint64(d.Samples))
		if total += size; !fits || !allFit || total < size {
			return math.MaxUint64
		}
	}
	return total
}

func (d *ImageDesc) kind() cshim.ImageKind {
	kind := cshim.ImageKind{Format: int32(d.Format), Type: uint32(d.Type.dimensions()), Usage: uint32(d.Usage), Flags: uint32(d.Flags)}
	if d.Type.isCube() {
		kind.Flags |= uint32(ImageCubeCompatible)
	}
	listed := kind.ViewFormats[:0]
	for _, f := range d.ViewFormats {
		if f != 0 && f != d.Format && !d.format().Planar() { // validation layers take a plane's format for a mistake
			listed = append(listed, int32(f))
		}
	}
	if len(listed) > 0 {
		kind.ViewFormats[len(listed)] = kind.Format
	}
	return kind
}

// viewAspect returns the aspect of the default view, or zero if there is none.
func (d *ImageDesc) viewAspect() format.Aspect {
	aspect := d.format().Aspect
	switch {
	case d.Usage&viewUsages == 0 || d.format().Planar():
		return 0
	case aspect == format.Depth|format.Stencil && d.Usage&viewUsages != ImageDepthAttachment:
		return format.Depth // a shader reads one aspect at a time
	}
	return aspect
}

// translate leaves out what depends on the device or on the placement.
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
