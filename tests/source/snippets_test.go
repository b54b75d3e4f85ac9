package source

import (
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

// preludes holds a file for each language, which declares the names that snippets take for granted.
const preludes = "tests/source/testdata/snippets/"

// notCode lists the kinds of block that are not compiled.
var notCode = []string{"sh", "bat", "powershell", "cmake", "starlark", "json", "text"}

// snippet is a fenced block of a page.
type snippet struct {
	page, language, text string
	line                 int // of the text's first
}

func snippetsOf(page, text string) (found []snippet) {
	fence := regexp.MustCompile("^[ \t>]*(?:```+|~~~+)(.*)")
	isOpen := false
	for i, line := range strings.Split(text, "\n") {
		if m := fence.FindStringSubmatch(line); m != nil {
			if isOpen = !isOpen; isOpen {
				found = append(found, snippet{page: page, language: strings.TrimSpace(m[1]), line: i + 2})
			}
		} else if isOpen {
			found[len(found)-1].text += line + "\n"
		}
	}
	return found
}

// compiler checks snippets. One can be a function's statements, or declarations.
type compiler struct {
	t        *testing.T
	packages types.Importer
}

// exportFiles lists the compiled form of the library and of all that it imports.
var exportFiles = sync.OnceValues(func() (string, bool) {
	return run("go", "list", "-export", "-deps", "-f", "{{.ImportPath}}={{.Export}}", "./renderer")
})

func newCompiler(t *testing.T) compiler {
	list, ok := exportFiles()
	if !ok {
		t.Fatal(list)
	}
	return compiler{t, importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		_, file, ok := strings.Cut("\n"+list, "\n"+path+"=")
		if !ok {
			if file, ok = run("go", "list", "-export", "-f", "{{.Export}}", path); !ok {
				return nil, errors.New(file)
			}
		}
		file, _, _ = strings.Cut(file, "\n")
		return os.Open(file)
	})}
}

func (c compiler) compile(s snippet) error {
	switch {
	case s.language == "go":
		return c.compileGo(s)
	case s.language == "c":
		return c.compileC(s, "cc", "-xc", "-std=c99")
	case s.language == "cpp":
		return c.compileC(s, "c++", "-xc++", "-std=c++17")
	case s.language == "glsl":
		return c.compileGLSL(s)
	case slices.Contains(notCode, s.language):
		return nil
	}
	return fmt.Errorf("%s:%d: a block is marked %q; want go, c, cpp, glsl or one of %s", s.page, s.line-1, s.language, notCode)
}

func (c compiler) compileGo(s snippet) error {
	prelude, text := read(c.t, preludes+"prelude.go"), fmt.Sprintf("\n//line %s:%d:1\n%s", s.page, s.line, s.text)
	files := token.NewFileSet()
	var file *ast.File
	var err error
	for _, source := range []string{text, prelude + text, prelude + "func _() error {" + text + "panic(0)\n}"} {
		if file, err = parser.ParseFile(files, "prelude.go", source, 0); err == nil {
			break
		}
	}
	if err != nil {
		return err
	}
	var errs []error
	unused := regexp.MustCompile(`(declared|imported( as \w+)?) and not used`)
	config := types.Config{Importer: c.packages, Error: func(err error) {
		if !unused.MatchString(err.Error()) {
			errs = append(errs, err)
		}
	}}
	_, _ = config.Check("snippet", files, []*ast.File{file}, nil) // errs has them all
	return errors.Join(errs...)
}

func (c compiler) compileC(s snippet, command ...string) error {
	command = slices.Concat(command, strings.Fields(os.Getenv("CGO_CPPFLAGS")), []string{
		"-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wno-unused", "-Wno-unused-parameter",
		"-Icapi", "-include", preludes + "prelude.h", "-",
	})
	text := fmt.Sprintf("\n#line %d %q\n%s", s.line, s.page, s.text)
	var first error
	for _, source := range []string{"void snippet(void) {" + text + "}", "vkdepot_result snippet(void) {" + text + "return VKDEPOT_OK;}", text} {
		err := pipe(source, command...)
		if err == nil {
			return nil
		}
		if first == nil {
			first = err
		}
	}
	return first
}

// compileGLSL takes a whole fragment shader, or puts all but directives and layouts in its main.
func (c compiler) compileGLSL(s snippet) error {
	source := s.text
	if !strings.HasPrefix(source, "#version") {
		var outside, inside string
		for i, line := range strings.Split(s.text, "\n") {
			part := &inside
			if strings.HasPrefix(line, "#") || strings.HasPrefix(line, "layout") {
				part = &outside
			}
			*part += fmt.Sprintf("#line %d\n%s\n", s.line+i, line)
		}
		source = read(c.t, preludes+"prelude.glsl") + outside + "void main() {\n" + inside + "}\n"
	}
	err := pipe(source, "glslangValidator", "--stdin", "-S", "frag", "--target-env", "vulkan1.1", "-Itexture/glsl", "-o", c.t.TempDir()+"/spv")
	if err != nil {
		return fmt.Errorf("%s:%d: %w", s.page, s.line, err)
	}
	return nil
}

func pipe(source string, command ...string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Stdin = root, strings.NewReader(source)
	out, err := cmd.CombinedOutput()
	if errors.Is(err, exec.ErrNotFound) {
		return fmt.Errorf("%w; run tools/setup", err)
	}
	if err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

func TestSnippetsInTheManualCompile(t *testing.T) {
	pages, err := fs.Glob(os.DirFS(root), "docs/*.md")
	check(t, err)
	c, counts := newCompiler(t), map[string]int{}
	for _, page := range append(pages, "README.md") {
		for _, s := range snippetsOf(page, read(t, page)) {
			// The first program needs GLFW, so examples/test builds it, and runs it too.
			if page == "docs/getting-started.md" && strings.HasPrefix(s.text, "package main") && counts["program"] == 0 {
				s.language = "program"
			} else if err := c.compile(s); err != nil {
				t.Errorf("%v\n(declare a name that the page takes for granted in %s)", err, preludes)
			}
			counts[s.language]++
		}
	}
	t.Log(counts)
	for _, language := range []string{"go", "c", "cpp", "glsl"} {
		if counts[language] == 0 {
			t.Errorf("found no snippet in %s", language)
		}
	}
}

func TestAWrongSnippetIsFound(t *testing.T) {
	c := newCompiler(t)
	for _, wrong := range []struct{ language, text, want string }{
		{"go", "r.Buffers().Delete(0)", "page.md:4:13: r.Buffers().Delete undefined"},
		{"go", "func grow() { r.Textures().SetBudget() }", "not enough arguments"},
		{"go", "n := 1\nn := 2", "no new variables"},
		{"go", "if err {", "expected"},
		{"c", "vkdepot_flush(context);", "vkdepot_flush"},
		{"c", "vkdepot_release_buffer(context, image);", "page.md:4:"},
		{"cpp", "vkdepot_drain(context);", "too few arguments"},
		{"glsl", "#include \"vkdepot.glsl\"\nvec4 color = vkdepot_sample_2d(slot, VKDEPOT_LINEAR, uv);", "VKDEPOT_LINEAR"},
		{"glsl", "vec4 color = vkdepot_sample_2d(slot, 0, uv);", "vkdepot_sample_2d"},
		{"", "r.Close()", `page.md:3: a block is marked ""`},
		{"golang", "r.Close()", `marked "golang"`},
	} {
		found := snippetsOf("page.md", "# Page\n\n  ```"+wrong.language+"\n"+wrong.text+"\n  ```\n")
		if err := c.compile(found[0]); err == nil || !strings.Contains(err.Error(), wrong.want) {
			t.Errorf("%s: got %v, want %q", wrong.text, err, wrong.want)
		}
	}
}
