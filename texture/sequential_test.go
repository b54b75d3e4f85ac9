package texture_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"runtime"
	"testing"
	"testing/fstest"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// tape is a file system whose files cannot seek. It counts the open ones, and
// fails the call to Open or Read that failIn counts down to.
type tape struct {
	fstest.MapFS
	open, failIn int
}

// errTape is what a dropped connection gives. It must not pass for the file's end.
var errTape = io.ErrUnexpectedEOF

func (t *tape) jams() bool {
	t.failIn--
	return t.failIn == 0
}

func (t *tape) Open(name string) (fs.File, error) {
	if t.jams() {
		return nil, errTape
	}
	f, err := t.MapFS.Open(name)
	t.open++
	return tapeFile{f, t}, err
}

type tapeFile struct {
	fs.File
	tape *tape
}

func (f tapeFile) Read(p []byte) (int, error) {
	if f.tape.jams() {
		return 0, errTape
	}
	return f.File.Read(p)
}

func (f tapeFile) Close() error {
	f.tape.open--
	return f.File.Close()
}

func TestFileThatCannotSeekSurvivesEachFailure(t *testing.T) {
	file, pixels := pngFile(t, 600, 500) // two pages
	for failAt := 1; ; failAt++ {
		fsys := &tape{MapFS: fstest.MapFS{"a": {Data: file}}, failIn: failAt}
		source, got := texture.FS(fsys, "a"), make([]byte, len(pixels))
		reader, err := source.Open()
		if errors.Is(err, errTape) {
			reader, err = source.Open()
		}
		gputest.Check(t, err)
		if err = reader.Read(got, 0, 0, 0); errors.Is(err, errTape) {
			err = reader.Read(got, 0, 0, 0)
		}
		gputest.Check(t, err)
		reader.Close()
		if !bytes.Equal(got, pixels) || fsys.open != 0 {
			t.Fatalf("after call %d failed the texels differ, or %d files are open", failAt, fsys.open)
		}
		if fsys.failIn > 0 {
			return
		}
	}
}

func TestFileThatCannotSeekIsDescribedOrRefusedWithoutBeingHeld(t *testing.T) {
	file, _ := pngFile(t, 1024, 1024)
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"sound": {file, nil}, "truncated": {file[:len(file)-100], vma.ErrInvalid}, "foreign": {file[1:], vma.ErrInvalid},
	} {
		source := texture.FS(zipped(t, "a", c.data), "a")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		reader, err := source.Open()
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, c.want) || used > uint64(len(file)/2) {
			t.Errorf("%s: got %v after allocating %d bytes for a file of %d", name, err, used, len(file))
		}
		if err == nil {
			reader.Close()
		}
	}
}

func TestArchiveThatIsWrongAboutItsFileFailsTheRead(t *testing.T) {
	file, texels := ktx2File(0, 0, 1)
	for want, header := range map[error]zip.FileHeader{
		zip.ErrChecksum:     {CRC32: crc32.ChecksumIEEE(file) + 1, UncompressedSize64: uint64(len(file))},
		io.ErrUnexpectedEOF: {CRC32: crc32.ChecksumIEEE(file), UncompressedSize64: 1 << 60},
	} {
		var b bytes.Buffer
		w := zip.NewWriter(&b)
		header.Name, header.CompressedSize64 = "a", uint64(len(file))
		gputest.Must(gputest.Must(w.CreateRaw(&header))(t).Write(file))(t)
		gputest.Check(t, w.Close())
		archive := gputest.Must(zip.NewReader(bytes.NewReader(b.Bytes()), int64(b.Len())))(t)

		reader := gputest.Must(texture.FS(archive, "a").With(texfile.Options{MaxBytes: math.MaxUint64}).Open())(t)
		gputest.WantError(t, reader.Read(texels, 0, 0, 0), want)
		reader.Close()
	}
}
