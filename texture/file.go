package texture

import (
	"bytes"
	"cmp"
	"io"
	"io/fs"
	"os"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// FileSource is a KTX2, DDS, PNG, JPEG or TGA file, told apart by content. It
// is a slow source. Opening it reads only the header.
type FileSource struct {
	fsys    fs.FS // nil for the operating system's files
	name    string
	data    []byte
	options texfile.Options
}

// File is the file at a path.
func File(path string) FileSource { return FileSource{name: path} }

// FS is a file in a file system. One that cannot seek, as in a ZIP archive,
// is held in memory while its texels are read, and opening it may take a pass
// through it to see that its end is there.
func FS(fsys fs.FS, name string) FileSource { return FileSource{fsys: fsys, name: name} }

// Bytes is a file in memory, which is not copied.
func Bytes(data []byte) FileSource { return FileSource{data: data} }

// With returns the source with options for colour space, mips and size.
func (s FileSource) With(options texfile.Options) FileSource {
	s.options = options
	return s
}

// Open implements [Source].
func (s FileSource) Open() (Reader, error) {
	r := new(fileReader)
	contents, size, err := s.contents(r)
	if err == nil {
		r.file, err = texfile.Open(contents, size, s.options)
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
	file       *texfile.File
	opened     fs.File     // if it can seek,
	sequential *sequential // and otherwise this
}

func (r *fileReader) Desc() Desc {
	d := r.file.Desc()
	desc := Desc{
		Format: vk.Format(d.Format), Width: d.Width, Height: d.Height, Depth: d.Depth,
		Levels: d.Levels, Layers: d.Layers * d.Faces, GenerateMips: d.GenerateMips,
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
	return r.file.Read(dst, level, layer, offset)
}

func (r *fileReader) Close() {
	if r.opened != nil {
		_ = r.opened.Close() // it was only read
	}
	if r.sequential != nil {
		r.sequential.close()
	}
}
