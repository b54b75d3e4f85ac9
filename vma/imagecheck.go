package vma

import (
	"cmp"
	"errors"
	"fmt"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
)

// shapeOwnImageLocked is shapeImageLocked for an image that the allocator is to bind.
func (a *Allocator) shapeOwnImageLocked(desc *ImageDesc, info *cshim.ImageInfo) error {
	if f := desc.Flags & (sparseFlags | protectedFlag); f != 0 {
		return fault.Unsupported("the allocator binds no image with %v; create it yourself and call RegisterImage", f)
	}
	desc.Flags &^= disjointFlag // all the planes go in one allocation anyway
	return a.shapeImageLocked(desc, info)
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
	if err := cmp.Or(desc.checkFlags(a.gaps), a.checkFamilies(desc.Families)); err != nil {
		return err
	}
	if err := a.extendUsageLocked(desc); err != nil {
		return err
	}
	a.translateLocked(desc, info)
	if info.Kind.Sharing, info.Imported = a.sharingLocked(&desc.Placement); info.Kind.Sharing != cshim.Unshared {
		if err := a.device.Features.require(ExternalMemory); err != nil {
			return err
		}
	}
	return a.checkImageLimitsLocked(desc, info.Kind)
}

func (a *Allocator) checkImageLimitsLocked(d *ImageDesc, kind cshim.ImageKind) error {
	limits, known := a.imageLimits[kind]
	if !known {
		var err error
		if limits, err = a.shim.ImageLimits(kind); errors.Is(err, ErrUnsupported) {
			return fault.Unsupported("the device has no %s", d.describeKind(kind))
		} else if err != nil {
			return err
		}
		a.imageLimits[kind] = limits
	}
	most, largest := &limits.MaxExtent, min(limits.MaxResourceSize, a.largestSize())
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

func (d *ImageDesc) describeKind(kind cshim.ImageKind) string {
	text := fmt.Sprintf("%v %v image with usage %v", d.Type, format.Format(d.Format), d.Usage)
	if d.Flags != 0 {
		text += fmt.Sprint(" and flags ", d.Flags)
	}
	if kind.Sharing != cshim.Unshared {
		text += " in shared memory"
	}
	return text
}

// usageInLocked returns those of an image's usages that a format can serve.
func (a *Allocator) usageInLocked(usage ImageUsage, f vk.Format) ImageUsage {
	const color, depth = vk.FormatFeatureColorAttachmentBit, vk.FormatFeatureDepthStencilAttachmentBit
	has := vk.FormatFeatureFlagBits(a.formatFeaturesLocked(f))
	for _, u := range [...]struct {
		usage ImageUsage
		needs vk.FormatFeatureFlagBits // any of these
	}{
		{ImageSampled, vk.FormatFeatureSampledImageBit}, {ImageStorage, vk.FormatFeatureStorageImageBit},
		{ImageColorAttachment, color}, {ImageDepthAttachment, depth}, {ImageInputAttachment, color | depth},
	} {
		if has&u.needs == 0 {
			usage &^= u.usage
		}
	}
	return usage
}

// extendUsageLocked lets a mutable image have the usages that its own format lacks.
func (a *Allocator) extendUsageLocked(d *ImageDesc) error {
	if d.Flags&ImageMutableFormat == 0 {
		return nil
	}
	lacking := d.Usage &^ a.usageInLocked(d.Usage, d.Format)
	if lacking != 0 {
		d.Flags |= ImageExtendedUsage
	}
	for _, f := range d.ViewFormats {
		lacking &^= a.usageInLocked(d.Usage, f)
	}
	if lacking != 0 && d.ViewFormats != [3]vk.Format{} {
		return fault.Unsupported("neither %s nor any of its ViewFormats has usage %v on this device", d.format().Name, lacking)
	}
	return nil
}

// translateLocked narrows the default view to the usages that its format serves.
func (a *Allocator) translateLocked(d *ImageDesc, info *cshim.ImageInfo) {
	if d.translate(info); d.Flags&ImageExtendedUsage != 0 {
		if info.View.Usage = uint32(a.usageInLocked(d.Usage, d.Format) & viewUsages); info.View.Usage == 0 {
			info.View.Aspect = 0
		}
	}
}
