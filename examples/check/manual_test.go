//go:build examples

package check

import (
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestGettingStartedLeadsFromAnEmptyFolderToAWindow(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	check(t, err)
	page, err := os.ReadFile(filepath.Join(checkout, "docs/getting-started.md"))
	check(t, err)
	blocks := regexp.MustCompile("(?s)```go\n(package main\n.*?)```.*?```sh\n(.*?)```").FindStringSubmatch(string(page))
	if blocks == nil {
		t.Fatal("the page has no program with commands after it")
	}

	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(blocks[1]), 0o600))
	commands := exec.Command("bash", "-euc", strings.ReplaceAll(blocks[2], "../vkdepot", `"$checkout"`))
	commands.Dir, commands.Env = dir, append(os.Environ(), "checkout="+checkout)
	if out, err := commands.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}

	a := start(t, filepath.Join(dir, "hello"))
	a.shows(fills(image.Pt(640, 480), rgb{0, 137, 255})...)
	a.resize(image.Pt(800, 300))
	a.shows(fills(image.Pt(800, 300), rgb{0, 137, 255})...)
	a.quitSilently()
}
