package texture

import (
	"bytes"
	"cmp"
	"image"
	"io"
	"io/fs"
	"os"
	"runtime"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// FileSource is a file of any kind that package [texfile] reads, told apart by
// content. It is a slow source. Opening it reads only the header.
type FileSource struct {
	fsys    fs.FS // nil for the operating system's files
	name    string
	data    []byte
	image   *image.Image // nil for a file
	options texfile.Options
	device  *vma.Allocator // nil unless it was named
}

// File is the file at a path.
func File(path string) FileSource { return FileSource{name: path} }

// FS is a file in a file system. One that cannot seek, as in a ZIP archive,
// is held in memory while its texels are read, and opening it may take a pass
// through it to see that its end is there.
func FS(fsys fs.FS, name string) FileSource { return FileSource{fsys: fsys, name: name} }

// Bytes is a file in memory, which is not copied.
func Bytes(data []byte) FileSource { return FileSource{data: data} }

// Image is a picture in memory, which is not copied. It loads as a PNG of it
// would: with straight alpha, and in 16 bits if its colour model has them.
func Image(picture image.Image) FileSource { return FileSource{image: &picture} }

// With returns the source with options for colour space, mips, size and transcoding.
func (s FileSource) With(options texfile.Options) FileSource {
	s.options = options
	return s
}

// For returns the source set to transcode for a device. A manager does that by
// itself unless the file's Reader is hidden inside one of the engine's own. In
// that case a Basis Universal file loads as RGBA8 without For.
func (s FileSource) For(device *vma.Allocator) FileSource {
	s.device = device
	return s
}

// Open implements [Source].
func (s FileSource) Open() (Reader, error) { return s.open(nil) }

func (s FileSource) open(samples func(vk.Format) bool) (_ Reader, err error) {
	if samples == nil && s.device != nil {
		samples = func(f vk.Format) bool {
			return s.device.FormatFeatures(f)&vk.FormatFeatureFlags(vk.FormatFeatureSampledImageBit) != 0
		}
	}
	r := &fileReader{options: s.options, families: familiesOf(s.options.Transcode, samples)}
	if s.image != nil {
		err = r.take(texfile.FromImage(*s.image, s.options))
	} else if r.contents, r.size, err = s.contents(r); err == nil {
		err = r.describe(r.families)
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (s *FileSource) contents(r *fileReader) (io.ReaderAt, int64, error) {
	if s.name == "" {
		return bytes.NewReader(s.data), int64(len(s.data)), nil
	}
	fsys := s.fsys
	if fsys == nil {
		fsys = osFiles{}
	}
	// Looking first, because opening a pipe would block.
	info, err := fs.Stat(fsys, s.name)
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fault.Invalid("%s is not a regular file", s.name)
	}
	f, err := fsys.Open(s.name)
	if err != nil {
		return nil, 0, err
	}
	if at, ok := f.(io.ReaderAt); ok {
		r.opened = f
		return at, info.Size(), nil
	}
	r.sequential = &sequential{fsys: fsys, name: s.name, size: info.Size(), file: f}
	if limit := cmp.Or(s.options.MaxBytes, texfile.DefaultMaxBytes); uint64(info.Size()) > limit {
		return nil, 0, fault.Unsupported("%s cannot seek and is larger than the limit of %v", s.name, fault.Bytes(limit))
	}
	return r.sequential, info.Size(), nil
}

// osFiles takes any path, where os.DirFS wants one below a root.
type osFiles struct{}

func (osFiles) Open(name string) (fs.File, error)     { return os.Open(name) }
func (osFiles) Stat(name string) (fs.FileInfo, error) { return os.Stat(name) }

type fileReader struct {
	contents io.ReaderAt // nil for a picture in memory
	size     int64
	options  texfile.Options
	families texfile.Families // those of the options that the device has
	file     *texfile.File
	desc     texfile.Desc
	busy     time.Duration // in this turn

	opened     fs.File     // if it can seek,
	sequential *sequential // and otherwise this
}

// describe reads the header, and chooses a format from the families.
func (r *fileReader) describe(families texfile.Families) error {
	options := r.options
	options.Transcode = families
	err := r.take(texfile.Open(r.contents, r.size, options))
	// A device that samples ASTC or ETC2 need not have volumes of them.
	if err == nil && r.desc.Volume && r.options.Transcode == 0 && families&^texfile.BC != 0 {
		return r.describe(families & texfile.BC)
	}
	return err
}

func (r *fileReader) take(file *texfile.File, err error) error {
	if err == nil {
		r.file, r.desc = file, file.Desc()
	}
	return err
}

func (r *fileReader) Desc() Desc {
	d := r.desc
	desc := Desc{
		Format: vk.Format(d.Format), Width: d.Width, Height: d.Height, Depth: d.Depth,
		Levels: d.Levels, Layers: d.Layers * d.Faces, GenerateMips: d.GenerateMips,
		Premultiplied: d.Premultiplied, BottomUp: d.BottomUp,
	}
	for i, s := range d.Swizzle {
		desc.Swizzle[i] = vk.ComponentSwizzle(s)
	}
	switch {
	case d.Volume:
		desc.Type = vma.Image3D
	case d.Faces == 6 && d.Array:
		desc.Type = vma.ImageCubeArray
	case d.Faces == 6:
		desc.Type = vma.ImageCube
	case d.Array:
		desc.Type = vma.Image2DArray
	}
	return desc
}

func (r *fileReader) Read(dst []byte, level, layer int, offset uint64) error {
	if r.sequential != nil {
		if err := r.sequential.hold(); err != nil {
			return err
		}
	}
	for ; len(dst) > sliceBytes; dst, offset = dst[sliceBytes:], offset+sliceBytes {
		if err := r.readSlice(dst[:sliceBytes], level, layer, offset); err != nil {
			return err
		}
	}
	return r.readSlice(dst, level, layer, offset)
}

// Decoding can keep all of Go's processors busy, and the runtime takes up to 20 ms
// to make room for a frame that is due. So a file is read in slices, and steps
// aside after each turn.
const (
	sliceBytes = 192 << 10 // whole blocks of any format
	turn       = 2 * time.Millisecond
)

func (r *fileReader) readSlice(dst []byte, level, layer int, offset uint64) error {
	start := time.Now()
	err := r.file.Read(dst, level, layer, offset)
	if r.busy += time.Since(start); r.busy >= turn {
		r.busy = 0
		runtime.Gosched()
	}
	return err
}

// Close can be called twice.
func (r *fileReader) Close() {
	if r.opened != nil {
		_ = r.opened.Close() // it was only read
		r.opened = nil
	}
	if r.sequential != nil {
		r.sequential.close()
	}
}
