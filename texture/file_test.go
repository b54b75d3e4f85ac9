package texture_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"image"
	"image/png"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/fstest"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

func pngFile(t *testing.T, width, height int) (file, pixels []byte) {
	picture := &image.NRGBA{Pix: gputest.Pattern(width*height*4, 1), Stride: width * 4, Rect: image.Rect(0, 0, width, height)}
	var b bytes.Buffer
	gputest.Check(t, png.Encode(&b, picture))
	return b.Bytes(), picture.Pix
}

func zipped(t *testing.T, name string, data []byte) fs.FS {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	gputest.Must(gputest.Must(w.Create(name))(t).Write(data))(t)
	gputest.Check(t, w.Close())
	return gputest.Must(zip.NewReader(bytes.NewReader(b.Bytes()), int64(b.Len())))(t)
}

func TestFileSources(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 4 * kib}})
	file, pixels := pngFile(t, 50, 40)
	path := filepath.Join(t.TempDir(), "a.png")
	r.check(os.WriteFile(path, file, 0o600))
	for name, source := range map[string]texture.FileSource{
		"File": texture.File(path), "Bytes": texture.Bytes(file),
		"FS": texture.FS(fstest.MapFS{"a": {Data: file}}, "a"), "ZIP": texture.FS(zipped(t, "a", file), "a"),
	} {
		id := r.register(name, source)
		r.load(id)
		gputest.Equal(t, name, r.texels(id, 0, 0), pixels)
	}

	id := r.register("options", texture.Bytes(file).With(texfile.Options{ColorSpace: texfile.SRGB, GenerateMips: true}))
	r.load(id)
	gputest.Equal(t, "description", r.status(id).Desc, texture.Desc{
		Format: vk.FormatR8g8b8a8Srgb, Width: 50, Height: 40, Depth: 1, Levels: 6, Layers: 1,
	})
}

// ktx2File returns one level of 4x4 RGBA8.
func ktx2File(depth, layers, faces uint32) (file, texels []byte) {
	texels = gputest.Pattern(int(64*max(depth, 1)*max(layers, 1)*faces), 1)
	const start = 104
	size := uint32(len(texels))
	file = []byte("\xabKTX 20\xbb\r\n\x1a\n")
	for _, word := range []uint32{
		uint32(vk.FormatR8g8b8a8Unorm), 1, 4, 4, depth, layers, faces, 1, 0,
		0, 0, 0, 0, 0, 0, 0, 0, // no descriptor, keys or global data
		start, 0, size, 0, size, 0,
	} {
		file = binary.LittleEndian.AppendUint32(file, word)
	}
	return append(file, texels...), texels
}

func TestFileIsReadWholeAcrossItsSlices(t *testing.T) {
	r := newRig(t, setup{frames: frame.Config{StagingSize: 2 * mib}})
	file, pixels := pngFile(t, 500, 300)
	id := r.register("large", texture.Bytes(file))
	r.preload(id)
	gputest.Equal(t, "texels", r.texels(id, 0, 0), pixels)
}

// watchedFS counts the closing of its files, which can seek.
type watchedFS struct {
	fstest.MapFS
	closes *atomic.Int32
}

type watchedFile struct {
	fs.File
	io.ReaderAt
	closes *atomic.Int32
}

func (w watchedFS) Open(name string) (fs.File, error) {
	f, err := w.MapFS.Open(name)
	if err != nil {
		return nil, err
	}
	return watchedFile{f, f.(io.ReaderAt), w.closes}, nil
}

func (f watchedFile) Close() error {
	f.closes.Add(1)
	return f.File.Close()
}

func TestFileIsClosedOnceAndNotByAFrame(t *testing.T) {
	r := newRig(t, setup{})
	file, pixels := pngFile(t, 8, 8)
	closes := new(atomic.Int32)
	id := r.register("file", texture.FS(watchedFS{fstest.MapFS{"a.png": {Data: file}}, closes}, "a.png"))
	r.queue(id)
	r.until("it is being read", func() bool { return r.status(id).Bytes > 0 })
	gputest.Until(t, "the worker closes it", func() bool { return closes.Load() == 1 })
	r.load()
	gputest.Equal(t, "texels", r.texels(id, 0, 0), pixels)
	gputest.Equal(t, "closes", closes.Load(), 1)
}

func TestFileShapes(t *testing.T) {
	r := newRig(t, setup{})
	for kind, c := range map[vma.ImageType]struct{ depth, layers, faces uint32 }{
		vma.Image2D: {0, 0, 1}, vma.Image2DArray: {0, 1, 1}, vma.ImageCube: {0, 0, 6}, vma.ImageCubeArray: {0, 2, 6}, vma.Image3D: {3, 0, 1},
	} {
		file, texels := ktx2File(c.depth, c.layers, c.faces)
		id := r.register(kind.String(), texture.Bytes(file))
		r.load(id)
		r.check(r.status(id).Reason)
		gputest.Equal(t, "type", r.status(id).Desc.Type, kind)
		gputest.Equal(t, kind.String(), r.ReadImage(r.image(id), frame.Region{Layers: vma.All}), texels)
	}
}

func TestMissingFileIsDroppedAndBadFileRejected(t *testing.T) {
	r := newRig(t, setup{})
	file, pixels := pngFile(t, 50, 40)
	dir := t.TempDir()
	path := filepath.Join(dir, "late.png")
	ids := []texture.ID{
		r.register("late", texture.File(path)),
		r.register("folder", texture.File(dir)),
		r.register("text", texture.Bytes([]byte("this is no texture, only some words"))),
		r.register("cut short", texture.Bytes(file[:len(file)/2])),
		r.register("over the limit", texture.FS(zipped(t, "a", file), "a").With(texfile.Options{MaxBytes: 100})),
	}
	r.load(ids...)
	r.wantStates("-xxxx", ids...)
	gputest.WantError(t, r.status(ids[0]).Reason, fs.ErrNotExist, `"late"`)
	gputest.WantError(t, r.status(ids[2]).Reason, texfile.ErrNotTexture)

	r.check(os.WriteFile(path, file, 0o600))
	r.load(ids[0])
	gputest.Equal(t, "texels", r.texels(ids[0], 0, 0), pixels)
}
