package texture

import (
	"context"
	"log/slog"
)

type event uint8

const (
	eventMissing event = iota
	eventQueued
	eventUploaded
	eventDropped
	eventRejected
	eventDeleted
	eventReleased
	eventDeferred // with one more for each Cause
)

// events has a bit for each that a texture has logged.
type events uint32

var eventLines = [...]struct {
	level   slog.Level
	message string
}{
	eventMissing:  {slog.LevelInfo, "texture drawn while missing"},
	eventQueued:   {slog.LevelDebug, "texture queued"},
	eventUploaded: {slog.LevelDebug, "texture uploaded"},
	eventDropped:  {slog.LevelWarn, "texture load dropped"},
	eventRejected: {slog.LevelWarn, "texture rejected"},
	eventDeleted:  {slog.LevelDebug, "texture deleted"},
	eventReleased: {slog.LevelDebug, "texture released"},
	eventDeferred: {slog.LevelDebug, "texture deferred"},
}

// logger tells each event once for each texture.
type logger struct{ to *slog.Logger }

func (l logger) event(tex *texture, e event, reason error) {
	switch {
	case !l.isNew(tex, e):
	case reason == nil:
		l.write(tex, e)
	default:
		l.write(tex, e, slog.String("reason", reason.Error()))
	}
}

func (l logger) delay(tex *texture, cause Cause) {
	if l.isNew(tex, eventDeferred+event(cause)) {
		l.write(tex, eventDeferred, slog.String("reason", cause.String()))
	}
}

func (l logger) isNew(tex *texture, e event) bool {
	if l.to == nil || tex.logged&(1<<e) != 0 {
		return false
	}
	tex.logged |= 1 << e
	return true
}

func (l logger) write(tex *texture, e event, more ...slog.Attr) {
	line := eventLines[e]
	l.to.LogAttrs(context.Background(), line.level, line.message, append([]slog.Attr{slog.String("texture", tex.name)}, more...)...)
}
