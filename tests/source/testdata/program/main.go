// The smallest program that links every layer.
package main

import (
	"fmt"

	"github.com/vkdepot/vkdepot/renderer"
)

func main() {
	fmt.Println(renderer.New(nil, renderer.Config{}))
	fmt.Println(renderer.OpenDevice(renderer.DeviceOptions{}))
}
