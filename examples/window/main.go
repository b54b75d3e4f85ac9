// Window draws a turning, textured cube in a window that can be resized.
// Escape closes it.
package main

import (
	"context"
	"flag"
	"runtime"

	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/vkdepot/vkdepot/renderer"
)

// GLFW must be called from the process's first thread.
func init() { runtime.LockOSThread() }

func main() {
	validate := flag.Bool("validate", false, "turn on the validation layer")
	speed := flag.Float64("speed", 0.8, "how fast the cube turns, in radians a second")
	flag.Parse()

	check(glfw.Init())
	defer glfw.Terminate()
	glfw.WindowHint(glfw.ClientAPI, glfw.NoAPI)
	window := must(glfw.CreateWindow(640, 480, "vkdepot", nil, nil))
	window.SetKeyCallback(func(_ *glfw.Window, key glfw.Key, _ int, _ glfw.Action, _ glfw.ModifierKey) {
		if key == glfw.KeyEscape {
			window.SetShouldClose(true)
		}
	})

	dev := must(renderer.OpenDevice(renderer.DeviceOptions{
		InstanceExtensions: window.GetRequiredInstanceExtensions(),
		DeviceExtensions:   []string{"VK_KHR_swapchain"},
		Validate:           *validate,
	}))
	defer func() { check(dev.Close()) }()
	startVulkanGo(dev)

	r := must(renderer.New(dev, renderer.Config{Screen: renderer.ScreenConfig{DepthOnly: true}}))
	defer func() { check(r.Close()) }() // an error here names what was leaked
	chain := newSwapchain(dev, r, window)
	defer chain.close()
	cube := newCube(dev, r, chain.format.Format)
	defer cube.close()

	for !window.ShouldClose() {
		glfw.PollEvents()
		if !chain.fit() {
			glfw.WaitEvents() // the window is minimized
			continue
		}
		check(r.Screen().Resize(chain.width, chain.height)) // does nothing if the size is the same

		f := must(r.BeginFrame(context.Background()))
		image, ok := chain.acquire(f)
		if !ok {
			must(r.Submit(f)) // with nothing but its uploads
			continue
		}
		cube.draw(f, image, *speed*glfw.GetTime())
		chain.present(f)
	}
}
