package main

import (
	"errors"
	"sync"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// lease is a source over the host's memory and callbacks, which can be ended. A
// worker may still hold a texture's source after the texture is released, and by
// then the host has freed what it points to.
//
// The source gets one call at a time. Opening and reading wait for their turn.
// Closing and ending happen on a frame's thread, so they never do: they are left
// as chores for whoever has the turn.
//
// Workers are outside any barrier, so a lease also stops their panics.
type lease struct {
	source texture.Source
	slow   bool
	// awaited says that the host frees the source once the call that ends it returns.
	awaited bool
	done    func()        // optional
	over    chan struct{} // closed after the last call of the source

	turn    sync.Mutex // held during each call of the source; guards readers
	readers map[*leasedReader]texture.Reader

	mu      sync.Mutex // guards the rest
	ended   bool
	chores  []func()
	desc    *texture.Desc // as last opened, or nil
	recalls int           // while above zero, Open answers from desc
}

var (
	errLeaseEnded = fault.New(vma.ErrStale, "the texture was released, or has another source")
	errReshaped   = errors.New("its source changed while it was opened")
)

func newLease(source texture.Source, slow bool) *lease {
	return &lease{source: source, slow: slow, over: make(chan struct{}), readers: map[*leasedReader]texture.Reader{}}
}

// Unwrap lets the manager see that a file has changed.
func (l *lease) Unwrap() texture.Source { return l.source }

func (l *lease) use(do func() error) error {
	l.turn.Lock()
	defer l.leave()
	l.mu.Lock()
	ended := l.ended
	l.mu.Unlock()
	if ended {
		return errLeaseEnded
	}
	return catch(do)
}

// leave does the chores and gives up the turn.
func (l *lease) leave() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(l.chores) > 0 {
		chore := l.chores[0]
		l.chores = l.chores[1:]
		l.mu.Unlock()
		_ = catch(func() error { chore(); return nil }) // its caller has gone on
		l.mu.Lock()
	}
	l.turn.Unlock()
}

// post has a chore done with the turn, and waits for no slow source.
func (l *lease) post(chore func()) {
	l.mu.Lock()
	l.chores = append(l.chores, chore)
	idle := l.turn.TryLock()
	l.mu.Unlock()
	if idle && l.slow {
		go l.leave()
	} else if idle {
		l.leave()
	}
}

func (l *lease) Open() (texture.Reader, error) {
	l.mu.Lock()
	desc, recalled := l.desc, l.recalls > 0
	l.mu.Unlock()
	if recalled && desc != nil {
		return &leasedReader{l, *desc}, nil
	}
	r := &leasedReader{lease: l}
	if err := l.use(func() (err error) { r.desc, err = r.open(); return err }); err != nil {
		return nil, err
	}
	return r, nil
}

// recall has Open wait for nothing until stop, by learning the description now.
// A reader then opens the source at its first Read.
func (l *lease) recall() (stop func(), err error) {
	count := func(n int) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.recalls += n
	}
	count(1)
	reader, err := l.Open()
	if err == nil {
		reader.Close()
	}
	return func() { count(-1) }, err
}

// remember sets what recall knows. Nil is for a source that may have changed.
func (l *lease) remember(desc *texture.Desc) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.desc = desc
}

// end closes the readers that are still open and then over, after any call that
// is under way. A second end does nothing.
func (l *lease) end() {
	l.mu.Lock()
	again := l.ended
	l.ended = true
	l.mu.Unlock()
	if again {
		return
	}
	l.post(func() {
		defer close(l.over)
		for r := range l.readers {
			r.close()
		}
		if l.done != nil {
			l.done()
		}
	})
}

func (l *lease) isOver() bool {
	select {
	case <-l.over:
		return true
	default:
		return false
	}
}

// await returns once the host may free an ended source. l may be nil.
func (l *lease) await() {
	if l != nil && l.awaited {
		<-l.over
	}
}

type leasedReader struct {
	lease *lease
	desc  texture.Desc
}

// open and close need the lease's turn.
func (r *leasedReader) open() (texture.Desc, error) {
	reader, err := r.lease.source.Open()
	if err != nil {
		return texture.Desc{}, err
	}
	desc := reader.Desc()
	r.lease.readers[r] = reader
	r.lease.remember(&desc)
	return desc, nil
}

func (r *leasedReader) close() {
	if reader := r.lease.readers[r]; reader != nil {
		delete(r.lease.readers, r)
		reader.Close()
	}
}

func (r *leasedReader) Desc() texture.Desc { return r.desc }

func (r *leasedReader) Read(dst []byte, level, layer int, offset uint64) error {
	return r.lease.use(func() error {
		if r.lease.readers[r] == nil {
			if desc, err := r.open(); err != nil {
				return err
			} else if desc != r.desc {
				r.close()
				return errReshaped
			}
		}
		return r.lease.readers[r].Read(dst, level, layer, offset)
	})
}

func (r *leasedReader) Close() { r.lease.post(r.close) }
