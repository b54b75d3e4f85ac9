package source

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/tests/lavapipe"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, path))
	check(t, err)
	return string(text)
}

func TestTheManualAccountsForEveryVMAFunction(t *testing.T) {
	probe := filepath.Join(t.TempDir(), "probe.cpp")
	check(t, os.WriteFile(probe, []byte("#include \"vma_config.h\"\n#include VKD_VMA_HEADER\n"), 0o600))
	header, ok := run("c++", "-E", "-Icshim", probe)
	functions := regexp.MustCompile(`\b(vma[A-Z]\w+)\(`).FindAllStringSubmatch(header, -1)
	if !ok || len(functions) < 70 {
		t.Fatalf("found %d functions in the header", len(functions))
	}
	page := read(t, "docs/vma-functions.md")
	for _, f := range functions {
		if !strings.Contains(page, "`"+f[1]+"`") {
			t.Errorf("%s is not in the table", f[1])
		}
	}
}

// What the README's example leaves to the reader.
const exampleFrame = `package main

import (
	"context"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
)

var ctx, vertices, frames = context.Background(), make([]byte, 36), 0

func running() bool { frames++; return frames < 4 }

func draw(vk.CommandBuffer, renderer.Binding, frame.Slice, uint32) { print("drawn ") }

func must[T any](value T, err error) T { check(err); return value }

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func main() {
%s}
`

func TestTheReadmesExampleRuns(t *testing.T) {
	check(t, lavapipe.Select())
	example := regexp.MustCompile("(?s)```go\n(.*?)```").FindStringSubmatch(read(t, "README.md"))[1]
	program := filepath.Join(t.TempDir(), "main.go")
	check(t, os.WriteFile(program, fmt.Appendf(nil, exampleFrame, example), 0o600))
	if out, ok := run("go", "run", program); !ok || strings.Count(out, "drawn") != 3 {
		t.Error(out)
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	pages, err := fs.Glob(os.DirFS(root), "docs/*.md")
	check(t, err)
	readme := read(t, "README.md")
	for _, page := range append(pages, "README.md", "CONTRIBUTING.md") {
		if page != "README.md" && !strings.Contains(readme, "("+page+")") {
			t.Errorf("the README does not link to %s", page)
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllStringSubmatch(read(t, page), -1) {
			if _, err := os.Stat(filepath.Join(root, filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
