package texfile

import (
	"errors"
	"fmt"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// Every refusal wraps ErrInvalid or ErrUnsupported. A failure of the
// io.ReaderAt wraps neither, and the call may be tried again.
var (
	// ErrInvalid reports a damaged file or a bad argument.
	ErrInvalid = fault.ErrInvalid
	// ErrUnsupported reports a file that may be sound but does not load here,
	// because of its encoding or its size.
	ErrUnsupported = fault.ErrUnsupported
	// ErrNotTexture reports an empty or foreign file, which a caller that
	// walks a folder may skip. It matches ErrInvalid too. A file that was
	// meant to be a texture, such as a truncated one, a Git LFS pointer
	// or a picture in a format that does not load, does not match it.
	ErrNotTexture = fault.Invalid("not a texture file")
)

var (
	errForeign     = fmt.Errorf("%w: its content is not KTX2, KTX, DDS, PNG, JPEG, TGA, WebP, BMP or Radiance HDR; convert it to one of those", ErrNotTexture)
	errPartialCube = fault.Unsupported("a partial cube map, which Vulkan cannot hold; export all six faces")
)

// unknownFormat refuses a texel format that does not load.
func unknownFormat(format string, args ...any) error {
	return fault.Unsupported("%s is not supported; export the texture as BC1 to BC7, RGBA8 or a float format", fmt.Sprintf(format, args...))
}

// isRefusal tells a fault of the file from a failure of its reader.
func isRefusal(err error) bool { return errors.Is(err, ErrInvalid) || errors.Is(err, ErrUnsupported) }
