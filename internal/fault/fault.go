// Package fault holds the sentinel errors that every layer wraps. Package vma
// exports and documents them; they live here so that code without cgo can
// return them too.
package fault

import (
	"errors"
	"fmt"
)

// The sentinels. See package vma for what each means.
var (
	ErrInvalid        = errors.New("invalid argument")
	ErrStale          = errors.New("stale or zero handle")
	ErrUnsupported    = errors.New("unsupported")
	ErrOutOfMemory    = errors.New("out of memory")
	ErrTooManyObjects = errors.New("too many objects")
	ErrInUse          = errors.New("still in use")
	ErrDeviceLost     = errors.New("device lost")
	ErrDriver         = errors.New("driver failure")
	ErrClosed         = errors.New("closed")
	ErrLeak           = errors.New("leak")
)

type cause struct {
	text string
	kind error
}

func (c *cause) Error() string { return c.text }
func (c *cause) Unwrap() error { return c.kind }

// New returns an error that matches kind under [errors.Is] and whose text is
// the formatted cause alone.
func New(kind error, format string, args ...any) error {
	return &cause{fmt.Sprintf(format, args...), kind}
}

// Invalid is New with ErrInvalid.
func Invalid(format string, args ...any) error { return New(ErrInvalid, format, args...) }

// Unsupported is New with ErrUnsupported.
func Unsupported(format string, args ...any) error { return New(ErrUnsupported, format, args...) }

// Bytes prints as a size for people: "100 B", "1.5 KiB", "64 MiB".
type Bytes uint64

func (b Bytes) String() string {
	if b < 1024 {
		return fmt.Sprintf("%d B", uint64(b))
	}
	size, unit := float64(b)/1024, 0
	for ; size >= 1024; size /= 1024 {
		unit++
	}
	return fmt.Sprintf("%.4g %ciB", size, "KMGTPE"[unit])
}

// WholeSize is VK_WHOLE_SIZE.
const WholeSize uint64 = 1<<64 - 1

// SizeFrom returns size, or for WholeSize what is left of total from offset on.
func SizeFrom(offset, size, total uint64) uint64 {
	if size == WholeSize {
		return total - min(offset, total)
	}
	return size
}

// CheckRange returns ErrInvalid unless size bytes at offset lie within total.
func CheckRange(offset, size, total uint64) error {
	if offset > total || size > total-offset {
		return Invalid("%d bytes at offset %d do not fit in %d", size, offset, total)
	}
	return nil
}
