package texture

import (
	"errors"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// Array stacks 2D sources of one size and format, such as an animation's
// frames. It is slow if any of them is.
func Array(layers ...Source) Source { return compose(composite{parts: layers, kind: vma.Image2DArray}) }

// Cube is Array for the faces +X, -X, +Y, -Y, +Z and -Z.
func Cube(faces [6]Source) Source { return compose(composite{parts: faces[:], kind: vma.ImageCube}) }

// Mips chains sources of one level each, from the largest down.
func Mips(levels ...Source) Source { return compose(composite{parts: levels, ofLevels: true}) }

// GenerateMips sets [Desc.GenerateMips] on a source.
func GenerateMips(source Source) Source {
	return compose(composite{parts: []Source{source}, generates: true})
}

type composite struct {
	parts     []Source
	kind      vma.ImageType // of a stack of layers
	ofLevels  bool
	generates bool
}

func compose(c composite) Source {
	c.parts = slices.Clone(c.parts)
	if slices.ContainsFunc(c.parts, isSlow) {
		return Slow(&c)
	}
	return &c
}

func (c *composite) Open() (Reader, error) { return c.open(nil) }

func (c *composite) open(samples func(vk.Format) bool) (Reader, error) {
	if len(c.parts) == 0 {
		return nil, fault.Invalid("it is made of no sources")
	}
	r := &compositeReader{composite: c}
	for _, part := range c.parts {
		reader, err := open(part, samples)
		if err != nil {
			r.Close()
			return nil, err
		}
		r.readers = append(r.readers, reader)
	}
	if err := r.reconcile(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

type compositeReader struct {
	*composite
	readers     []Reader
	first, desc Desc
}

// reconcile describes the whole. Files that are transcoded to different formats,
// such as one with alpha and one without, meet in the first family in which they
// agree, or else in RGBA8.
func (r *compositeReader) reconcile() error {
	if r.describe() == nil {
		return nil
	}
	for _, t := range transcodedFormats {
		switch err := confine(r, t.family); {
		case err == nil && slices.Contains(t.formats, r.desc.Format):
			return nil
		case err != nil && !errors.Is(err, vma.ErrInvalid) && !errors.Is(err, vma.ErrUnsupported):
			return err
		}
	}
	return confine(r, texfile.RGBA8)
}

func (r *compositeReader) describe() error {
	for i, reader := range r.readers {
		if err := r.add(i, reader.Desc().withDefaults()); err != nil {
			return err
		}
	}
	return nil
}

// add checks a part against the first, and grows the description.
func (r *compositeReader) add(i int, part Desc) error {
	if i == 0 {
		r.first, r.desc = part, part
	}
	want, noun := r.first, "layer"
	switch {
	case r.generates:
		r.desc.GenerateMips = true
	case r.ofLevels:
		want.Width, want.Height, want.Depth = format.LevelSide(want.Width, i), format.LevelSide(want.Height, i), format.LevelSide(want.Depth, i)
		want.Levels, r.desc.Levels, noun = 1, i+1, "level"
	default:
		want.Type, want.Layers, r.desc.Type, r.desc.Layers = vma.Image2D, 1, r.kind, i+1
	}
	want.Premultiplied, want.BottomUp = part.Premultiplied, part.BottomUp // the first part speaks for all
	if part != want {
		return fault.Invalid("%s %d is %v, and should be %v", noun, i, part, want)
	}
	return nil
}

func (r *compositeReader) Desc() Desc { return r.desc }

func (r *compositeReader) Read(dst []byte, level, layer int, offset uint64) error {
	switch err := checkRead(&r.desc, level, layer); {
	case err != nil:
		return err
	case r.generates:
		return r.readers[0].Read(dst, level, layer, offset)
	case r.ofLevels:
		return r.readers[level].Read(dst, 0, layer, offset)
	}
	return r.readers[layer].Read(dst, level, 0, offset)
}

func (r *compositeReader) Close() {
	for _, reader := range r.readers {
		reader.Close()
	}
}
