package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// barrier runs the body of an exported function. No error or panic gets past it:
// each becomes a result, and the calling thread's message.
func barrier(body func() error) C.vkdepot_result {
	err := catch(body)
	if err == nil {
		return C.VKDEPOT_OK
	}
	C.vkd_bridge_set_message(C.CString(exportedCaller() + spell(err)))
	return resultOf(err)
}

// refusal is the panic of refuse.
type refusal struct{ error }

// refuse leaves an exported function with an error. It lets arguments be checked
// where they are read, which must be before the function changes anything.
func refuse(err error) { panic(refusal{err}) }

func catch(body func() error) (err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case refusal:
			err = p.error
		default:
			err = fmt.Errorf("%w: %v\n%s", errInternal, p, debug.Stack())
		}
	}()
	return body()
}

// exportedCaller returns the name of the running C function, as a prefix.
func exportedCaller() string {
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if _, name, ok := strings.Cut(f.Function[strings.LastIndexByte(f.Function, '.')+1:], "vkdepot_"); ok {
			return "vkdepot_" + name + ": "
		}
	}
	return ""
}
