package cshim

// A program would otherwise need mingw-w64's C++, GCC and thread DLLs beside it.

// #cgo LDFLAGS: -static
import "C"
