package source

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// feature is something that the Go API offers: a field or a method of a type, a
// constant of a type, or a function or a variable of a package.
type feature struct{ owner, name string }

func goFeatures(listing string) (all []feature) {
	for line := range strings.Lines(listing) {
		words := strings.Fields(line)
		dot := strings.LastIndexByte(words[0], '.')
		f := feature{words[0][:dot], words[0][dot+1:]}
		switch {
		case words[1] == "struct" || words[1] == "type" && !strings.HasPrefix(words[2], "interface{"):
			continue // its members are what counts
		case f.name == "String" || f.name == "Error" || f.name == "Unwrap":
			continue // these serve Go's own interfaces
		case words[1] == "const" && strings.Contains(words[2], "."):
			f.owner = words[2]
		}
		all = append(all, f)
	}
	return all
}

// plain makes Go's and C's spellings of a name alike.
func plain(name string) string {
	return strings.TrimPrefix(strings.ReplaceAll(strings.ToLower(name), "_", ""), "vkdepot")
}

// cNames returns a header's functions, types and constants, and its fields as struct.field.
// A type is false, since a pattern that happens to spell one has found nothing.
func cNames(header string) map[string]bool {
	header = cComment.ReplaceAllString(header, "")
	names := map[string]bool{}
	for _, name := range regexp.MustCompile(`(?i)\bvkdepot_\w+`).FindAllString(header, -1) {
		names[plain(name)] = true
	}
	for _, s := range regexp.MustCompile(`typedef (?:struct|enum|uint32_t) (\w+)`).FindAllStringSubmatch(header, -1) {
		names[plain(s[1])] = false
	}
	for _, s := range regexp.MustCompile(`struct (\w+) \{([^}]*)\}`).FindAllStringSubmatch(header, -1) {
		for _, field := range regexp.MustCompile(`(\w+)(?:\[\d+\])*\s*[,;]`).FindAllStringSubmatch(s[2], -1) {
			names[plain(s[1]+"."+field[1])] = true
		}
	}
	return names
}

// parity lists the features that a table does not account for, and the entries
// of the table that account for nothing. The table's first lines explain it.
func parity(features []feature, table string, inC map[string]bool) (faults []string) {
	take := func(owners []string, matches func(name string) bool) bool {
		before := len(features)
		features = slices.DeleteFunc(features, func(f feature) bool { return slices.Contains(owners, f.owner) && matches(f.name) })
		return len(features) < before
	}
	features = slices.Clone(features)
	for line := range strings.Lines(strings.ReplaceAll(table, "\n  ", " ")) {
		entries, reason, _ := strings.Cut(line, " - ")
		words := strings.Fields(entries)
		if len(words) == 0 || words[0] == "#" {
			continue
		}
		owners, isExcused := strings.Split(words[0], ","), strings.TrimSpace(reason) != ""
		patterns := slices.DeleteFunc(slices.Clone(words[1:]), func(w string) bool { return !strings.Contains(w, "*") })
		exists := func(pattern, name string) bool { return inC[plain(strings.Replace(pattern, "*", name, 1))] }
		// The entries that name a feature go before the patterns.
		for _, entry := range append(slices.DeleteFunc(slices.Clone(words[1:]), func(w string) bool { return slices.Contains(patterns, w) }), patterns...) {
			goNames, cName, isPair := strings.Cut(entry, "=")
			_, isFound := inC[plain(cName)]
			isFound = isFound || slices.ContainsFunc(patterns, func(p string) bool { return exists(p, cName) })
			for goName := range strings.SplitSeq(goNames, ",") {
				if !take(owners, func(name string) bool {
					if isExcused || isPair {
						return (goName == name || goName == "*") && (isExcused || isFound)
					}
					return strings.Contains(entry, "*") && exists(entry, name)
				}) {
					faults = append(faults, fmt.Sprintf("the entry %s of %s accounts for nothing", entry, words[0]))
				}
			}
		}
	}
	for _, f := range features {
		faults = append(faults, fmt.Sprintf("%s.%s has neither a C counterpart nor a reason", f.owner, f.name))
	}
	return faults
}

func TestTheCAPIHasAllOfTheGoAPI(t *testing.T) {
	for _, fault := range parity(goFeatures(read(t, "api/go.txt")), read(t, "api/parity.txt"), cNames(read(t, "capi/vkdepot.h"))) {
		t.Errorf("api/parity.txt: %s", fault)
	}
}

func TestParitySeesEachKindOfGap(t *testing.T) {
	const listing = "a.Desc struct\na.Desc.MaxSize int\na.Desc.New int\na.Desc.Old int\na.Desc.Why int\na.Red const a.Color = 1\n"
	const table = "a.Desc desc.* Old=gone\na.Desc Why\n  Nothing - a reason\n"
	want := []string{
		"the entry Old=gone of a.Desc accounts for nothing",
		"the entry Nothing of a.Desc accounts for nothing",
		"a.Desc.New has neither a C counterpart nor a reason",
		"a.Desc.Old has neither a C counterpart nor a reason",
		"a.Color.Red has neither a C counterpart nor a reason",
	}
	got := parity(goFeatures(listing), table, cNames("typedef struct vkdepot_desc { int max_size; /* int old; */ } vkdepot_desc;"))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
