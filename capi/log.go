package main

// #include "bridge.h"
import "C"

import (
	"context"
	"fmt"
	"log/slog"
	"unsafe"
)

// hostLog passes each record to the host as one line: message key="value" ...
type hostLog struct {
	callback C.vkdepot_log_callback
	userData C.uintptr_t
	least    slog.Level
	group    string // the prefix of keys
	attrs    string // from WithAttrs, formatted
}

func (l hostLog) Enabled(_ context.Context, level slog.Level) bool { return level >= l.least }

func (l hostLog) WithGroup(name string) slog.Handler {
	l.group += name + "."
	return l
}

func (l hostLog) WithAttrs(attrs []slog.Attr) slog.Handler {
	for _, a := range attrs {
		l.add(a)
	}
	return l
}

func (l *hostLog) add(a slog.Attr) bool {
	if err, ok := a.Value.Any().(error); ok {
		a.Value = slog.StringValue(spell(err))
	}
	l.attrs += fmt.Sprintf(" %s%s=%q", l.group, a.Key, a.Value)
	return true
}

func (l hostLog) Handle(_ context.Context, record slog.Record) error {
	record.Attrs(l.add)
	line := C.CString(record.Message + l.attrs)
	defer C.free(unsafe.Pointer(line))
	C.vkd_bridge_log(l.callback, l.userData, C.vkdepot_log_level(record.Level), line)
	return nil
}
