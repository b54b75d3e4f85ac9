package main

// #include "bridge.h"
import "C"

import (
	"iter"
	"unsafe"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// The host's structs start with their size, which is that of the header it was
// compiled with: shorter than ours if that is older, and longer if newer.

// sizeUnit divides every struct's size, since each starts with a size_t.
const sizeUnit = int(unsafe.Sizeof(C.size_t(0)))

// hostBytes returns all of a struct, as the host knows it.
func hostBytes[T any](p *T, name string) []byte {
	size := *(*C.size_t)(unsafe.Pointer(need(p, name)))
	if size == 0 || size > C.BRIDGE_LARGEST_STRUCT || int(size)%sizeUnit != 0 {
		refuse(fault.Invalid("%s has a struct_size of %d; make it with VKDEPOT_INIT", name, size))
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), size)
}

func bytesOf[T any](p *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

// input returns a struct that has all of our fields. It must stay behind its
// pointer: a copy would show the host's user_data to the collector.
func input[T any](p *T, name string) *T {
	if p != nil && *(*uintptr)(unsafe.Pointer(p)) == unsafe.Sizeof(*p) {
		return p
	}
	return widen[T](hostBytes(p, name), name)
}

// inputOrDefault is input for a struct that may be null.
func inputOrDefault[T any](p *T, name string) *T {
	if p == nil {
		return new(T)
	}
	return input(p, name)
}

// inputs is input for an array, whose first element gives the stride.
func inputs[T any](p *T, count C.uint32_t, name string) iter.Seq2[int, *T] {
	return func(yield func(int, *T) bool) {
		if count == 0 {
			return
		}
		stride := len(hostBytes(p, name))
		for i := range int(count) {
			at := unsafe.Add(unsafe.Pointer(p), i*stride)
			if stride != int(unsafe.Sizeof(*p)) {
				at = unsafe.Pointer(widen[T](unsafe.Slice((*byte)(at), stride), name))
			}
			if !yield(i, (*T)(at)) {
				return
			}
		}
	}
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
