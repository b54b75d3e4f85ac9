package texture_test

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
)

func TestEachEventIsLoggedOnceForEachTexture(t *testing.T) {
	var log bytes.Buffer
	r := newRig(t, setup{frames: frame.Config{StagingSize: tileBytes}, textures: texture.Config{
		Slots: builtInSlots + 2, Budget: 3*tileBytes + tileBytes/2,
		Logger: slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	}})
	ids := r.tiles(2)
	bad := r.register("bad", texture.Array())
	busy := r.register("busy", &entry{onOpen: func() error { return errBusy }})
	overflow, large := r.register("overflow", solid(1, 1, red)), r.register("large", solid(2*tile, tile, red))
	for range 2 {
		r.frames(5, ids...)
		for _, id := range []texture.ID{bad, busy, overflow, large} {
			r.frames(4, ids[0], ids[1], id)
			r.check(r.Delete(id))
		}
	}
	r.check(r.Release(ids[0]))

	got := map[string][]string{}
	for line := range bytes.Lines(log.Bytes()) {
		var e struct{ Level, Msg, Texture, Reason string }
		r.check(json.Unmarshal(line, &e))
		got[e.Texture] = append(got[e.Texture], strings.TrimSpace(e.Level+strings.TrimPrefix(e.Msg, "texture")+" "+e.Reason))
	}
	const queued, missing, uploaded, deleted = "DEBUG queued", "INFO drawn while missing", "DEBUG uploaded", "DEBUG deleted"
	gputest.Equal(t, "log", got, map[string][]string{
		"tile 0":   {queued, missing, uploaded, "DEBUG released"},
		"tile 1":   {queued, missing, "DEBUG deferred the frame's staging is used up", uploaded},
		"bad":      {queued, missing, "WARN rejected it is made of no sources", deleted},
		"busy":     {queued, missing, "WARN load dropped the cache is busy", deleted},
		"overflow": {queued, missing, "DEBUG deferred every slot is in use", uploaded, deleted},
		"large":    {queued, missing, "DEBUG deferred the budget is taken by textures in use", deleted},
	})
}

func TestEachReasonForADelayIsLogged(t *testing.T) {
	var log bytes.Buffer
	r := newRig(t, setup{frames: frame.Config{StagingSize: tileBytes}, textures: texture.Config{
		Budget: tileBytes, Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	}})
	ids := r.tiles(2)
	r.frames(5, ids...)
	for _, cause := range []texture.Cause{texture.WaitingForStaging, texture.OverBudget} {
		gputest.Equal(t, cause.String(), strings.Count(log.String(), `texture="tile 1" reason="`+cause.String()), 1)
	}
}

func TestCounters(t *testing.T) {
	r := newRig(t, setup{textures: texture.Config{Budget: 2 * tileBytes}})
	ids := append(r.tiles(5), r.register("bad", texture.Array()))
	r.load(ids[0], ids[1], ids[2], ids[5])
	r.frame(ids[2], ids[3], ids[3], ids[5])
	gputest.Equal(t, "counters", r.Stats(), texture.Stats{
		Textures: 6, Pending: 1, Resident: 2, Rejected: 1, Slots: 32, FreeSlots: 26,
		Bytes: 2 * tileBytes, PeakBytes: 2 * tileBytes, Budget: 2 * tileBytes, Uploads: 3, Evictions: 1, FallbackDraws: 3,
		WantedBytes: tileBytes,
	})
	var states []string
	for _, s := range r.All() {
		states = append(states, s.State.String())
	}
	gputest.Equal(t, "states", states, []string{"not loaded", "resident", "resident", "pending", "not loaded", "rejected"})
}
