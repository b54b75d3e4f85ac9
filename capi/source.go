package main

// #include "bridge.h"
import "C"

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// deepestSource bounds the nesting of parts, which ends a cycle.
const deepestSource = 4

// leaseOf converts a texture's source, and returns it as the manager takes it too.
func (d *depot) leaseOf(s *C.vkdepot_source) (*lease, texture.Source) {
	l := newLease(d.sourceOf(s, 0))
	if done, userData := s.done, address(&s.user_data); done != nil {
		l.done = func() { C.vkd_bridge_call(done, userData, C.BRIDGE_SEALED) }
	} else {
		l.awaited = borrows(s)
	}
	if l.slow {
		return l, texture.Slow(l)
	}
	return l, l
}

// borrows reports whether a valid source reads the host's memory or calls the host.
func borrows(s *C.vkdepot_source) bool {
	switch s.kind {
	case C.VKDEPOT_SOURCE_ARRAY, C.VKDEPOT_SOURCE_CUBE, C.VKDEPOT_SOURCE_MIPS:
		for _, part := range inputs(s.parts, s.part_count, "parts") {
			if borrows(part) {
				return true
			}
		}
		return false
	}
	return s.kind != C.VKDEPOT_SOURCE_FILE
}

// sourceOf converts a source, and reports whether it is slow. A lease hides its
// readers from the manager, so files are told the device here.
func (d *depot) sourceOf(s *C.vkdepot_source, depth int) (source texture.Source, slow bool) {
	d.checkReserved("source", s.reserved)
	if depth > 0 && s.done != nil {
		refuse(fault.Invalid("done is for a texture's whole source, and not for a part or for locked contents"))
	}
	switch s.kind {
	case C.VKDEPOT_SOURCE_FILE:
		path := text(s.path, "path")
		if path == "" {
			refuse(fault.Invalid("path is empty"))
		}
		source, slow = texture.File(path).With(fileOptionsOf(s)).For(d.allocator), true
	case C.VKDEPOT_SOURCE_BYTES:
		source, slow = texture.Bytes(bytesAt(s.data, s.size, "data")).With(fileOptionsOf(s)).For(d.allocator), true
	case C.VKDEPOT_SOURCE_BITMAP:
		source = bitmapOf(s)
	case C.VKDEPOT_SOURCE_RAW:
		source = texture.Raw(texture.Desc{
			Format: vk.Format(s.format), Type: enum[vma.ImageType](s._type), Swizzle: swizzleOf(s.swizzle),
			Width: int(s.width), Height: int(s.height), Depth: int(s.depth), Levels: int(s.levels), Layers: int(s.layers),
		}, bytesAt(s.data, s.size, "data"))
	case C.VKDEPOT_SOURCE_LOCKED:
		source = lockedSource{need(s.lock, "lock"), s.unlock, address(&s.user_data), d}
	case C.VKDEPOT_SOURCE_ARRAY, C.VKDEPOT_SOURCE_CUBE, C.VKDEPOT_SOURCE_MIPS:
		source, slow = d.compositeOf(s, depth)
	default:
		refuse(fault.Invalid("there is no source of kind %d", s.kind))
	}
	if s.generate_mips != 0 {
		source = texture.GenerateMips(source)
	}
	return source, slow || s.slow != 0
}

func (d *depot) compositeOf(s *C.vkdepot_source, depth int) (_ texture.Source, slow bool) {
	if depth == deepestSource {
		refuse(fault.Invalid("parts nest more than %d deep", deepestSource))
	}
	var parts []texture.Source
	for _, p := range inputs(s.parts, s.part_count, "parts") {
		part, isSlow := d.sourceOf(p, depth+1)
		parts, slow = append(parts, part), slow || isSlow
	}
	switch {
	case s.kind == C.VKDEPOT_SOURCE_ARRAY:
		return texture.Array(parts...), slow
	case s.kind == C.VKDEPOT_SOURCE_MIPS:
		return texture.Mips(parts...), slow
	case len(parts) != 6:
		refuse(fault.Invalid("a cube has 6 parts, not %d", len(parts)))
	}
	return texture.Cube([6]texture.Source(parts)), slow
}

func colorSpaceOf(s *C.vkdepot_source) texfile.ColorSpace {
	if s.color_space > C.VKDEPOT_COLOR_SPACE_LINEAR {
		refuse(fault.Invalid("there is no colour space %d", s.color_space))
	}
	return texfile.ColorSpace(s.color_space)
}

func fileOptionsOf(s *C.vkdepot_source) texfile.Options {
	if s.transcode >= 2*C.VKDEPOT_TRANSCODE_ETC2 {
		refuse(fault.Invalid("transcode has the unknown bits %#x", s.transcode))
	}
	return texfile.Options{ColorSpace: colorSpaceOf(s), MaxBytes: uint64(s.max_bytes), Transcode: texfile.Families(s.transcode)}
}

func bitmapOf(s *C.vkdepot_source) *texture.Bitmap {
	return &texture.Bitmap{
		Pixels: bytesAt(s.data, s.size, "data"), Width: int(s.width), Height: int(s.height), Stride: int(s.stride),
		Layout: enum[texture.Layout](s.layout), SRGB: colorSpaceOf(s) == texfile.SRGB,
	}
}
