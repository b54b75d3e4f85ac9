package texfile

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/jpeg"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/png"
)

// A container is a kind of file. Its open function allocates nothing in
// proportion to the image, because the size limit is checked after it returns.
type container struct {
	name, signature string
	open            func(input.File, Options) (*File, error)
}

var containers = [...]container{
	{"KTX2", "\xabKTX 20\xbb\r\n\x1a\n", openKTX2},
	{"DDS", "DDS ", openDDS},
	{"PNG", png.Signature, openPNG},
	{"JPEG", jpeg.Signature, openJPEG},
	{"KTX 1", "\xabKTX 11\xbb\r\n\x1a\n", openKTX1},
	{"Radiance HDR", "#?RADIANCE", openHDR},
	{"Radiance HDR", "#?RGBE", openHDR},
	{"Git LFS pointer", "version https://git-lfs", refuseLFSPointer},
}

// Open reads the header of the size bytes in r, and chooses the container by
// content. The caller keeps r readable and unchanged while it uses the File.
func Open(r io.ReaderAt, size int64, opts Options) (*File, error) {
	switch {
	case r == nil:
		return nil, fault.Invalid("texfile: the reader is nil")
	case size < 0:
		return nil, fault.Invalid("texfile: the size is %d", size)
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	in := input.File{Reader: r, Size: uint64(size)}
	c, err := identify(in)
	if err != nil {
		return nil, fmt.Errorf("texfile: %w", err)
	}
	f, err := c.open(in, opts)
	return finish(c.name, f, err, opts)
}

// finish takes what opening a container gave, and applies what holds for all.
func finish(name string, f *File, err error, opts Options) (*File, error) {
	if err == nil {
		f.container = name
		f.widen()
		f.setColorSpace(opts.ColorSpace)
		err = f.desc.checkSize(cmp.Or(opts.MaxBytes, DefaultMaxBytes))
	}
	if err != nil {
		return nil, fmt.Errorf("texfile: %s: %w", name, err)
	}
	if opts.GenerateMips && f.desc.Levels == 1 {
		f.desc.GenerateMips = true
	}
	return f, nil
}

func identify(in input.File) (container, error) {
	if in.Size == 0 {
		return container{}, fmt.Errorf("%w: it is empty; export or copy it again", ErrNotTexture)
	}
	head := make([]byte, min(in.Size, 64))
	if err := in.Fill(head, 0); err != nil {
		return container{}, err
	}
	start := string(head)
	for _, c := range containers {
		if strings.HasPrefix(start, c.signature) {
			return c, nil
		}
	}
	for _, c := range containers {
		// A cut signature counts unless it could as well be the start of a text.
		if len(start) >= 2 && start[0] >= 0x80 && strings.HasPrefix(c.signature, start) {
			return container{}, input.Truncated("it ends inside its signature")
		}
	}
	switch _, isTGA := parseTGAHeader(head); {
	case isWebP(start):
		return container{name: "WebP", open: openWebP}, nil
	case isBMP(head):
		return container{name: "BMP", open: openBMP}, nil
	case isTGA:
		return container{name: "TGA", open: openTGA}, nil
	}
	if ok, err := namesRGBE(in, start); ok || err != nil {
		return container{name: "Radiance HDR", open: openHDR}, err
	}
	if c, ok, err := registered(in); ok || err != nil {
		return c, err
	}
	return container{}, refuseForeign(start)
}

func refuseLFSPointer(input.File, Options) (*File, error) {
	return nil, fault.Invalid("the file stands in for content that was not fetched; run `git lfs pull`")
}
