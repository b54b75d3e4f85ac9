package main

import (
	"sync"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// lease is a source over the host's memory and callbacks, which can be ended. A
// worker may still hold a texture's source after the texture is released, and by
// then the host has freed what it points to.
//
// Workers are outside any barrier, so a lease also stops their panics.
type lease struct {
	mu      sync.Mutex     // held during each use of the source, and guards the fields
	source  texture.Source // nil once ended
	readers map[*leasedReader]texture.Reader
}

var errLeaseEnded = fault.New(vma.ErrStale, "the texture was released")

func newLease(source texture.Source) *lease {
	return &lease{source: source, readers: map[*leasedReader]texture.Reader{}}
}

func (l *lease) use(do func() error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.source == nil {
		return errLeaseEnded
	}
	return catch(do)
}

func (l *lease) Open() (leased texture.Reader, err error) {
	err = l.use(func() error {
		reader, err := l.source.Open()
		if err == nil {
			r := &leasedReader{l, reader.Desc()}
			l.readers[r], leased = reader, r
		}
		return err
	})
	return leased, err
}

// end waits for a use under way, and closes the readers that are still open.
func (l *lease) end() error {
	return l.use(func() error {
		l.source = nil
		for _, reader := range l.readers {
			reader.Close()
		}
		l.readers = nil
		return nil
	})
}

type leasedReader struct {
	lease *lease
	desc  texture.Desc
}

func (r *leasedReader) Desc() texture.Desc { return r.desc }

func (r *leasedReader) Read(dst []byte, level, layer int, offset uint64) error {
	return r.lease.use(func() error { return r.lease.readers[r].Read(dst, level, layer, offset) })
}

func (r *leasedReader) Close() {
	// An ended lease has closed the reader already.
	_ = r.lease.use(func() error {
		defer delete(r.lease.readers, r)
		r.lease.readers[r].Close()
		return nil
	})
}
