// Package input reads the bytes of a texture file. It tells a file that is too
// short, which is a refusal, from a reader that fails, which is not.
package input

import (
	"fmt"
	"io"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// File is the caller's file.
type File struct {
	Reader io.ReaderAt
	Size   uint64
}

// Holds refuses a range, described by what, that runs past the end.
func (in File) Holds(what string, offset, length uint64) error {
	if offset > in.Size || length > in.Size-offset {
		return Truncated("%s takes %d bytes at offset %d, and the file has %d", what, length, offset, in.Size)
	}
	return nil
}

// Fill fills p from an offset.
func (in File) Fill(p []byte, offset uint64) error {
	if err := in.Holds("its header", offset, uint64(len(p))); err != nil {
		return err
	}
	switch n, err := in.Reader.ReadAt(p, int64(offset)); {
	case n == len(p):
		return nil
	case err == io.EOF:
		return Truncated("it ends before byte %d of %d", offset+uint64(len(p)), in.Size)
	case err == nil:
		return fmt.Errorf("read at offset %d: %w", offset, io.ErrNoProgress)
	default:
		return fmt.Errorf("read at offset %d: %w", offset, err)
	}
}

// EndsWith reports whether the file's last bytes are tail.
func (in File) EndsWith(tail string) (bool, error) {
	if in.Size < uint64(len(tail)) {
		return false, nil
	}
	last := make([]byte, len(tail))
	err := in.Fill(last, in.Size-uint64(len(tail)))
	return string(last) == tail, err
}

// Truncated refuses a file that holds less than its header promises.
func Truncated(format string, args ...any) error {
	return fault.Invalid("the file is truncated or its header is wrong: %s; copy or export it again", fmt.Sprintf(format, args...))
}

// Damaged refuses a file that breaks the rules of its container.
func Damaged(format string, args ...any) error {
	return fault.Invalid("the file is damaged: %s; export it again", fmt.Sprintf(format, args...))
}
