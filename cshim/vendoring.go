//go:build required

package cshim

// No build uses this file. It makes go mod vendor keep vulkan-go's headers,
// which are in a folder that vulkan-go itself does not import.
import _ "github.com/vulkan-go/vulkan/vulkan"
