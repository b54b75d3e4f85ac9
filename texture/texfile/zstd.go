package texfile

import (
	"bytes"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

const (
	// zstdBlockBytes is the most that a block holds. It takes at least 4 bytes.
	zstdBlockBytes = 128 << 10
	maxZstdRatio   = zstdBlockBytes / 4

	// usualZstdWindow serves compression levels up to 19, and maxZstdWindow all 22.
	usualZstdWindow = 8 << 20
	maxZstdWindow   = 128 << 20

	// zstdWindowOffset is the place of the window descriptor in a frame.
	zstdWindowOffset = 5
)

// newZstdDecoder returns a decoder for a level of size bytes. It starts no
// goroutine, so it needs no closing.
//
// The decoder allocates whatever window a frame asks for, and a writer that does
// not know the size in advance asks for its largest. No match can reach back
// further than the level is long, so the request is cut down to that.
func newZstdDecoder(compressed *input.Stream, size uint64) (io.Reader, error) {
	head := make([]byte, zstd.HeaderMaxSize)
	n, err := io.ReadFull(compressed, head)
	if n == 0 {
		return nil, err
	}
	head = head[:n]
	var frame zstd.Header
	if err := frame.Decode(head); err != nil {
		return nil, err
	}
	if frame.HasFCS && frame.FrameContentSize > size {
		return nil, fmt.Errorf("it inflates to more than its %d bytes", size)
	}

	window := frame.FrameContentSize
	if !frame.SingleSegment && !frame.Skippable {
		descriptor := &head[zstdWindowOffset]
		for *descriptor > 0 && zstdWindow(*descriptor-1) >= max(size, zstdBlockBytes) {
			*descriptor--
		}
		window = zstdWindow(*descriptor)
	}
	if window > maxZstdWindow {
		return nil, fault.Unsupported("its Zstandard window of %v is over the limit of %v; compress it without long-range mode",
			fault.Bytes(window), fault.Bytes(maxZstdWindow))
	}
	// Frames after the first are not cut down, only bounded.
	bound := min(max(window, size, usualZstdWindow), maxZstdWindow)
	return zstd.NewReader(io.MultiReader(bytes.NewReader(head), compressed),
		zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(bound))
}

// zstdWindow decodes a window descriptor: five bits of exponent, three of eighths.
func zstdWindow(descriptor byte) uint64 {
	return uint64(8+descriptor&7) << (7 + descriptor>>3)
}
