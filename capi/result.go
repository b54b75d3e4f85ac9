package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"fmt"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

var (
	errInternal = errors.New("internal error")

	// results is searched in order, so the gravest of joined errors decides.
	results = [...]struct {
		err  error
		code C.vkdepot_result
	}{
		{errInternal, C.VKDEPOT_ERROR_INTERNAL},
		{vma.ErrDeviceLost, C.VKDEPOT_ERROR_DEVICE_LOST},
		{vma.ErrClosed, C.VKDEPOT_ERROR_CLOSED},
		{context.Canceled, C.VKDEPOT_ERROR_CLOSED}, // only destroying a context cancels
		{vma.ErrOutOfMemory, C.VKDEPOT_ERROR_OUT_OF_MEMORY},
		{vma.ErrTooManyObjects, C.VKDEPOT_ERROR_TOO_MANY_OBJECTS},
		{vma.ErrDriver, C.VKDEPOT_ERROR_DRIVER},
		{vma.ErrStale, C.VKDEPOT_ERROR_STALE},
		{vma.ErrInvalid, C.VKDEPOT_ERROR_INVALID},
		{vma.ErrUnsupported, C.VKDEPOT_ERROR_UNSUPPORTED},
		{vma.ErrInUse, C.VKDEPOT_ERROR_IN_USE},
		{vma.ErrLeak, C.VKDEPOT_ERROR_LEAK},
		{frame.ErrOrder, C.VKDEPOT_ERROR_ORDER},
		{frame.ErrRingFull, C.VKDEPOT_ERROR_RING_FULL},
		{frame.ErrBacklog, C.VKDEPOT_ERROR_BACKLOG},
		{frame.ErrAbandoned, C.VKDEPOT_ERROR_ABANDONED},
		{context.DeadlineExceeded, C.VKDEPOT_ERROR_TIMEOUT},
	}
)

func resultOf(err error) C.vkdepot_result {
	if err == nil {
		return C.VKDEPOT_OK
	}
	if host, ok := errors.AsType[*callbackError](err); ok {
		return host.code
	}
	for _, r := range results {
		if errors.Is(err, r.err) {
			return r.code
		}
	}
	return C.VKDEPOT_ERROR_IO // only the errors of files wrap no sentinel
}

// callbackError is a failure that a callback of the host's returned.
type callbackError struct {
	callback string
	code     C.vkdepot_result
}

func (e *callbackError) Error() string {
	return fmt.Sprintf("the %s callback returned %s", e.callback, C.GoString(C.vkdepot_result_name(e.code)))
}

// Is lets the layers below treat the host's code as they would their own error.
func (e *callbackError) Is(target error) bool {
	for _, r := range results {
		if r.err == target {
			return r.code == e.code
		}
	}
	return false
}
