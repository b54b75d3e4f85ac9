package source

import (
	"debug/elf"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const root = "../.."

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns a command's output, and whether it succeeded.
func run(name string, args ...string) (string, bool) {
	cmd := exec.Command(name, args...)
	cmd.Dir = root
	out, err := cmd.CombinedOutput()
	return string(out), err == nil
}

// filesWith lists the product's source files that match a pattern outside comments.
func filesWith(t *testing.T, pattern string) (found []string) {
	wanted, comment := regexp.MustCompile(pattern), regexp.MustCompile(`(?m)//.*$`)
	tree := os.DirFS(root)
	check(t, fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (path == "tests" || path == "out" || path == ".git"):
			return fs.SkipDir
		case !slices.Contains([]string{".go", ".c", ".cc", ".cpp", ".h"}, filepath.Ext(path)) ||
			strings.HasSuffix(path, "_test.go") || strings.Contains(path, "test/") || strings.Contains(path, "testdata/"):
			return nil
		}
		text, err := fs.ReadFile(tree, path)
		if wanted.Match(comment.ReplaceAll(text, nil)) {
			found = append(found, path)
		}
		return err
	}))
	return found
}

func TestVMAIsCompiledOnceAndAloneTouchesDeviceMemory(t *testing.T) {
	for pattern, want := range map[string][]string{
		`VMA_IMPLEMENTATION`:                             {"cshim/allocator.cpp"},
		`vk_mem_alloc\.h>`:                               {"cshim/vma_config.h"},
		`\bvma[A-Z]\w+\(.*;`:                             {"cshim/allocator.cpp"},
		`AMD_VULKAN_MEMORY_AL`:                           nil, // the header's own guard, in any copy of it
		`\bvk\.?Bind(Buffer|Image)Memory`:                nil,
		`\bvk\.?(AllocateMemory|FreeMemory|MapMemory)\(`: {"cshim/gate.cpp"}, // on behalf of VMA
	} {
		if diff := cmp.Diff(want, filesWith(t, pattern)); diff != "" {
			t.Errorf("files with %s (-want +got):\n%s", pattern, diff)
		}
	}
}

func TestAProgramLinksNoLoaderAndCallsNothingOfVulkanGo(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "program")
	if out, ok := run("go", "build", "-o", binary, "./tests/source/testdata/program"); !ok {
		t.Fatal(out)
	}
	file, err := elf.Open(binary)
	check(t, err)
	defer file.Close()

	libraries, err := file.ImportedLibraries()
	check(t, err)
	if slices.ContainsFunc(libraries, func(name string) bool { return strings.Contains(name, "vulkan") }) {
		t.Errorf("it links against %v", libraries)
	}
	symbols, err := file.Symbols()
	check(t, err)
	ofVMA, called := regexp.MustCompile(`Vma[A-Z]|vma[A-Z]`), regexp.MustCompile(`^github.com/vulkan-go/vulkan\.[A-Z]\w+$`)
	private := 0
	for _, s := range symbols {
		if called.MatchString(s.Name) && elf.ST_TYPE(s.Info) == elf.STT_FUNC {
			t.Errorf("it calls %s", s.Name)
		}
		if ofVMA.MatchString(s.Name) {
			private++
		}
	}
	if private == 0 {
		t.Error("the program has no VMA in it")
	}
}

// The object file is what a host's linker sees. A program would hide weak symbols.
func TestVMAHasNoExternalSymbol(t *testing.T) {
	object := filepath.Join(t.TempDir(), "allocator.o")
	if out, ok := run("c++", "-std=c++17", "-c", "-o", object, "cshim/allocator.cpp"); !ok {
		t.Fatal(out)
	}
	file, err := elf.Open(object)
	check(t, err)
	defer file.Close()
	symbols, err := file.Symbols()
	check(t, err)
	private := 0
	for _, s := range symbols {
		if !strings.Contains(strings.ToLower(s.Name), "vma") || s.Section == elf.SHN_UNDEF {
			continue
		}
		if private++; elf.ST_BIND(s.Info) != elf.STB_LOCAL {
			t.Errorf("%s is external", s.Name)
		}
	}
	if private < 100 {
		t.Errorf("only %d symbols are VMA's", private)
	}
}

func TestAMissingVMAHeaderSaysHowToGetIt(t *testing.T) {
	out, ok := run("c++", "-nostdinc", "-I", t.TempDir(), "-fsyntax-only", "-x", "c++", "cshim/vma_config.h")
	if ok || !strings.Contains(out, "vk_mem_alloc.h is missing") || !strings.Contains(out, "tools/setup") {
		t.Errorf("the compiler said: %s", out)
	}
}

// compileInVMA builds package vma with one more declaration.
func compileInVMA(t *testing.T, declaration string) (string, bool) {
	dir := t.TempDir()
	added, err := filepath.Abs(filepath.Join(root, "vma", "added.go"))
	check(t, err)
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {added: filepath.Join(dir, "added.go")}})
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, "added.go"), []byte("package vma\n"+declaration), 0o600))
	check(t, os.WriteFile(filepath.Join(dir, "overlay.json"), overlay, 0o600))
	return run("go", "build", "-overlay", filepath.Join(dir, "overlay.json"), "./vma")
}

func TestAllocatingFromAFullPageDoesNotCompile(t *testing.T) {
	if out, ok := compileInVMA(t, "func _(l *pageLists) { l.open[0].Front().Value.allocate(1, 1) }"); !ok {
		t.Fatalf("an open page: %s", out)
	}
	out, ok := compileInVMA(t, "func _(l *pageLists) { l.full.Front().Value.allocate(1, 1) }")
	if ok || !strings.Contains(out, "fullPage has no field or method allocate") {
		t.Errorf("a full page: %s", out)
	}
}
