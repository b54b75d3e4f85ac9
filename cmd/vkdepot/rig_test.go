package main

import (
	"bytes"
	"context"
	"encoding/json"
	"image"
	"image/draw"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

// asCommand, in the environment, makes the test binary the command itself.
const asCommand = "VKDEPOT_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	gputest.Main(m)
}

// runProcess runs the command on the driver of a manifest, which a process can choose only once.
func runProcess(t *testing.T, driver string, args ...string) {
	cmd := exec.CommandContext(t.Context(), gputest.Must(os.Executable())(t), args...)
	cmd.Env = append(os.Environ(), asCommand+"=1", "VK_ICD_FILENAMES="+driver, "VK_DRIVER_FILES="+driver)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
}

// result is what a run of the command leaves.
type result struct {
	t              *testing.T
	status         int
	stdout, stderr string
}

// run runs the command on a new simulated GPU, which checks for misuse and leaks.
func run(t *testing.T, profile simgpu.Profile, args ...string) result {
	_, options := gputest.GPU(t, profile)
	return runOn(t.Context(), t, options, args...)
}

func runOn(ctx context.Context, t *testing.T, options renderer.DeviceOptions, args ...string) result {
	var stdout, stderr strings.Builder
	a := app{stdout: &stdout, stderr: &stderr, device: options}
	status := a.run(ctx, args)
	return result{t, status, stdout.String(), stderr.String()}
}

// want checks the exit status, and that stderr has the phrases and is otherwise empty.
func (r result) want(status int, phrases ...string) result {
	r.t.Helper()
	if r.status != status || len(phrases) == 0 && r.stderr != "" {
		r.t.Fatalf("exit status %d, want %d; stderr:\n%s", r.status, status, r.stderr)
	}
	wantPhrases(r.t, r.stderr, phrases...)
	return r
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Fatalf("no %q in:\n%s", phrase, text)
		}
	}
}

// figures returns numbers from the JSON on stdout, by the names that users see.
func (r result) figures(names ...string) (values []int) {
	r.t.Helper()
	var object map[string]json.RawMessage
	gputest.Check(r.t, json.Unmarshal([]byte(r.stdout), &object))
	for _, name := range names {
		var n int
		if err := json.Unmarshal(object[name], &n); err != nil {
			r.t.Fatalf("no number %q in:\n%s", name, r.stdout)
		}
		values = append(values, n)
	}
	return values
}

func (r result) figure(name string) int { return r.figures(name)[0] }

func readFile(t *testing.T, path string) []byte { return gputest.Must(os.ReadFile(path))(t) }

// readPicture decodes a file to straight alpha, without a detour through premultiplied.
func readPicture(t *testing.T, path string) *image.NRGBA {
	t.Helper()
	decoded, _, err := image.Decode(bytes.NewReader(readFile(t, path)))
	gputest.Check(t, err)
	out := image.NewNRGBA(decoded.Bounds())
	switch decoded := decoded.(type) {
	case *image.NRGBA:
		return decoded
	case *image.NRGBA64:
		for i := range out.Pix {
			out.Pix[i] = decoded.Pix[2*i]
		}
	default:
		draw.Draw(out, out.Rect, decoded, image.Point{}, draw.Src)
	}
	return out
}

// listing returns the names in a folder.
func listing(t *testing.T, folder string) (names []string) {
	for _, entry := range gputest.Must(os.ReadDir(folder))(t) {
		names = append(names, entry.Name())
	}
	return names
}

func withoutTable() simgpu.Profile {
	p := simgpu.Lavapipe()
	p.MaskFeatures = []string{"runtimeDescriptorArray"}
	return p
}
