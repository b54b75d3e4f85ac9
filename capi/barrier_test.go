package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/texture"
)

func TestBarrierStopsPanics(t *testing.T) {
	const internal = -17 // VKDEPOT_ERROR_INTERNAL
	if got := barrier(func() error { panic("a bug") }); got != internal {
		t.Errorf("result = %d, want %d", got, internal)
	}
}

type panickingSource struct{}

func (panickingSource) Open() (texture.Reader, error) { panic("a bug") }

func TestLeaseStopsPanics(t *testing.T) {
	l := newLease(panickingSource{}, false)
	if _, err := l.Open(); !errors.Is(err, errInternal) || !strings.Contains(err.Error(), "a bug") {
		t.Errorf("Open: %v, want an internal error that tells the panic", err)
	}
	if l.end(); !l.isOver() {
		t.Error("the lease cannot end after a panic")
	}
}
