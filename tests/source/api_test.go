package source

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var addToAPI = flag.Bool("api.add", false, "add what is new to the listings in api/")

func TestThePublicAPIKeepsItsPromises(t *testing.T) {
	for path, current := range map[string][]string{"api/go.txt": goAPI(t), "api/c.txt": cAPI(read(t, "capi/vkdepot.h"))} {
		promised := slices.Collect(strings.Lines(read(t, path)))
		for _, line := range missing(promised, current) {
			t.Errorf("%s: removed or changed: %s", path, line)
		}
		added := missing(current, promised)
		if *addToAPI {
			all := slices.Sorted(slices.Values(append(promised, added...)))
			check(t, os.WriteFile(filepath.Join(root, path), []byte(strings.Join(all, "")), 0o644))
			continue
		}
		for _, line := range added {
			t.Errorf("%s: not listed; run make api: %s", path, line)
		}
	}
}

// missing returns the lines of a that b lacks.
func missing(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(line string) bool { return slices.Contains(b, line) })
}

func goAPI(t *testing.T) (lines []string) {
	const module = "github.com/vkdepot/vkdepot/"
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		out, ok := run("go", "list", "-export", "-f", "{{.Export}}", path)
		if !ok {
			t.Fatal(out)
		}
		return os.Open(strings.TrimSpace(out))
	})
	for _, path := range []string{"vma", "frame", "texture", "texture/texfile", "renderer", "report"} {
		p, err := packages.Import(module + path)
		check(t, err)
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				for _, fact := range describe(object) {
					lines = append(lines, p.Name()+"."+name+fact+"\n")
				}
			}
		}
	}
	return lines
}

func spell(t types.Type) string {
	if s, ok := t.(*types.Signature); ok { // without the parameters' names, which may change
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var vars []*types.Var
			for v := range tuple.Variables() {
				vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(vars...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

// describe returns what a program can rely on about a declaration.
func describe(object types.Object) (facts []string) {
	t := object.Type()
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", spell(t), object.Val().ExactString())}
	case *types.Var:
		return []string{" var " + spell(t)}
	case *types.Func:
		return []string{" " + spell(t)}
	}
	if s, ok := t.Underlying().(*types.Struct); ok {
		facts = append(facts, " struct")
		for f := range s.Fields() {
			if f.Exported() {
				facts = append(facts, "."+f.Name()+" "+spell(f.Type()))
			}
		}
	} else {
		facts = append(facts, " type "+spell(t.Underlying()))
	}
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m.Obj().Exported() {
			facts = append(facts, "."+m.Obj().Name()+" "+spell(m.Type()))
		}
	}
	return facts
}

var (
	cComment     = regexp.MustCompile(`(?s)/\*.*?\*/`)
	cMacro       = regexp.MustCompile(`(?m)^#define (VKDEPOT_\w+.*)`)
	cNotDeclared = regexp.MustCompile(`(?m)^#.*|^extern "C" \{|^\}$`)
	cBody        = regexp.MustCompile(`(?s)\) \{\n.*?\n\}`)
	cDeclaration = regexp.MustCompile(`([^;{]+)(?:\{([^}]*)\}([^;]*))?;`)
)

// cAPI lists a header's macros, functions and types. A member is listed with
// its position unless it has a value of its own, since moving it changes the ABI.
func cAPI(header string) (lines []string) {
	add := func(format string, args ...any) {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprintf(format, args...)), " ")+"\n")
	}
	header = cComment.ReplaceAllString(header, "")
	for _, m := range cMacro.FindAllStringSubmatch(header, -1) {
		if !strings.HasPrefix(m[1], "VKDEPOT_VERSION") {
			add("#define %s", m[1])
		}
	}
	header = cNotDeclared.ReplaceAllString(cBody.ReplaceAllString(header, ");"), "")
	for _, d := range cDeclaration.FindAllStringSubmatch(header, -1) {
		separator := ";"
		if strings.Contains(d[1], "enum") {
			separator = ","
		}
		if d[2] == "" {
			add("%s", d[1])
		}
		for i, member := range strings.Split(d[2], separator) {
			if strings.Contains(member, "=") {
				add("%s: %s", d[1], member)
			} else if strings.TrimSpace(member) != "" {
				add("%s [%02d]: %s", d[1], i, member)
			}
		}
	}
	return lines
}

func TestTheCListingSeesEachKindOfBreak(t *testing.T) {
	header := read(t, "capi/vkdepot.h")
	for old, changed := range map[string]string{
		"VKDEPOT_FILTER_LINEAR, VKDEPOT_FILTER_NEAREST": "VKDEPOT_FILTER_NEAREST, VKDEPOT_FILTER_LINEAR",
		"VKDEPOT_ERROR_STALE = -2":                      "VKDEPOT_ERROR_STALE = -20",
		"VkDevice device;":                              "void* inserted; VkDevice device;",
		"vkdepot_drain(vkdepot_context context, uint64": "vkdepot_drain(vkdepot_context context, uint32",
		"vkdepot_result vkdepot_chunk_alloc(":           "int vkdepot_chunk_alloc(",
		"#define VKDEPOT_ALL UINT32_MAX":                "",
	} {
		if len(missing(cAPI(header), cAPI(strings.Replace(header, old, changed, 1)))) == 0 {
			t.Errorf("changing %q goes unnoticed", old)
		}
	}
}
