package cshim

// #include "shim.h"
import "C"

import "github.com/vkdepot/vkdepot/internal/fault"

// PortabilityExtension marks a driver that lacks parts of Vulkan. It must be
// enabled wherever it is offered.
const PortabilityExtension = "VK_KHR_portability_subset"

// Gaps is a set of the features of [PortabilityExtension] that a device lacks.
type Gaps uint32

// The features that bear on resources.
const (
	ViewReinterpretation Gaps = C.VKD_VIEW_REINTERPRETATION
	ViewSwizzle          Gaps = C.VKD_VIEW_SWIZZLE
	View2DOn3D           Gaps = C.VKD_VIEW_2D_ON_3D
	MultisampleArrays    Gaps = C.VKD_MULTISAMPLE_ARRAYS
	LODBias              Gaps = C.VKD_LOD_BIAS
)

var gapNames = map[Gaps]string{
	ViewReinterpretation: "imageViewFormatReinterpretation", ViewSwizzle: "imageViewFormatSwizzle",
	View2DOn3D: "imageView2DOn3DImage", MultisampleArrays: "multisampleArrayImage", LODBias: "samplerMipLodBias",
}

// Gaps asks the device what it lacks.
func (d *Device) Gaps() (Gaps, error) {
	gaps, err := unpack(C.vkd_portability_gaps(d.c))
	return Gaps(gaps), err
}

// Check returns an error if one feature is needed and lacking.
func (g Gaps) Check(feature Gaps, isNeeded bool) error {
	if isNeeded && g&feature != 0 {
		return fault.Unsupported("the device is a portability subset without %s", gapNames[feature])
	}
	return nil
}
