package main

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

func TestSpellingLeavesTheHostsWords(t *testing.T) {
	err := fmt.Errorf("texture: load %q: %w; raise MaxBytes", `a "frame: " Static`, &fs.PathError{Op: "open", Path: "My Storage x", Err: fs.ErrNotExist})
	const want = `load "a \"frame: \" Static": open My Storage x: file does not exist; raise max_bytes`
	if got := spell(err); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// messages returns the text of each error that the layers below can give a C host.
func messages(t *testing.T) (all []string) {
	made := regexp.MustCompile(`(?:fault\.(?:Invalid|Unsupported|New)|errors\.New|Errorf)\((?:[\w.]+, )?"((?:[^"\\]|\\.)*)"`)
	for _, layer := range []string{"vma", "frame", "texture", "texture/*", "texture/internal/*", "renderer"} {
		files, _ := filepath.Glob("../" + layer + "/*.go")
		for _, file := range files {
			opensDevices := file == "../renderer/device.go" || file == "../renderer/adapter.go"
			if !strings.HasSuffix(file, "_test.go") && !opensDevices {
				for _, m := range made.FindAllStringSubmatch(read(t, file), -1) {
					all = append(all, m[1])
				}
			}
		}
	}
	for bit := range 32 {
		all = append(all, fmt.Sprint(frame.Use(1)<<bit, vma.BufferUsage(1)<<bit, vma.ImageUsage(1)<<bit, vma.ImageFlags(1)<<bit, " feature ", vma.Features(1)<<bit))
	}
	return all
}

func TestErrorsUseNoGoNames(t *testing.T) {
	// These are also plain words, or the names of file formats.
	isGo := map[string]bool{"Vulkan": false, "YCbCr": false}
	for _, m := range regexp.MustCompile(`(?m)^[\w.]*\.([A-Z]\w*[a-z]\w*) `).FindAllStringSubmatch(read(t, "../api/go.txt"), -1) {
		if _, isSet := isGo[m[1]]; !isSet {
			isGo[m[1]] = true
		}
	}
	all, word := messages(t), regexp.MustCompile(`\w+`)
	if len(all) < 300 {
		t.Fatalf("found only %d messages", len(all))
	}
	for _, message := range all {
		for _, w := range word.FindAllString(spell(errors.New(message)), -1) {
			if isGo[w] {
				t.Errorf("spelling.go has no C name for %s, in %q", w, message)
			}
		}
	}
}

func TestErrorsUseRealCNames(t *testing.T) {
	header := run(t, compiler("cc", "-E", "vkdepot.h"))
	for _, spelled := range spelling().names {
		for _, name := range regexp.MustCompile(`\w+_\w+`).FindAllString(spelled, -1) {
			if !strings.Contains(header, name) {
				t.Errorf("the headers have no %s", name)
			}
		}
	}
}
