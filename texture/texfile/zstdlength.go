package texfile

import (
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// checkZstdLength runs into the level's end, as the decoder would, if the blocks
// are cut short or cannot add up to size. It reads only their headers, so it
// gets there much sooner.
func checkZstdLength(level *input.Stream, size uint64) error {
	var most uint64
	for {
		head, err := level.Peek(zstd.HeaderMaxSize)
		if len(head) == 0 && err == io.EOF && most >= size {
			return nil
		}
		if len(head) == 0 {
			return err
		}
		var frame zstd.Header
		if err := frame.Decode(head); err != nil {
			return err
		}
		if err := level.Skip(uint64(frame.HeaderSize) + uint64(frame.SkippableSize)); err != nil {
			return err
		}
		if frame.Skippable {
			continue
		}
		frameMost, err := skipZstdBlocks(level)
		if err == nil && frame.HasCheckSum {
			err = level.Skip(4)
		}
		if err != nil {
			return err
		}
		if frame.HasFCS {
			frameMost = min(frameMost, frame.FrameContentSize)
		}
		most += frameMost
	}
}

// skipZstdBlocks passes over the blocks of a frame, and returns the most that
// they can inflate to.
func skipZstdBlocks(frame *input.Stream) (most uint64, err error) {
	const (
		isLast               = 1    // the lowest bit of a header
		repeated, compressed = 1, 2 // the types in the next two
	)
	for {
		head, err := frame.Peek(3)
		if err != nil {
			return 0, err
		}
		fields := uint64(le.Uint16(head)) | uint64(head[2])<<16
		stored, inflated := fields>>3, fields>>3
		switch fields >> 1 & 3 {
		case repeated:
			stored = 1
		case compressed:
			inflated = zstdBlockBytes
		}
		most += inflated
		if err := frame.Skip(3 + stored); err != nil || fields&isLast != 0 {
			return most, err
		}
	}
}
