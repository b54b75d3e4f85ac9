package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

// function is a declaration of vkdepot.h.
type function struct {
	name   string
	params []string // types
}

var (
	comment     = regexp.MustCompile(`(?s)/\*.*?\*/`)
	declaration = regexp.MustCompile(`(?m)^(?:vkdepot_result|const char\*) (vkdepot_\w+)\(([^)]*)\);`)
	handleType  = regexp.MustCompile(`typedef struct (\w+) \{ uint64_t id; \}`)
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func declared(t *testing.T) (all []function) {
	for _, m := range declaration.FindAllStringSubmatch(comment.ReplaceAllString(read(t, "vkdepot.h"), ""), -1) {
		f := function{name: m[1]}
		for param := range strings.SplitSeq(m[2], ",") {
			words := strings.Fields(param)
			f.params = append(f.params, strings.Join(words[:len(words)-1], " "))
		}
		all = append(all, f)
	}
	return all
}

// takeAnything has the functions whose pointers are optional and whose handles may be stale.
var takeAnything = map[string]bool{"vkdepot_collect": true, "vkdepot_unpin_buffer": true, "vkdepot_unpin_image": true}

// sweep writes C tests that call every function of a context with null pointers
// and bad handles: on a live frame and transfer, and on a destroyed context.
func sweep(t *testing.T) string {
	values := map[string]string{"vkdepot_context": "context", "vkdepot_frame": "frame", "vkdepot_transfer": "transfer"}
	bad := map[string]string{"vkdepot_callback": "NULL", "vkdepot_transfer_callback": "NULL", "VkImage": "NULL", "VkBuffer": "NULL"}
	for _, m := range handleType.FindAllStringSubmatch(read(t, "vkdepot.h"), -1) {
		bad[m[1]] = fmt.Sprintf("(%s){1}", m[1])
	}
	var refused, outside, closed strings.Builder
	for _, f := range declared(t) {
		if f.params[0] != "vkdepot_context" {
			continue
		}
		var args []string
		isBad := false
		for _, param := range f.params {
			switch {
			case values[param] != "":
				args = append(args, values[param])
			case bad[param] != "":
				args, isBad = append(args, bad[param]), true
			case strings.HasSuffix(param, "*"):
				args, isBad = append(args, "NULL"), true
			default:
				args = append(args, "1")
			}
		}
		call := fmt.Sprintf("%s(%s)", f.name, strings.Join(args, ", "))
		fmt.Fprintf(&closed, "GIVES(CLOSED, %s); SAYS(\"%s: \");\n", call, f.name)
		if strings.HasPrefix(f.name, "vkdepot_transition") { // which opens a scope of its own
			fmt.Fprintf(&outside, "CHECK(is_refusal(%s));\n", call)
		} else if isBad && !takeAnything[f.name] {
			fmt.Fprintf(&refused, "CHECK(is_refusal(%s));\n", call)
		}
	}
	return fmt.Sprintf(`#include "rig.h"
static vkdepot_frame frame;
static int is_refusal(vkdepot_result r) { return r == VKDEPOT_ERROR_INVALID || r == VKDEPOT_ERROR_STALE; }
static vkdepot_result misuse(void* unused, vkdepot_context context, vkdepot_transfer transfer) {
(void)unused;
%sreturn VKDEPOT_OK;
}
TEST(every_function_refuses_bad_arguments) {
frame = begin().frame;
OK(vkdepot_record_transfers(context, frame, misuse, NULL));
%s}
TEST(every_function_refuses_a_destroyed_context) {
vkdepot_transfer transfer = {0};
frame = begin().frame;
OK(vkdepot_destroy_context(context));
%scontext.id = 0;
}
`, &refused, &outside, &closed)
}

func TestHeaderCompilesAlone(t *testing.T) {
	for _, language := range [][]string{{"cc", "c", "c99"}, {"c++", "c++", "c++11"}, {"c++", "c++", "c++20"}} {
		program := t.TempDir() + "/program"
		write(t, program, "#include <vkdepot.h>\nint main(void) { vkdepot_config c = VKDEPOT_INIT(vkdepot_config); return !c.struct_size; }\n")
		run(t, compiler(language[0], "-x", language[1], "-std="+language[2], "-Wconversion", "-Wshadow", "-fsyntax-only", program))
	}
}

func TestEveryFunctionIsTested(t *testing.T) {
	var tests string
	for _, file := range unixSources(t) {
		tests += read(t, file)
	}
	for _, f := range declared(t) {
		if !strings.Contains(tests, f.name+"(") {
			t.Errorf("no test in testdata calls %s", f.name)
		}
	}
}
