// Package format is the table of texel formats and the size arithmetic over
// it. It needs no cgo, so the file readers share it with package vma.
package format

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"unicode"

	"github.com/vkdepot/vkdepot/internal/names"
)

// Format is a VkFormat value.
type Format int32

// Aspect is a VkImageAspectFlags value.
type Aspect uint32

// The aspects.
const (
	Color   Aspect = 0x01
	Depth   Aspect = 0x02
	Stencil Aspect = 0x04
	Plane0  Aspect = 0x10
	Plane1  Aspect = 0x20
	Plane2  Aspect = 0x40
)

var aspectNames = []names.Flag[Aspect]{
	{Bits: Color, Name: "colour"},
	{Bits: Depth, Name: "depth"},
	{Bits: Stencil, Name: "stencil"},
	{Bits: Plane0, Name: "plane 0"},
	{Bits: Plane1, Name: "plane 1"},
	{Bits: Plane2, Name: "plane 2"},
}

func (a Aspect) String() string { return names.Flags(a, aspectNames) }

// Kind is what a shader gets when it samples a format.
type Kind uint8

// The kinds.
const (
	Float Kind = iota // normalized or floating point
	SRGB              // floating point, decoded from sRGB
	Uint
	Sint
)

// Info describes a format. An uncompressed format has blocks of one texel.
type Info struct {
	Name string // without the VK_FORMAT_ prefix
	// BlockBytes is a block's size in a buffer. Depth and stencil are copied
	// apart, so for a format with both this is the size of the depth.
	BlockBytes              int
	BlockWidth, BlockHeight int
	Aspect                  Aspect
	Kind                    Kind
}

// Info returns the entry of a format that textures can have, or nil.
func (f Format) Info() *Info {
	if f < 0 || int(f) >= len(table) || table[f].Name == "" {
		return nil
	}
	return &table[f]
}

// ImageInfo is Info for all the formats that images can have.
func (f Format) ImageInfo() *Info {
	if info := f.Info(); info != nil {
		return info
	}
	return rare[f]
}

func (f Format) String() string {
	if info := f.ImageInfo(); info != nil {
		return info.Name
	}
	if f == 0 {
		return "UNDEFINED"
	}
	return fmt.Sprintf("VkFormat(%d)", int32(f))
}

// Compatible reports whether two formats are in one of Vulkan's compatibility
// classes, so that an image of one can have a view of the other.
func (i *Info) Compatible(other *Info) bool {
	class := func(i *Info) string { // a block format's name, up to how its numbers are read
		name := strings.TrimSuffix(i.Name, "_BLOCK")
		return name[:strings.LastIndexByte(name, '_')]
	}
	switch {
	case i.Aspect != Color || other.Aspect != Color:
		return i == other
	case i.Compressed() || other.Compressed():
		return class(i) == class(other)
	}
	return i.BlockBytes == other.BlockBytes
}

// HasChannelsOf reports whether two formats have as many channels, of the same sizes.
func (i *Info) HasChannelsOf(other *Info) bool {
	sizes := func(i *Info) []string {
		channels, _, _ := strings.Cut(i.Name, "_")
		return slices.Sorted(strings.FieldsFuncSeq(channels, unicode.IsLetter))
	}
	return slices.Equal(sizes(i), sizes(other))
}

// Compressed reports whether a block holds more than one texel.
func (i *Info) Compressed() bool { return i.BlockWidth > 1 }

// Integer reports whether shaders sample the format as integers.
func (i *Info) Integer() bool { return i.Kind == Uint || i.Kind == Sint }

// Blocks returns how many blocks cover width by height texels.
func (i *Info) Blocks(width, height int) (columns, rows int) {
	return (width-1)/i.BlockWidth + 1, (height-1)/i.BlockHeight + 1
}

// Size returns the bytes in a tightly packed box of texels. It reports false
// if a side is not positive or the size overflows.
func (i *Info) Size(width, height, depth int) (uint64, bool) {
	if width <= 0 || height <= 0 || depth <= 0 {
		return 0, false
	}
	columns, rows := i.Blocks(width, height)
	return Product(uint64(i.BlockBytes), uint64(columns), uint64(rows), uint64(depth))
}

// Product multiplies, and reports false on overflow.
func Product(factors ...uint64) (uint64, bool) {
	product := uint64(1)
	for _, f := range factors {
		high, low := bits.Mul64(product, f)
		if high != 0 {
			return 0, false
		}
		product = low
	}
	return product, true
}

// LevelSide returns a side's length at a mip level.
func LevelSide(side, level int) int { return max(side>>level, 1) }

// Count resolves a count of levels or layers. Zero is the usual count, and -1 or
// VK_REMAINING_MIP_LEVELS is all that remain.
func Count(count, usual, remaining int) int {
	switch int64(count) {
	case 0:
		return usual
	case -1, 1<<32 - 1:
		return remaining
	}
	return count
}

// FullChain returns the number of levels down to one texel.
func FullChain(width, height, depth int) int { return bits.Len(uint(max(width, height, depth))) }

// CanMakeMips reports whether a linear blit can shrink the format, given its
// VkFormatFeatureFlags on a device.
func (i *Info) CanMakeMips(features uint32) bool {
	const blitSrc, blitDst, linearFilter = 0x400, 0x800, 0x1000
	const needed = blitSrc | blitDst | linearFilter
	return i.Aspect == Color && !i.Compressed() && !i.Integer() && features&needed == needed
}
