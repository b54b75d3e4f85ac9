package main

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vkdepot/vkdepot/tests/lavapipe"
)

func run(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
	return string(out)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func compiler(name string, args ...string) *exec.Cmd {
	name = cmp.Or(os.Getenv(map[string]string{"cc": "CC", "c++": "CXX"}[name]), name)
	strict := []string{"-Wall", "-Wextra", "-Werror", "-pedantic"}
	return exec.Command(name, slices.Concat(strict, strings.Fields(os.Getenv("CGO_CPPFLAGS")), args, []string{"-I."})...)
}

func testSources(t *testing.T) []string {
	files, err := filepath.Glob("testdata/*.c")
	if err != nil || len(files) == 0 {
		t.Fatalf("no C tests: %v", err)
	}
	return files
}

// unixSources adds the tests that need POSIX.
func unixSources(t *testing.T) []string {
	return append(testSources(t), "testdata/unix/limit.c", "testdata/unix/plain.c", "testdata/unix/shared.c")
}

// builtWith reports whether the test was built with a flag such as -race.
func builtWith(flag string) bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: flag, Value: "true"})
}

func buildShared(t *testing.T, flags ...string) string {
	dir := t.TempDir()
	library := filepath.Join(dir, "libvkdepot.so")
	write(t, dir+"/exports.map", read(t, "exports.map"))
	build := []string{"build", "-trimpath", "-buildmode=c-shared", "-o", library, "-ldflags=-extldflags=-Wl,--version-script=" + dir + "/exports.map"}
	run(t, exec.Command("go", append(build, flags...)...))
	return library
}

// buildLibrary builds the library with this test's own sanitizer, if any, and
// returns the arguments that link it.
func buildLibrary(t *testing.T) []string {
	switch {
	case builtWith("-race"):
		// The race detector needs Go's data at a low, fixed address.
		archive := filepath.Join(t.TempDir(), "libvkdepot.a")
		run(t, exec.Command("go", "build", "-race", "-trimpath", "-buildmode=c-archive", "-o", archive))
		return []string{archive, "-no-pie", "-lstdc++", "-lm", "-ldl"}
	case builtWith("-asan"):
		return []string{buildShared(t, "-asan"), "-fsanitize=address"}
	}
	return []string{buildShared(t)}
}

func TestExportsAreTheHeaders(t *testing.T) {
	var want []string
	for _, f := range declared(t) {
		want = append(want, f.name)
	}
	got := strings.Fields(run(t, exec.Command("nm", "--dynamic", "--defined-only", "--format=just-symbols", buildShared(t))))
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("the library exports\n%v\nand the header declares\n%v", got, want)
	}
}

// TestLibrary runs each C test of testdata in a process of its own.
func TestLibrary(t *testing.T) {
	if err := lavapipe.Select(); err != nil {
		t.Fatal(err)
	}
	dir, library := t.TempDir(), buildLibrary(t)
	write(t, dir+"/rig.h", read(t, "testdata/rig.h"))
	write(t, dir+"/sweep.c", sweep(t))
	runTests(t, library, append(unixSources(t), dir+"/sweep.c")...)
	runTests(t, library, "-I"+released, "testdata/rig.c", "testdata/steps.c", released+"/padding.c")
}

func runTests(t *testing.T, library []string, sources ...string) {
	program := filepath.Join(t.TempDir(), "tests")
	run(t, compiler("cc", slices.Concat(sources, library, []string{"-std=c99", "-O1", "-g", "-pthread", "-lvulkan", "-o", program})...))

	for name := range strings.FieldsSeq(run(t, exec.Command(program))) {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // a deadlock fails its own test
			defer cancel()
			cmd := exec.CommandContext(ctx, "sh", "-c", `ulimit -Sn 200 && exec "$@"`, "sh", program, name)
			// Collecting all the time finds a Go pointer that C kept, or a host's value taken for one.
			cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "GOGC=1", "GORACE=halt_on_error=1")
			if out := run(t, cmd); out != "" {
				t.Log(out)
			}
		})
	}
}
