package gfx

import (
	"math"
	"runtime"
	"runtime/debug"
	"sync"

	vk "github.com/vulkan-go/vulkan"
)

// table is the state of vulkan-go's function table.
var table struct {
	sync.Mutex // held across every call of vulkan-go
	isLoaded   bool
	owner      *Context
}

// bindLocked points the table at the context's instance.
func (g *Context) bindLocked() error {
	if table.owner == g {
		return nil
	}
	if g.device.GetInstanceProcAddr != nil {
		vk.SetGetInstanceProcAddr(g.device.GetInstanceProcAddr)
	} else if err := vk.SetDefaultGetInstanceProcAddr(); err != nil {
		return err
	}
	if !table.isLoaded {
		if err := vk.Init(); err != nil {
			return err
		}
		table.isLoaded = true
	}
	if err := vk.InitInstance(g.device.Instance); err != nil {
		return err
	}
	table.owner = g
	return nil
}

// call runs vulkan-go functions whose arguments hold no slice of structs.
func (g *Context) call(do func()) {
	table.Lock()
	defer table.Unlock()
	_ = g.bindLocked() // New has shown that it succeeds
	do()
}

// callStill is call with the collector held off. vulkan-go leaves the C copy of
// a slice of structs to a finalizer, which can run while Vulkan reads it.
func (g *Context) callStill(do func(*runtime.Pinner)) {
	g.call(func() {
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
		defer debug.SetGCPercent(debug.SetGCPercent(-1))
		var pins runtime.Pinner
		defer pins.Unpin()
		do(&pins)
	})
}

// pin prepares a slice of plain values for a field of a struct. vulkan-go stores
// its address in C memory, which cgo allows only while it is pinned.
func pin[T any](pins *runtime.Pinner, values []T) []T {
	if len(values) == 0 {
		return nil
	}
	pins.Pin(&values[0])
	return values
}
