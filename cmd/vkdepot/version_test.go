package main

import (
	"encoding/json"
	"regexp"
	"runtime"
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
)

func TestVersion(t *testing.T) {
	unusable := renderer.DeviceOptions{GPU: "imaginary"}
	text := runOn(t.Context(), t, unusable, "version").want(exitOK).stdout
	if !regexp.MustCompile(`^vkdepot \d+\.\d+\.\d+ \(.*go.*, \w+/\w+\)\n$`).MatchString(text) {
		t.Errorf("it printed %q", text)
	}
	wantPhrases(t, text, renderer.Version())

	var got map[string]string
	gputest.Check(t, json.Unmarshal([]byte(runOn(t.Context(), t, unusable, "version", "-json").want(exitOK).stdout), &got))
	gputest.Equal(t, "JSON", got, map[string]string{"version": renderer.Version(), "go": runtime.Version(), "os": runtime.GOOS, "arch": runtime.GOARCH})

	runOn(t.Context(), t, unusable, "version", "1").want(exitUsage, "unexpected argument")
}
