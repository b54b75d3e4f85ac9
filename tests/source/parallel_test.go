package source

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The validation layer's table of instances and devices has no lock, so tests
// that open theirs side by side fail now and then through no fault of ours.
func TestOnlyTestsThatStartProcessesRunInParallel(t *testing.T) {
	parallel := regexp.MustCompile(`\.Parallel\(\)`)
	tree := os.DirFS(root)
	var found []string
	check(t, fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case path == "out" || path == ".git":
			return fs.SkipDir
		case entry.IsDir() || !strings.HasSuffix(path, ".go"):
			return nil
		}
		text, err := fs.ReadFile(tree, path)
		if parallel.Match(text) {
			found = append(found, path)
		}
		return err
	}))
	if diff := cmp.Diff([]string{"capi/wine_test.go"}, found); diff != "" {
		t.Errorf("files with parallel tests, which CONTRIBUTING.md explains (-want +got):\n%s", diff)
	}
}
