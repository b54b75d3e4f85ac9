// Command capi is vkdepot's C library. It is built with -buildmode=c-archive or
// c-shared, and vkdepot.h is its interface and its documentation.
//
// Each exported function has the name and the types of its declaration in
// vkdepot.h, so the C compiler checks the two against each other. It runs inside
// [barrier], which turns errors and panics into a result and a message, and
// mostly inside [onMemory], [concurrent], [exclusive], [waiting] or [inRecording],
// which find the context and lock as little of it as they can.
//
// The calls that resolve a handle are in resolve.c, and read the copy that [mirror] keeps.
//
// C holds handles and mapped Vulkan memory, never a Go pointer. Go holds the
// host's user_data only as an integer, since it need not be a valid address.
package main

// #cgo linux LDFLAGS: -lpthread
import "C"

func main() {}
