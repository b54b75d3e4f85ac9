package texfile_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
)

var le = binary.LittleEndian

// vk returns the VkFormat of that name.
func vk(name string) int32 {
	for f := range format.Format(256) {
		if f.String() == name {
			return int32(f)
		}
	}
	panic("no format " + name)
}

// noise returns n bytes that depend only on the seed.
func noise(n int, seed byte) []byte {
	b := make([]byte, n)
	rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

func open(data []byte, opts texfile.Options) (*texfile.File, error) {
	return texfile.Open(bytes.NewReader(data), int64(len(data)), opts)
}

// tester is a testing.TB or a rapid.T.
type tester = rapid.TB

func mustOpen(t tester, data []byte, opts texfile.Options) *texfile.File {
	t.Helper()
	f, err := open(data, opts)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func blockBytes(d texfile.Desc) int { return format.Format(d.Format).Info().BlockBytes }

func imageSize(d texfile.Desc, level int) int {
	size, _ := format.Format(d.Format).Info().Size(format.LevelSide(d.Width, level), format.LevelSide(d.Height, level), format.LevelSide(d.Depth, level))
	return int(size)
}

// subresources holds a file's bytes by level and then layer.
type subresources [][][]byte

func readAll(f *texfile.File) (subresources, error) {
	d := f.Desc()
	all := make(subresources, d.Levels)
	for level := range all {
		for layer := range d.Layers * d.Faces {
			// Stale content shows up a byte that Read leaves out or reads back.
			dst := bytes.Repeat([]byte{0xa5}, imageSize(d, level))
			if err := f.Read(dst, level, layer, 0); err != nil {
				return nil, err
			}
			all[level] = append(all[level], dst)
		}
	}
	return all, nil
}

func mustLoad(t tester, data []byte, opts texfile.Options) (texfile.Desc, subresources) {
	t.Helper()
	f := mustOpen(t, data, opts)
	all, err := readAll(f)
	if err != nil {
		t.Fatal(err)
	}
	return f.Desc(), all
}

// drain reads a whole file as an uploader does, through one buffer.
func drain(r io.ReaderAt, size int, opts texfile.Options, ring []byte) error {
	f, err := texfile.Open(r, int64(size), opts)
	if err != nil {
		return err
	}
	d := f.Desc()
	for level := range d.Levels {
		for layer := range d.Layers * d.Faces {
			for at, end := 0, imageSize(d, level); at < end; at += len(ring) {
				if err := f.Read(ring[:min(len(ring), end-at)], level, layer, uint64(at)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// allocated returns how many bytes run allocates, live or not.
func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func same[T any](t tester, what string, want, got T) {
	t.Helper()
	// Comparing byte slices whole keeps large images quick.
	if !cmp.Equal(want, got, cmp.Comparer(bytes.Equal)) {
		t.Errorf("%s (-want +got):\n%.2000s", what, cmp.Diff(want, got))
	}
}

// kindOf returns the most specific sentinel that err matches, or nil.
func kindOf(err error) error {
	for _, kind := range []error{texfile.ErrNotTexture, texfile.ErrInvalid, texfile.ErrUnsupported} {
		if errors.Is(err, kind) {
			return kind
		}
	}
	return nil
}

func wantRefusal(t *testing.T, err, kind error, words ...string) {
	t.Helper()
	if kindOf(err) != kind {
		t.Fatalf("got %v, want %q", err, kind)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q does not mention %q", err, word)
		}
	}
}

// plain describes a 2D image of one level.
func plain(name string, width, height int) texfile.Desc {
	return texfile.Desc{Format: vk(name), Width: width, Height: height, Depth: 1, Levels: 1, Layers: 1, Faces: 1}
}

// filled returns distinct content for every subresource.
func filled(d texfile.Desc) subresources {
	all := make(subresources, d.Levels)
	for level := range all {
		for layer := range d.Layers * d.Faces {
			all[level] = append(all[level], noise(imageSize(d, level), byte(level+16*layer)))
		}
	}
	return all
}

// shapes returns an image of every kind that both KTX2 and DDS hold.
func shapes() map[string]texfile.Desc {
	rgba, bc1 := vk("R8G8B8A8_UNORM"), vk("BC1_RGBA_UNORM_BLOCK")
	return map[string]texfile.Desc{
		"flat":        plain("R8G8B8A8_UNORM", 5, 3),
		"odd blocks":  {Format: bc1, Width: 13, Height: 6, Depth: 1, Levels: 4, Layers: 1, Faces: 1},
		"short chain": {Format: rgba, Width: 16, Height: 8, Depth: 1, Levels: 2, Layers: 1, Faces: 1},
		"array":       {Format: rgba, Width: 4, Height: 2, Depth: 1, Levels: 3, Layers: 3, Faces: 1, Array: true},
		"cube":        {Format: bc1, Width: 8, Height: 8, Depth: 1, Levels: 4, Layers: 1, Faces: 6},
		"six cubes":   {Format: bc1, Width: 8, Height: 8, Depth: 1, Levels: 2, Layers: 6, Faces: 6, Array: true},
		"volume":      {Format: rgba, Width: 2, Height: 3, Depth: 9, Levels: 4, Layers: 1, Faces: 1, Volume: true},
		"BC volume":   {Format: bc1, Width: 6, Height: 6, Depth: 3, Levels: 3, Layers: 1, Faces: 1, Volume: true},
	}
}
