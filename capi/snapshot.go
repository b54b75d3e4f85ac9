package main

// #include "bridge.h"
import "C"

import (
	"errors"
	"os"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/report"
	"github.com/vkdepot/vkdepot/vma"
)

var snapshots registry[report.Snapshot]

var errNoSnapshot = fault.New(vma.ErrStale, "the snapshot is released, or is no snapshot")

//export vkdepot_take_snapshot
func vkdepot_take_snapshot(h C.vkdepot_context, out *C.vkdepot_snapshot) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "snapshot")
		snapshot, err := d.Snapshot()
		if err == nil {
			out.id = C.uint64_t(snapshots.add(snapshot))
		}
		return err
	})
}

//export vkdepot_write_html
func vkdepot_write_html(h C.vkdepot_snapshot, path *C.const_char) C.vkdepot_result {
	return barrier(func() error {
		snapshot := snapshots.find(uint64(h.id))
		if snapshot == nil {
			return errNoSnapshot
		}
		file, err := os.Create(text(path, "path"))
		if err != nil {
			return err
		}
		return errors.Join(snapshot.WriteHTML(file), file.Close())
	})
}

//export vkdepot_release_snapshot
func vkdepot_release_snapshot(h C.vkdepot_snapshot) C.vkdepot_result {
	return barrier(func() error {
		if !snapshots.remove(uint64(h.id)) {
			return errNoSnapshot
		}
		return nil
	})
}
