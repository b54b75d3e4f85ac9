package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/vkdepot/vkdepot/texture"
)

// leases holds a context's sources. It is safe for concurrent use.
type leases struct {
	mu      sync.Mutex
	current map[texture.ID]*lease
	ending  []*lease // that may not be over yet
}

// find returns nil for a texture that has no source.
func (s *leases) find(id texture.ID) *lease {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.current[id]
}

// replace gives a texture another lease, or none, and ends and returns its old one.
func (s *leases) replace(id texture.ID, next *lease) *lease {
	s.mu.Lock()
	old := s.current[id]
	if delete(s.current, id); next != nil {
		s.current[id] = next
	}
	if old != nil {
		if len(s.ending) == cap(s.ending) {
			s.ending = slices.DeleteFunc(s.ending, (*lease).isOver)
		}
		s.ending = append(s.ending, old)
	}
	s.mu.Unlock()
	if old != nil {
		old.end()
	}
	return old
}

// close ends all, and waits until they are over.
func (s *leases) close(ctx context.Context) error {
	s.mu.Lock()
	all := slices.AppendSeq(slices.Clone(s.ending), maps.Values(s.current))
	s.mu.Unlock()
	for _, l := range all {
		l.end()
	}
	for _, l := range all {
		select {
		case <-l.over:
		case <-ctx.Done():
			if !l.isOver() {
				return fmt.Errorf("%w: a worker is still in a call of a source", ctx.Err())
			}
		}
	}
	return nil
}
