package gfx

import "unsafe"

// Bytes returns the memory of a value that holds no pointers, for push
// constants and rings.
func Bytes[T any](value *T) []byte { return SliceBytes(unsafe.Slice(value, 1)) }

// SliceBytes is Bytes for a slice.
func SliceBytes[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}
