package main

import "github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"

// The colours of the sheet and of the demo.
const (
	colorPage    canvas.Color = 0x14161d
	colorPanel   canvas.Color = 0x1d2029
	colorText    canvas.Color = 0xeceef4
	colorFaint   canvas.Color = 0x9aa1b5
	colorAccent  canvas.Color = 0xf9b248
	colorEvicted canvas.Color = 0x3f5a96
	colorFailure canvas.Color = 0x4a1d24
)
