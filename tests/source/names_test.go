package source

import (
	"regexp"
	"strings"
	"testing"
)

func TestEveryEnumPrintsAsAName(t *testing.T) {
	listing := read(t, "api/go.txt")
	enums := map[string]bool{}
	for _, m := range regexp.MustCompile(`(?m) const (\w+\.\w+) =`).FindAllStringSubmatch(listing, -1) {
		enums[m[1]] = true
	}
	if len(enums) == 0 {
		t.Fatal("the listing has no enum")
	}
	for enum := range enums {
		if !strings.Contains(listing, enum+".String func() string") {
			t.Errorf("%s has no String method", enum)
		}
	}
}
