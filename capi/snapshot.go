package main

// #include "bridge.h"
import "C"

import (
	"bytes"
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
	return survey(h, func(d *depot) error {
		need(out, "snapshot")
		snapshot, err := d.snapshot()
		if err == nil {
			out.id = C.uint64_t(snapshots.add(snapshot))
		}
		return err
	})
}

func (d *depot) snapshot() (*report.Snapshot, error) {
	if d.Renderer != nil {
		return d.Snapshot()
	}
	dump, err := d.allocator.DumpJSON()
	if err != nil {
		return nil, err
	}
	return report.ParseDump(bytes.NewReader(dump))
}

//export vkdepot_dump_json
func vkdepot_dump_json(h C.vkdepot_context, out **C.char) C.vkdepot_result {
	return onMemory(h, func(d *depot) error {
		need(out, "json")
		dump, err := d.allocator.DumpJSON()
		if err == nil {
			store(out, C.CString(string(dump)))
		}
		return err
	})
}

//export vkdepot_parse_snapshot
func vkdepot_parse_snapshot(json C.const_data, size C.size_t, out *C.vkdepot_snapshot) C.vkdepot_result {
	return barrier(func() error {
		need(out, "snapshot")
		snapshot, err := report.ParseDump(bytes.NewReader(bytesAt(json, size, "json")))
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
		if snapshots.remove(uint64(h.id)) == nil {
			return errNoSnapshot
		}
		return nil
	})
}
