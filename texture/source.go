package texture

import (
	"cmp"
	"fmt"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/pixel"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// Source is where a texture's pixels come from. It is opened for each load, so
// it must stay valid while the texture is registered. Each Reader is closed
// once. Neither may call the manager.
//
// An error that wraps [vma.ErrInvalid] or [vma.ErrUnsupported], from Open or
// from the Reader, rejects the texture. Any other drops the request, which can
// be made again.
//
// A source that wraps another can have a method Unwrap() Source, through which
// streaming notices that a file has changed.
type Source interface {
	Open() (Reader, error)
}

// Reader is an open Source. A load may keep it open for several frames.
type Reader interface {
	Desc() Desc
	// Read fills dst from an offset in one layer of one level, whose data is
	// tightly packed rows of blocks, top row first, slice after slice. The
	// offset and length are whole blocks, but need not be whole rows.
	//
	// dst is staging memory: write it once, and do not read or keep it.
	Read(dst []byte, level, layer int, offset uint64) error
	Close()
}

// Desc describes a texture. The counts default as in [vma.ImageDesc].
type Desc struct {
	Format               vk.Format
	Type                 vma.ImageType
	Width, Height, Depth int
	Levels               int
	Layers               int // counts each face of a cube
	Swizzle              vma.Swizzle
	// GenerateMips has the GPU make a full chain from a single level, if it
	// can blit and filter the format.
	GenerateMips bool
	// Premultiplied and BottomUp are what a file says of its alpha and of the
	// order of its rows. They are for the engine, and change no texel.
	Premultiplied, BottomUp bool
}

func (d Desc) String() string {
	return fmt.Sprintf("%dx%dx%d %v %v (%d levels, %d layers)", d.Width, d.Height, d.Depth, format.Format(d.Format), d.Type, d.Levels, d.Layers)
}

func (d Desc) withDefaults() Desc {
	layers := 1
	if d.Type == vma.ImageCube || d.Type == vma.ImageCubeArray {
		layers = 6
	}
	d.Depth, d.Levels, d.Layers = cmp.Or(d.Depth, 1), cmp.Or(d.Levels, 1), cmp.Or(d.Layers, layers)
	return d
}

// shape returns the layout of the data of a Desc that has its defaults.
func (d *Desc) shape() (upload.Shape, error) {
	f := format.Format(d.Format)
	if f.Info() == nil {
		return upload.Shape{}, fault.Unsupported("%v is not a format for textures", f)
	}
	if d.Type > vma.Image3D {
		return upload.Shape{}, fault.Invalid("a texture cannot be %v; make a row of texels a 2D one", d.Type)
	}
	size, ok := f.Info().Size(d.Width, d.Height, d.Depth)
	if ok && d.Layers > 0 && d.Levels > 0 && d.Levels <= format.FullChain(d.Width, d.Height, d.Depth) {
		if _, ok = format.Product(size, uint64(d.Layers), 2*uint64(d.Levels)); ok {
			return upload.Shape{Format: f.Info(), Width: d.Width, Height: d.Height, Depth: d.Depth, Levels: d.Levels, Layers: d.Layers}, nil
		}
	}
	return upload.Shape{}, fault.Invalid("%dx%dx%d with %d levels and %d layers is not an image", d.Width, d.Height, d.Depth, d.Levels, d.Layers)
}

// Slow marks a source that waits for a disk or decodes. It is opened and read
// on worker goroutines, so that no frame waits for it. A Reader gets one call
// at a time, and its Close comes on the manager's goroutine. The source can be
// opened again while a worker still has the Reader of a load that was ended.
func Slow(source Source) Source { return slowSource{source} }

type slowSource struct{ Source }

func (s slowSource) Open() (Reader, error) { return open(s.Source, nil) }

func isSlow(source Source) bool {
	switch source.(type) {
	case slowSource, FileSource, *FileSource:
		return true
	}
	return false
}

// open opens a source for a device. samples says which formats that has, and
// is safe on any goroutine. It is nil if the device is not known.
func open(source Source, samples func(vk.Format) bool) (reader Reader, err error) {
	// By type and not by a method, which an engine's source would inherit from
	// one that it embeds, and so have its own Open passed over.
	switch s := source.(type) {
	case nil:
		return nil, fault.Invalid("it has no source")
	case slowSource:
		return open(s.Source, samples)
	case *composite:
		reader, err = s.open(samples)
	case FileSource:
		reader, err = s.open(samples)
	case *FileSource:
		reader, err = s.open(samples)
	default:
		reader, err = openOwn(source, samples)
	}
	if err != nil {
		return nil, err
	}
	return substitute(reader, samples), nil
}

// openOwn opens a source that may be the engine's, and may hand on a file's reader.
func openOwn(source Source, samples func(vk.Format) bool) (Reader, error) {
	reader, err := source.Open()
	switch {
	case err != nil:
		return nil, err
	case reader == nil:
		return nil, fault.Invalid("its source opened no reader")
	case samples == nil:
		return reader, nil
	}
	if err := retarget(reader, samples); err != nil {
		reader.Close()
		return nil, err
	}
	return reader, nil
}

// Raw is a source for data that is already in a GPU format, such as BC7. The
// data runs from the largest level down, and within a level layer by layer. It
// is not copied.
func Raw(desc Desc, data []byte) Source {
	r := &raw{desc: desc.withDefaults(), data: data}
	if r.shape, r.err = r.desc.shape(); r.err == nil && r.shape.Size() != uint64(len(data)) {
		r.err = fault.Invalid("its description needs %d bytes, and it has %d", r.shape.Size(), len(data))
	}
	return r
}

type raw struct {
	desc  Desc
	shape upload.Shape
	data  []byte
	err   error
}

func (r *raw) Open() (Reader, error) {
	if r.err != nil {
		return nil, r.err
	}
	return r, nil
}

func (r *raw) Desc() Desc { return r.desc }
func (r *raw) Close()     {}

func (r *raw) Read(dst []byte, level, layer int, offset uint64) error {
	if err := checkRead(&r.desc, level, layer); err != nil {
		return err
	}
	size := r.shape.LayerSize(level)
	if err := fault.CheckRange(offset, uint64(len(dst)), size); err != nil {
		return err
	}
	above := r.shape
	above.Levels = level
	pixel.Copy(dst, r.data[above.Size()+uint64(layer)*size+offset:])
	return nil
}

func checkRead(d *Desc, level, layer int) error {
	if level < 0 || level >= d.Levels || layer < 0 || layer >= d.Layers {
		return fault.Invalid("there is no level %d of layer %d", level, layer)
	}
	return nil
}
