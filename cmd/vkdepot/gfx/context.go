package gfx

import (
	"fmt"
	"runtime"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/vma"
)

// Context makes objects on one device, and owns them.
type Context struct {
	device vma.Device
	live   []*object // oldest first
}

// New starts a context. Close it before the device.
func New(device vma.Device) (*Context, error) {
	g := &Context{device: device}
	table.Lock()
	defer table.Unlock()
	if err := g.bindLocked(); err != nil {
		return nil, fmt.Errorf("gfx: load Vulkan: %w", err)
	}
	return g, nil
}

// Close destroys the objects that are left, which the GPU must be done with.
func (g *Context) Close() {
	for len(g.live) > 0 {
		g.live[len(g.live)-1].Destroy()
	}
}

// object is the part that all of a context's objects share.
type object struct {
	g       *Context
	destroy func(vk.Device)
}

// Destroy frees the object ahead of [Context.Close]. The GPU must be done with
// it. A second Destroy does nothing.
func (o *object) Destroy() {
	g := o.g
	if i := slices.Index(g.live, o); i >= 0 {
		g.live = slices.Delete(g.live, i, i+1)
		g.call(func() { o.destroy(g.device.Device) })
	}
}

func (g *Context) own(destroy func(vk.Device)) *object {
	o := &object{g, destroy}
	g.live = append(g.live, o)
	return o
}

// create runs a Vulkan function that makes something, and names its failure.
func (g *Context) create(what string, do func(vk.Device, *runtime.Pinner) vk.Result) error {
	var result vk.Result
	g.callStill(func(pins *runtime.Pinner) { result = do(g.device.Device, pins) })
	kind := vma.ErrDriver
	switch result {
	case vk.Success:
		return nil
	case vk.ErrorOutOfHostMemory, vk.ErrorOutOfDeviceMemory:
		kind = vma.ErrOutOfMemory
	case vk.ErrorDeviceLost:
		kind = vma.ErrDeviceLost
	}
	return fmt.Errorf("gfx: create %s: %w (VkResult %d)", what, kind, result)
}
