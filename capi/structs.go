package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// The host's structs start with their size, which is that of the header it was
// compiled with: shorter than ours if that is older, and longer if newer.

const (
	// sizeUnit divides every struct's size, since each starts with a size_t.
	sizeUnit = int(unsafe.Sizeof(C.size_t(0)))
	// largestStruct tells a size from a field that was never set.
	largestStruct = 4096
)

// hostBytes returns all of a struct, as the host knows it.
func hostBytes[T any](p *T, name string) []byte {
	size := *(*C.size_t)(unsafe.Pointer(need(p, name)))
	if size == 0 || size > largestStruct || int(size)%sizeUnit != 0 {
		refuse(fault.Invalid("%s has a struct_size of %d; make it with VKDEPOT_INIT", name, size))
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), size)
}

func bytesOf[T any](p *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

// input returns a struct that has all of our fields. It must stay behind its
// pointer: a copy would show the host's user_data to the collector.
func input[T any](p *T, name string) *T { return widen[T](hostBytes(p, name), name) }

// inputOrDefault is input for a struct that may be null.
func inputOrDefault[T any](p *T, name string) *T {
	if p == nil {
		return new(T)
	}
	return input(p, name)
}

// inputs is input for an array, whose first element gives the stride.
func inputs[T any](p *T, count C.uint32_t, name string) (all []*T) {
	if count == 0 {
		return nil
	}
	stride := len(hostBytes(p, name))
	all = make([]*T, 0, min(count, 1024))
	for i := range int(count) {
		all = append(all, widen[T](unsafe.Slice((*byte)(unsafe.Add(unsafe.Pointer(p), i*stride)), stride), name))
	}
	return all
}

func widen[T any](host []byte, name string) *T {
	var known *T
	size := int(unsafe.Sizeof(*known))
	if len(host) < size {
		// Integers, so that the collector does not scan the copy.
		whole := (*T)(unsafe.Pointer(unsafe.SliceData(make([]C.size_t, size/sizeUnit))))
		copy(bytesOf(whole), host)
		return whole
	}
	for _, b := range host[size:] {
		if b != 0 {
			refuse(errNewerField(name))
		}
	}
	return (*T)(unsafe.Pointer(unsafe.SliceData(host)))
}

// checkReserved refuses a struct whose reserved fields, joined, are not zero. In the
// first header those were padding, which holds anything.
func (d *depot) checkReserved(name string, reserved C.uint32_t) {
	if reserved != 0 && !d.padded {
		refuse(errNewerField(name))
	}
}

func errNewerField(name string) error {
	return fault.Unsupported("%s sets a field that is reserved, or newer than this library", name)
}

// output is a struct of the host's that a call will fill.
type output[T any] []byte

func outputTo[T any](p *T, name string) output[T] { return hostBytes(p, name) }

// set fills the fields that both sides know, and zeroes any that only the host does.
func (o output[T]) set(value T) {
	fields := o[sizeUnit:]
	clear(fields[copy(fields, bytesOf(&value)[sizeUnit:]):])
}

// store fills an output that holds pointers. An assignment would show the
// collector whatever the host left there.
func store[T any](p *T, value T) { copy(bytesOf(p), bytesOf(&value)) }
