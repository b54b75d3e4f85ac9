package source

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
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
