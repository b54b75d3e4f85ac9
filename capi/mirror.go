package main

// #include "mirror.h"
import "C"

import (
	"sync/atomic"
	"unsafe"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/door"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/vma"
)

// These compile only while C and Go agree on sizes.
var (
	_ [C.MIRROR_CHUNK]byte               = [handle.MirrorChunk]byte{}
	_ [C.sizeof_vkdepot_buffer_info]byte = [unsafe.Sizeof(door.Buffer{})]byte{}
)

// mirror keeps a context's vkd_mirror, which mirror.h describes.
type mirror struct {
	door.Tables
	c       *C.vkd_mirror // nil if the context has none
	context uint64
}

// open finds the entries empty, since closing an allocator removes all its handles.
func (m *mirror) open(context C.vkdepot_context, a *vma.Allocator) {
	if m.Tables, m.c, m.context = door.TablesOf(a), C.vkd_mirror_of(context), uint64(context.id); m.c == nil {
		return
	}
	m.Lock.Lock()
	defer m.Lock.Unlock()
	m.Buffers.SetMirror(m.of(C.MIRROR_BUFFERS, C.sizeof_vkdepot_buffer_info, m.FillBuffer))
	// A handle that is being shown is live, so resolving it cannot fail.
	m.Images.SetMirror(m.of(C.MIRROR_IMAGES, C.sizeof_vkdepot_image_info, func(h uint64, entry unsafe.Pointer) {
		im, _ := a.Image(vma.Image(h))
		store((*C.vkdepot_image_info)(entry), imageInfoOf(&im))
	}))
	m.Views.SetMirror(m.of(C.MIRROR_VIEWS, C.sizeof_vkd_object_entry, fillObject(a.View)))
	m.Samplers.SetMirror(m.of(C.MIRROR_SAMPLERS, C.sizeof_vkd_object_entry, fillObject(a.Sampler)))
	m.BufferViews.SetMirror(m.of(C.MIRROR_BUFFER_VIEWS, C.sizeof_vkd_object_entry, fillObject(a.BufferView)))
	atomic.StoreUint64((*uint64)(&m.c.context), m.context)
}

func (m *mirror) of(kind int, entrySize uintptr, fill func(uint64, unsafe.Pointer)) *handle.Mirror {
	return &handle.Mirror{
		Chunks: m.c.chunks[kind][:], EntrySize: entrySize, Fill: fill,
		NewChunk: func(size uintptr) unsafe.Pointer { return C.calloc(1, C.size_t(size)) },
	}
}

func fillObject[H ~uint64, Object cshim.Handle](resolve func(H) (Object, error)) func(uint64, unsafe.Pointer) {
	return func(h uint64, entry unsafe.Pointer) {
		object, _ := resolve(H(h))
		(*C.vkd_object_entry)(entry).object = C.uint64_t(cshim.Raw(object))
	}
}

// close sends all later lookups to Go. It leaves the mirror alone if that has passed on.
func (m *mirror) close() {
	if m.c != nil {
		atomic.CompareAndSwapUint64((*uint64)(&m.c.context), m.context, 0)
	}
}

// show puts a handle in the mirror.
func (m *mirror) show(table handle.Mirrored, h uint64) {
	if m.c != nil {
		m.Lock.Lock()
		defer m.Lock.Unlock()
		table.Show(h)
	}
}

// showBuffer is show for a buffer that the host has yet to be given. Until then only a
// move can change it, so one that is not movable needs no lock.
func (m *mirror) showBuffer(h vma.Buffer, isMovable bool) {
	if isMovable {
		m.show(m.Buffers, uint64(h))
	} else if m.c != nil {
		m.Buffers.Show(uint64(h))
	}
}

// showIfFree is show for a call that must not wait. A later one will try again.
func (m *mirror) showIfFree(table handle.Mirrored, h C.uint64_t) {
	if m.c != nil && m.Lock.TryLock() {
		defer m.Lock.Unlock()
		table.Show(uint64(h))
	}
}

// giveShown is give for a handle that C resolves.
func giveShown[H ~struct{ id C.uint64_t }, ID ~uint64](m *mirror, table handle.Mirrored, p *H, id ID, err error) error {
	if err == nil {
		m.show(table, uint64(id))
	}
	return give(p, id, err)
}
