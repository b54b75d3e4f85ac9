//go:build wine

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestDLL runs each C test against vkdepot.dll. tests/windows/run starts it, with
// Wine running and a compiler that finds the package and Vulkan.
func TestDLL(t *testing.T) {
	cc, validated := strings.Fields(os.Getenv("WINDOWS_CC")), os.Getenv("WINDOWS_RUN")
	if len(cc) == 0 {
		t.Fatal("run this through make test-windows")
	}
	windowsOnly, err := filepath.Glob("testdata/windows/*.c")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	program := filepath.Join(dir, "tests.exe")
	write(t, dir+"/sweep.c", sweep(t))
	link := []string{dir + "/sweep.c", "-Itestdata", "-std=c99", "-pthread", "-lvkdepot", "-lvulkan-1", "-o", program}
	run(t, exec.Command(cc[0], slices.Concat(cc[1:], testSources(t), windowsOnly, link)...))

	names := strings.Fields(run(t, exec.Command(validated, program)))
	if !slices.Contains(names, "paths_are_utf8") {
		t.Fatalf("the program lists these tests: %v", names)
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cmd := exec.Command(validated, program, name)
			cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "GOGC=1")
			if out := run(t, cmd); out != "" {
				t.Log(out)
			}
		})
	}
}
