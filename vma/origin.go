package vma

import (
	"fmt"
	"runtime"
	"strings"
)

func (a *Allocator) noteOriginLocked(k key) {
	if a.origins != nil {
		a.origins[k] = caller()
	}
}

// caller returns the file and line of the nearest call from outside the library.
func caller() string {
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for {
		frame, more := frames.Next()
		if !inLibrary(frame.Function) || !more {
			return fmt.Sprintf("%s:%d", frame.File, frame.Line)
		}
	}
}

func inLibrary(function string) bool {
	rest, ours := strings.CutPrefix(function, "github.com/vkdepot/vkdepot/")
	layer, _, _ := strings.Cut(rest, ".")
	return ours && (layer == "vma" || layer == "frame" || layer == "texture" || layer == "renderer")
}
