package main

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

func TestBadCommandLines(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "in.png", pngOf(t, solid(1, 1, tint(0))))
	writeFile(t, "docs/notes.txt", []byte("These are notes, and no picture of any kind."))
	_, options := gputest.GPU(t, simgpu.Lavapipe())
	for _, c := range []struct {
		line   string
		status int
		phrase string
	}{
		{"", exitUsage, "Usage:"},
		{"paint", exitUsage, `unknown command "paint"`},
		{"render", exitUsage, "no files"},
		{"render in.png -frames 3", exitUsage, "-frames"},
		{"render in.png -o", exitUsage, "needs an argument"},
		{"render in.png -o=", exitUsage, "empty"},
		{"render in.png -slots 4", exitUsage, "the least is 5"},
		{"render in.png -budget lots", exitUsage, "32MiB"},
		{"demo -textures 0", exitUsage, "the least is 1"},
		{"demo -textures 2000000", exitUsage, "the most is"},
		{"demo in.png", exitUsage, `unexpected argument "in.png"`},
		{"info 0", exitUsage, "unexpected argument"},
		{"texture", exitUsage, "want one file"},
		{"texture in.png -level -1", exitUsage, "the least is 0"},
		{"report a b", exitUsage, "want one dump"},

		{"render docs", exitFailure, "found no textures"},
		{"render in.png -o nowhere/sheet.png", exitFailure, "write nowhere/sheet.png: no such file"},
		{"render in.png -o docs", exitFailure, "write docs: is a directory"},
		{"render in.png -report nowhere/m.html", exitFailure, "write nowhere/m.html"},
		{"render in.png -staging 16", exitFailure, "staging"},
		{"render in.png -slots 2000000000", exitFailure, "limit"},
		{"demo -gpu imaginary", exitFailure, "imaginary"},
		{"info -gpu 7", exitFailure, `none is "7"`},
		{"texture -- -json", exitFailure, "-json: no such file"},
		{"report missing.json", exitFailure, "missing.json: no such file"},
		{"report in.png", exitFailure, "in.png: "},
	} {
		t.Run(c.line, func(t *testing.T) {
			r := runOn(t.Context(), t, options, strings.Fields(c.line)...).want(c.status, c.phrase)
			gputest.Equal(t, "stdout", r.stdout, "")
			gputest.Equal(t, "files", listing(t, "."), []string{"docs", "in.png"})
		})
	}
}

func TestHelp(t *testing.T) {
	_, options := gputest.GPU(t, simgpu.Lavapipe())
	for line, phrases := range map[string]string{
		"-h":          "demo render texture info report",
		"render x -h": "PATH... -o -validate -json -gpu -slots -budget -staging -report",
		"help demo":   "-textures -frames -slots -budget -staging -report 4096",
		"texture -h":  "FILE -level -layer -face",
		"info --help": "-json -gpu",
		"report -h":   "DUMP.json report.html",
	} {
		help := runOn(t.Context(), t, options, strings.Fields(line)...).want(exitOK).stdout
		wantPhrases(t, help, strings.Fields(phrases)...)
		if strings.Contains(help, "panic") || strings.Contains(help, "default 0") {
			t.Errorf("%s:\n%s", line, help)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]size{"1": 1, "512B": 512, "64KiB": 64 << 10, "64k": 64 << 10, "32 MiB": 32 << 20, "1.5GiB": 3 << 29} {
		var got size
		gputest.Check(t, got.Set(text))
		gputest.Equal(t, text, got, want)
	}
	for _, text := range []string{"", "0", "-1", "MiB", "64MB", "0.1", "NaN", "1e30", "1KiBKiB"} {
		if new(size).Set(text) == nil {
			t.Errorf("%q is taken as a size", text)
		}
	}
}

func TestDefaultNamesAndSummary(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "-<hull>.png", pngOf(t, solid(1, 1, tint(0))))
	var found inventory
	gputest.Check(t, json.Unmarshal([]byte(run(t, simgpu.Lavapipe(), "info", "-json").want(exitOK).stdout), &found))
	partOfName := strings.ToUpper(found.Devices[0].Name[1:8])
	r := run(t, simgpu.Lavapipe(), "render", "-validate", "-gpu", partOfName, "-report", "memory.html", "--", "-<hull>.png").want(exitOK)
	wantPhrases(t, r.stdout, "1 resident", "0 leaks, 0 validation errors", "sheet.png, memory.html")
	gputest.Equal(t, "files", listing(t, "."), []string{"-<hull>.png", "memory.html", "sheet.png"})
	wantPhrases(t, string(readFile(t, "memory.html")), "<html", "hull", "font atlas")
}

func TestFaultsFailARun(t *testing.T) {
	var stdout strings.Builder
	a, leaks := app{stdout: &stdout}, &vma.LeakError{Leaks: []vma.Leak{{Kind: "buffer", Name: "mesh"}}}
	gputest.WantError(t, a.finish(&settings{}, summary{Leaks: 1, leaks: leaks}), vma.ErrLeak, "mesh")
	gputest.WantError(t, a.finish(&settings{}, summary{Leaks: 1, leaks: leaks, ValidationErrors: 2}), vma.ErrLeak, "2 validation errors")
	if a.finish(&settings{json: true}, summary{ValidationErrors: 1}) == nil {
		t.Error("a validation error is no failure")
	}
}

func TestOutputWritesThroughALink(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "real", []byte("old"))
	gputest.Check(t, errors.Join(os.Chmod("real", 0o600), os.Symlink("real", "link")))
	out := gputest.Must(createOutput("link"))(t)
	gputest.Must(out.Write([]byte("new")))(t)
	gputest.Check(t, out.commit())
	out.discard()
	gputest.Equal(t, "contents", string(readFile(t, "real")), "new")
	gputest.Equal(t, "mode", gputest.Must(os.Stat("real"))(t).Mode(), fs.FileMode(0o600))
	gputest.Equal(t, "link", gputest.Must(filepath.EvalSymlinks("link"))(t), "real")
}
