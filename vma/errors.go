package vma

import (
	"fmt"
	"strings"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// The errors of every vkdepot package wrap one of these, for [errors.Is].
var (
	// ErrInvalid is an argument that is wrong, or past a device limit.
	ErrInvalid = fault.ErrInvalid
	// ErrStale is a handle that is zero or whose resource is gone.
	ErrStale = fault.ErrStale
	// ErrUnsupported is a format, feature or version that the device lacks,
	// or that was not enabled.
	ErrUnsupported = fault.ErrUnsupported
	// ErrOutOfMemory is a lack of device or host memory. The library stays usable.
	ErrOutOfMemory = fault.ErrOutOfMemory
	// ErrTooManyObjects is the device's limit on allocations or samplers.
	ErrTooManyObjects = fault.ErrTooManyObjects
	// ErrInUse is an attempt to destroy something that others depend on.
	ErrInUse = fault.ErrInUse
	// ErrDeviceLost is final: all that is left to do is Close.
	ErrDeviceLost = fault.ErrDeviceLost
	// ErrDriver is any other failure of the driver.
	ErrDriver = fault.ErrDriver
	// ErrClosed is a use after Close.
	ErrClosed = fault.ErrClosed
	// ErrLeak matches a [LeakError].
	ErrLeak = fault.ErrLeak
)

var (
	errNoName  = fault.Invalid("the name is empty")
	errNoUsage = fault.Invalid("the usage is empty")
)

func opError(op string, err error) error { return fmt.Errorf("vma: %s: %w", op, err) }

func namedError(op, name string, err error) error { return fmt.Errorf("vma: %s %q: %w", op, name, err) }

func sizedError(op, name string, size uint64, err error) error {
	return fmt.Errorf("vma: %s %q (%v): %w", op, name, fault.Bytes(size), err)
}

// Leak is a resource that was still live at Close.
type Leak struct {
	Kind   string // "buffer", "image" and so on
	Name   string
	Size   uint64 // bytes, if it had memory
	Origin string // the file and line that created it, with Config.TrackOrigins
}

// LeakError lists what Close had to free. All of it is freed.
type LeakError struct{ Leaks []Leak }

func (e *LeakError) Error() string {
	const most = 20
	var b strings.Builder
	fmt.Fprintf(&b, "vma: %d leaked at Close:", len(e.Leaks))
	for _, leak := range e.Leaks[:min(len(e.Leaks), most)] {
		fmt.Fprintf(&b, "\n\t%s %q", leak.Kind, leak.Name)
		if leak.Size != 0 {
			fmt.Fprintf(&b, " (%v)", fault.Bytes(leak.Size))
		}
		if leak.Origin != "" {
			fmt.Fprintf(&b, " from %s", leak.Origin)
		}
	}
	if len(e.Leaks) > most {
		fmt.Fprintf(&b, "\n\tand %d more", len(e.Leaks)-most)
	}
	return b.String()
}

// Unwrap returns [ErrLeak].
func (e *LeakError) Unwrap() error { return ErrLeak }
