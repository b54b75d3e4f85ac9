package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// released is the folder of the first released header.
const released = "testdata/released"

type field struct {
	name       string
	start, end int
}

type layout struct {
	size   int
	fields []field
}

var (
	structType = regexp.MustCompile(`typedef struct (\w+) \{([^}]*)\}`)
	fieldName  = regexp.MustCompile(`(\w+)(?:\[\d+\])*\s*[,;]`)
)

// layouts asks the compiler where the fields of each struct in a folder's header lie.
func layouts(t *testing.T, dir string) map[string]layout {
	var lines strings.Builder
	for _, s := range structType.FindAllStringSubmatch(comment.ReplaceAllString(read(t, dir+"/vkdepot.h"), ""), -1) {
		for _, f := range fieldName.FindAllStringSubmatch(s[2], -1) {
			fmt.Fprintf(&lines, "SHOW(%s, %s);\n", s[1], f[1])
		}
	}
	program := filepath.Join(t.TempDir(), "layouts")
	write(t, program+".c", `#include <stdio.h>
#include <vkdepot.h>
#define SHOW(s, f) printf(#s " " #f " %zu %zu %zu\n", sizeof(s), offsetof(s, f), sizeof((s*)0)->f)
int main(void) {
`+lines.String()+"}\n")
	run(t, compiler("cc", "-I"+dir, program+".c", "-o", program))

	all := map[string]layout{}
	for line := range strings.Lines(run(t, exec.Command(program))) {
		words := strings.Fields(line)
		number := func(i int) int {
			n, err := strconv.Atoi(words[i])
			if err != nil {
				t.Fatal(err)
			}
			return n
		}
		all[words[0]] = layout{number(2), append(all[words[0]].fields, field{words[1], number(3), number(3) + number(4)})}
	}
	return all
}

func (l layout) endsInPadding() bool { return l.fields[len(l.fields)-1].end != l.size }

// A field that is appended to a struct with no tail padding changes struct_size.
func TestStructsNeverGrowIntoPadding(t *testing.T) {
	now, padded := layouts(t, "."), 0
	for name, l := range now {
		if l.endsInPadding() {
			t.Errorf("%s ends in padding; end it with a uint32_t called reserved", name)
		}
	}
	for name, old := range layouts(t, released) {
		if old.endsInPadding() {
			padded++
		}
		for i, f := range now[name].fields {
			switch {
			case i < len(old.fields) && f != old.fields[i]:
				t.Errorf("%s has %v where the released header has %v", name, f, old.fields[i])
			case i >= len(old.fields) && f.start < old.size && f.name != "reserved":
				t.Errorf("%s.%s lies in what the released header left as padding", name, f.name)
			}
		}
		if grew := now[name].size - old.size; grew < 0 || grew > 0 && old.fields[0].name != "struct_size" {
			t.Errorf("%s has %d bytes, and had %d", name, now[name].size, old.size)
		}
	}
	if padded != 8 {
		t.Errorf("found tail padding in %d released structs, want 8", padded)
	}
}
