// Package engine tests the library under the techniques of a real engine, with
// synchronization validation on. Its own code is what vulkan-go cannot do.
package engine
