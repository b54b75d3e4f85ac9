package texture

import (
	"context"
	"log/slog"
	"math/bits"
)

// event is a bit, so that a texture can remember which it has logged.
type event uint8

const (
	eventMissing event = 1 << iota
	eventQueued
	eventUploaded
	eventDeferred
	eventDropped
	eventRejected
	eventDeleted
	eventReleased
)

var events = [...]struct {
	level   slog.Level
	message string
}{
	{slog.LevelInfo, "texture drawn while missing"},
	{slog.LevelDebug, "texture queued"},
	{slog.LevelDebug, "texture uploaded"},
	{slog.LevelDebug, "texture deferred"},
	{slog.LevelWarn, "texture load dropped"},
	{slog.LevelWarn, "texture rejected"},
	{slog.LevelDebug, "texture deleted"},
	{slog.LevelDebug, "texture released"},
}

func (m *Manager) log(tex *texture, e event, reason error) {
	if m.config.Logger != nil {
		m.logOnce(tex, e, reason)
	}
}

func (m *Manager) logOnce(tex *texture, e event, reason error) {
	if tex == nil || tex.logged&e != 0 {
		return
	}
	tex.logged |= e
	attrs := []slog.Attr{slog.String("texture", tex.name)}
	if reason != nil {
		attrs = append(attrs, slog.String("reason", reason.Error()))
	}
	row := events[bits.TrailingZeros8(uint8(e))]
	m.config.Logger.LogAttrs(context.Background(), row.level, row.message, attrs...)
}
