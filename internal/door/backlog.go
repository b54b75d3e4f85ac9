package door

import "errors"

// Backlog says what a call does when it finds the backlog full between frames. With
// the zero value it flushes the backlog and waits for that.
type Backlog struct {
	// CallerFlushes makes it fail instead with one of the errors below, so that its
	// caller can wait while it holds no lock, and then repeat the call.
	CallerFlushes bool
	// Flushed marks that repeat. A call can queue several copies, which together may
	// never fit, so all of them are taken now.
	Flushed bool
}

// What a full backlog needs.
var (
	ErrSubmitCopies  = errors.New("the queued copies must be submitted")
	ErrSubmitUpdates = errors.New("the texture updates must be submitted")
	ErrLoadTexture   = errors.New("the texture must be loaded")
)

// BacklogOf takes a *frame.Loop. The result is for that loop's goroutine.
var BacklogOf func(loop any) *Backlog
