// The names that the manual's Go takes for granted. A snippet can declare one
// again, and an import need not be used.
package snippet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"sync"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/report"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

func check(error)                      {}
func must[T any](value T, err error) T { return value }

var (
	ctx context.Context
	err error
	dev *renderer.Device
	r   *renderer.Renderer
	f   renderer.Frame
)

// Resources and their data.
var (
	mesh             renderer.Buffer
	paint            texture.ID
	image            vma.Image
	particles        vma.Buffer
	desc             vma.BufferDesc
	vertices, pixels []byte
	levelSizes       []uint64
	width, height    int
	level            int
	format           vk.Format
)

// The engine's own.
var (
	running                       func() bool
	draw                          func(vk.CommandBuffer, renderer.Binding, frame.Slice, uint32)
	decode                        func(into []byte, level int)
	file                          io.Writer
	other                         *vma.Allocator
	computeDone                   vk.Semaphore
	n                             uint64
	graphicsFamily, computeFamily uint32
	cache                         struct {
		mu            sync.Mutex
		destroyOldest func(heap int, bytes uint64) bool
	}
)

// Presenting.
var (
	surfaceExtensions    []string
	swapchain            vk.Swapchain
	swapchainImage       vk.Image
	images               []vma.Image
	acquired, rendered   []vk.Semaphore
	drawScene            func(renderer.Frame, vma.Image)
	replaceSwapchain     func() error
	destroyOldSwapchains func()
)
