package main

// #include "bridge.h"
import "C"

import (
	"sync"

	"github.com/vkdepot/vkdepot/renderer"
)

var version = sync.OnceValue(func() *C.char { return C.CString(renderer.Version()) })

//export vkdepot_version
func vkdepot_version() *C.const_char { return version() }
