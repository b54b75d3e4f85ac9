package frame

import (
	"errors"
	"fmt"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// Errors wrap one of these, one of package vma's, or a context's.
var (
	// ErrOrder is a call at the wrong time, such as a second BeginFrame or a use of
	// a frame that has ended.
	ErrOrder = errors.New("call out of order")
	// ErrRingFull is a request that does not fit in the rest of a ring.
	ErrRingFull = errors.New("ring is full")
	// ErrBacklog is an upload that would pass Config.Backlog while a frame is
	// open. It succeeds once the frame has ended. It is also [Uploader.TryStage]
	// finding no room.
	ErrBacklog = errors.New("too many bytes wait for upload")
	// ErrAbandoned is a read-back whose commands were never submitted, or an
	// [Upload] that was cancelled.
	ErrAbandoned = errors.New("abandoned")
)

var (
	errEnded         = fault.New(ErrOrder, "the frame has ended")
	errTransferEnded = fault.New(ErrOrder, "the transfer scope has ended")
	errInTransfer    = fault.New(ErrOrder, "a transfer scope is open")
	errInCallback    = fault.New(ErrOrder, "not allowed in a release callback")
	errFrameOpen     = fault.New(ErrOrder, "a frame is being recorded")
)

func opError(op string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("frame: %s: %w", op, err)
}

func namedError(op, name string, err error) error {
	if err == nil || name == "" {
		return opError(op, err)
	}
	return fmt.Errorf("frame: %s %q: %w", op, name, err)
}
