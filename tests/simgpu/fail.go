package simgpu

// #include "simgpu.h"
import "C"

import (
	"fmt"

	vk "github.com/vulkan-go/vulkan"
)

const everyFunction = -1

// FailNth makes the nth call of function from now, counting from 1, return
// result instead of reaching the driver. Several failures can be armed at once.
//
// vk.ErrorDeviceLost is accepted only for functions that Vulkan lets return it:
// submits, waits, status queries and vkCreateDevice. It is sticky for that
// VkDevice: all of those report it from then on. Work already submitted, held
// or not, finishes first, so that tearing down is silent in the validation
// layer.
func (g *GPU) FailNth(function string, n int, result vk.Result) {
	g.fail(functionIndex(function), n, result, false)
}

// FailFrom is FailNth for the nth call and all later ones, until ClearFailures.
func (g *GPU) FailFrom(function string, n int, result vk.Result) {
	g.fail(functionIndex(function), n, result, true)
}

// FailCall is FailNth for the nth call of any function that can return result.
// A sweep runs its scenario once to read FallibleCalls, or LosableCalls for
// vk.ErrorDeviceLost, and then once for each n up to that.
func (g *GPU) FailCall(n int, result vk.Result) { g.fail(everyFunction, n, result, false) }

// ClearFailures disarms all failures and resets Failed. A lost device stays lost.
func (g *GPU) ClearFailures() { C.simgpu_clear_failures(g.c()) }

// Failed returns the first function that was made to fail, if any was. Polling
// makes the number of calls vary between runs, so a sweep's last n may miss.
func (g *GPU) Failed() (function string, ok bool) {
	index := C.simgpu_failed(g.c())
	if index < 0 {
		return "", false
	}
	return C.GoString(C.simgpu_function_name(index)), true
}

// FallibleCalls returns the number of calls since New that return a VkResult.
func (g *GPU) FallibleCalls() int {
	return int(C.simgpu_count_able_to_return(g.c(), C.int32_t(vk.ErrorOutOfHostMemory)))
}

// LosableCalls returns the number of calls since New that may report a lost device.
func (g *GPU) LosableCalls() int {
	return int(C.simgpu_count_able_to_return(g.c(), C.int32_t(vk.ErrorDeviceLost)))
}

// Count returns the number of calls of function since New, failed ones included.
func (g *GPU) Count(function string) int { return int(C.simgpu_count(g.c(), functionIndex(function))) }

func (g *GPU) fail(function C.int, n int, result vk.Result, persist bool) {
	if n < 1 || result == vk.Success {
		panic(fmt.Sprintf("simgpu: cannot fail call %d with result %d", n, result))
	}
	if function != everyFunction && !C.simgpu_can_return(function, C.int32_t(result)) {
		panic(fmt.Sprintf("simgpu: %s cannot return result %d", C.GoString(C.simgpu_function_name(function)), result))
	}
	C.simgpu_fail(g.c(), function, C.uint64_t(n), C.int32_t(result), C.bool(persist))
}

func functionIndex(name string) C.int {
	index := C.simgpu_function(cString(name))
	if index < 0 {
		panic(fmt.Sprintf("simgpu: %q is not an intercepted function", name))
	}
	return index
}
