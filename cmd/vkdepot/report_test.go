package main

import (
	"testing"
	"unicode/utf16"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestReportDrawsADump(t *testing.T) {
	t.Chdir(t.TempDir())
	allocator := gputest.Allocator(t, simgpu.Lavapipe(), vma.Config{}).Allocator
	buffer := gputest.Must(allocator.CreateBuffer(vma.BufferDesc{Name: "keel mesh", Size: 4096, Usage: vma.BufferVertex}))(t)
	dump := gputest.Must(allocator.DumpJSON())(t)
	gputest.Check(t, allocator.Destroy(buffer))
	writeFile(t, "utf8.json", dump)
	writeFile(t, "utf16.json", gfx.SliceBytes(utf16.Encode([]rune("\ufeff"+string(dump)))))

	runOn(t.Context(), t, renderer.DeviceOptions{}, "report", "utf8.json").want(exitOK)
	runOn(t.Context(), t, renderer.DeviceOptions{}, "report", "utf16.json", "-o", "wide.html").want(exitOK)
	wantPhrases(t, string(readFile(t, "report.html")), "<html", "keel mesh")
	gputest.Equal(t, "page from UTF-16", readFile(t, "wide.html"), readFile(t, "report.html"))
}
