package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"strings"
	"sync"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// spell returns an error's text with the header's names in place of the Go API's. What
// the host wrote, which is in quotes or is a file's path, stays as it is.
func spell(err error) string {
	pieces, path := []string{strings.ReplaceAll(err.Error(), "\x00", " ")}, ""
	if file, ok := errors.AsType[*fs.PathError](err); ok && file.Path != "" {
		path = file.Op + " " + file.Path
		pieces = strings.Split(pieces[0], path)
	}
	s := spelling()
	for i, piece := range pieces {
		pieces[i] = s.token.ReplaceAllStringFunc(piece, func(token string) string {
			if name, ok := s.names[token]; ok {
				return name
			}
			return token
		})
	}
	return strings.Join(pieces, path)
}

type speller struct {
	token *regexp.Regexp // a quotation, a phrase or a word
	names map[string]string
}

// spelling is made at the first error, so that loading the library does not pay for it.
var spelling = sync.OnceValue(func() speller {
	names := maps.Clone(words)
	pattern := `"(?:[^"\\]|\\.)*"`
	for phrase, name := range phrases {
		names[phrase], pattern = name, pattern+`|\b`+regexp.QuoteMeta(phrase)
	}
	hump := regexp.MustCompile(`([a-z])([A-Z])`)
	add := func(prefix string, value fmt.Stringer) {
		if name := value.String(); name != "" && name != "YCbCr" && !strings.HasPrefix(name, "bit ") {
			names[name] = prefix + strings.ToUpper(hump.ReplaceAllString(name, "${1}_$2"))
		}
	}
	add("VKDEPOT_USE_", frame.AnyShader)
	for bit := range 32 {
		add("VKDEPOT_USE_", frame.Use(1)<<bit)
		add("VKDEPOT_FEATURE_", vma.Features(1)<<bit)
	}
	return speller{regexp.MustCompile(pattern + `|[\w/\\]+(?:\.\w+)*`), names}
})

var phrases = map[string]string{
	"vma: ": "", "frame: ": "", "texture: ": "", "texfile: ": "", "renderer: ": "", "report: ": "",

	"new: ": "create context: ", "new loop: ": "", "new manager: ": "", "new allocator: ": "create context: ",

	"it needs an allocator and a queue": "device.queue is null; give one, or set config.allocator_only",
	"leaked at Close":                   "leaked when the context was destroyed",
	"context deadline exceeded":         "the time is up",
	"context canceled":                  "the context is being destroyed",
	"not from RegisterImage":            "not from vkdepot_register_image_texture",
	"inside a Transfer":                 "inside a transfer",
	"loop's queue has no Lock":          "device has no lock_queue",
	"feature YCbCr":                     "feature VKDEPOT_FEATURE_YCBCR", // elsewhere it is a colour model
	"have a GBuffer":                    "have gbuffer_formats",
}

// words has the names that errors use, but for the uses and features that follow a rule.
var words = map[string]string{
	"Assume": "vkdepot_transfer_assume", "BeginFrame": "vkdepot_begin_frame", "BlitImage": "vkdepot_transfer_blit_image",
	"Collect": "vkdepot_collect", "Drain": "vkdepot_drain", "RegisterImage": "vkdepot_register_image",
	"Update": "vkdepot_update_managed_buffer", "Ensure": "vkdepot_ensure_managed_buffer",

	"Aspect": "aspect", "Config.Backlog": "vkdepot_config.backlog", "frame.Config.Backlog": "vkdepot_config.backlog",
	"DepthOnly": "depth_only", "Device": "device", "Instance": "instance", "PhysicalDevice": "physical_device",
	"AliasOffset": "alias_offset", "NoNewBlock": "no_new_block", "HeapLimits": "heap_limits",
	"MaxBytes": "max_bytes", "Memory": "memory", "Movable": "movable", "Offset": "offset", "Placement": "placement",
	"Placement.Export": "placement.exportable", "Stride": "stride", "To": "`to`", "ViewFormats": "view_formats",
	"APIVersion": "api_version", "ColorSpace": "color_space", "Families": "transcode",

	"Static": "VKDEPOT_HINT_STATIC", "vma.Nearest": "VKDEPOT_FILTER_NEAREST",
	"GPUOnly": "VKDEPOT_MEMORY_GPU_ONLY", "CPUToGPU": "VKDEPOT_MEMORY_CPU_TO_GPU",
	"GPUToCPU": "VKDEPOT_MEMORY_GPU_TO_CPU", "Staging": "VKDEPOT_MEMORY_STAGING",

	"BufferTransferSrc":         "VK_BUFFER_USAGE_TRANSFER_SRC_BIT",
	"BufferTransferDst":         "VK_BUFFER_USAGE_TRANSFER_DST_BIT",
	"BufferUniformTexel":        "VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT",
	"BufferStorageTexel":        "VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT",
	"BufferUniform":             "VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT",
	"BufferStorage":             "VK_BUFFER_USAGE_STORAGE_BUFFER_BIT",
	"BufferIndex":               "VK_BUFFER_USAGE_INDEX_BUFFER_BIT",
	"BufferVertex":              "VK_BUFFER_USAGE_VERTEX_BUFFER_BIT",
	"BufferIndirect":            "VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT",
	"BufferConditional":         "VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT",
	"BufferShaderBindingTable":  "VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR",
	"BufferDeviceAddress":       "VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT",
	"BufferAccelerationInput":   "VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR",
	"BufferAccelerationStorage": "VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR",
	"BufferSamplerDescriptors":  "VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT",
	"BufferResourceDescriptors": "VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT",
	"ImageTransferSrc":          "VK_IMAGE_USAGE_TRANSFER_SRC_BIT",
	"ImageTransferDst":          "VK_IMAGE_USAGE_TRANSFER_DST_BIT",
	"ImageSampled":              "VK_IMAGE_USAGE_SAMPLED_BIT",
	"ImageStorage":              "VK_IMAGE_USAGE_STORAGE_BIT",
	"ImageColorAttachment":      "VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT",
	"ImageDepthAttachment":      "VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT",
	"ImageTransient":            "VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT",
	"ImageInputAttachment":      "VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT",
	"ImageMutableFormat":        "VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT",
	"ImageCubeCompatible":       "VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT",
	"ImageArrayCompatible":      "VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT",
	"ImageBlockViews":           "VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT",
	"ImageExtendedUsage":        "VK_IMAGE_CREATE_EXTENDED_USAGE_BIT",
	"ImageSameAlias":            "VK_IMAGE_CREATE_ALIAS_BIT",
}
