package gputest

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
)

// Check stops the test on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Must unwraps a result: Must(a.CreateBuffer(desc))(t).
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		Check(t, err)
		return value
	}
}

// Err keeps only a result's error.
func Err[T any](_ T, err error) error { return err }

// WantError fails the test unless err wraps sentinel and has each of the phrases.
func WantError(t testing.TB, err, sentinel error, phrases ...string) {
	t.Helper()
	if !errors.Is(err, sentinel) {
		t.Fatalf("error %v, want one that is %q", err, sentinel)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Fatalf("error %q does not say %q", err, phrase)
		}
	}
}

// Equal stops the test unless got equals want.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !cmp.Equal(want, got, options...) {
		t.Fatalf("%s (-want +got):\n%s", what, cmp.Diff(want, got, options...))
	}
}

// Reflection must not look into a Vulkan handle, and is slow on long slices of bytes.
var options = []cmp.Option{
	sameHandle[vk.Buffer](), sameHandle[vk.Image](), sameHandle[vk.ImageView](), sameHandle[vk.Sampler](),
	cmp.FilterValues(func(a, b []byte) bool { return string(a) == string(b) }, cmp.Comparer(func(_, _ []byte) bool { return true })),
}

func sameHandle[H cshim.Handle]() cmp.Option {
	return cmp.Comparer(func(a, b H) bool { return Raw(a) == Raw(b) })
}

// Raw returns a handle as the simulated GPU names it.
func Raw[H cshim.Handle](h H) uint64 { return cshim.Raw(h) }

// Pattern returns bytes that depend on the seed and do not repeat.
func Pattern(size, seed int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16)}).Read(data) // it cannot fail
	return data
}
