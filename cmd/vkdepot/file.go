package main

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

// file is a texture file of the user's.
type file struct {
	path, label string
	stored      texture.Desc // as its header has it, or once there is a device, as it is transcoded
	families    texfile.Families
	failure     error // why it cannot be drawn
}

// openFile reads a file's header.
func openFile(path, label string) *file {
	f := &file{path: path, label: label}
	if path == "" {
		f.failure = errors.New("the name is empty")
	} else if reader, err := texture.File(path).Open(); err != nil {
		f.failure = withoutPath(err)
	} else {
		f.stored = reader.Desc()
		reader.Close()
	}
	return f
}

// source has the file load without sRGB decoding, so that shaders see the stored values.
func (f *file) source(r *renderer.Renderer) texture.Source {
	onDevice := texture.File(f.path).For(r.Allocator())
	options := texfile.Options{Transcode: f.families}
	if reader, err := onDevice.With(options).Open(); err == nil { // or else the load fails too, and says why
		f.stored = reader.Desc()
		reader.Close()
	}
	if r.Allocator().FormatFeatures(f.stored.Format) != 0 { // or else the refusal names the file's own format
		options.ColorSpace = texfile.Linear
	}
	source := onDevice.With(options)
	if f.stored.Swizzle == (vma.Swizzle{}) && oneChannel.MatchString(f.format().Name) {
		return decorated(source, func(r texture.Reader) texture.Reader { return greyReader{r} })
	}
	return source
}

var oneChannel = regexp.MustCompile(`^(R\d+|BC4|EAC_R11)_`)

// decorated returns a slow source whose readers are those of another, wrapped.
func decorated(source texture.Source, wrap func(texture.Reader) texture.Reader) texture.Source {
	return texture.Slow(decorator{source, wrap})
}

type decorator struct {
	source texture.Source
	wrap   func(texture.Reader) texture.Reader
}

func (d decorator) Open() (texture.Reader, error) {
	reader, err := d.source.Open()
	if err != nil {
		return nil, err
	}
	return d.wrap(reader), nil
}

// greyReader has a texture of one channel sampled as grey, not as red.
type greyReader struct{ texture.Reader }

func (r greyReader) Desc() texture.Desc {
	desc := r.Reader.Desc()
	desc.Swizzle = vma.Swizzle{vk.ComponentSwizzleR, vk.ComponentSwizzleR, vk.ComponentSwizzleR, vk.ComponentSwizzleOne}
	return desc
}

// fail keeps the cause of a failed load, without the library's mention of the file.
func (f *file) fail(reason error) {
	if f.failure = errors.Unwrap(reason); f.failure == nil {
		f.failure = reason
	}
	f.failure = withoutPath(f.failure)
}

// err names the file and the cause, or is nil.
func (f *file) err() error {
	if f.failure == nil {
		return nil
	}
	name := f.path
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		name = strconv.Quote(name)
	}
	return fmt.Errorf("%s: %w", name, f.failure)
}

func (f *file) format() vma.FormatInfo {
	info, _ := vma.DescribeFormat(f.stored.Format) // the readers give only formats of the table
	return info
}

// faces returns 6 for cubes, and otherwise 1.
func faces(desc texture.Desc) int {
	if desc.Type == vma.ImageCube || desc.Type == vma.ImageCubeArray {
		return 6
	}
	return 1
}
