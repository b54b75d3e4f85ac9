package texfile

import (
	"cmp"
	"errors"
	"image"
	"io"
	"strings"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// decodeWith runs a decoder that is not ours on the file from start, and finds
// the cause if it fails.
func decodeWith(in input.File, start uint64, decode func(io.Reader) error) error {
	stream := in.Stream(start, in.Size)
	if err := guard(func() error { return decode(stream) }); err != nil {
		return stream.Explain("the picture", err)
	}
	return nil
}

// registered reports whether the program has a decoder for the file in package image.
func registered(in input.File) (c container, ok bool, _ error) {
	var config image.Config
	var name string
	stream := in.Stream(0, in.Size)
	err := guard(func() (err error) {
		config, name, err = image.DecodeConfig(stream)
		return err
	})
	// BMP's signature is loose, and a file that has it has been found to be none.
	if errors.Is(err, image.ErrFormat) || name == "bmp" {
		return c, false, stream.Failure()
	}
	c.name = cmp.Or(strings.ToUpper(name), "image")
	c.open = func(in input.File, opts Options) (*File, error) {
		if err != nil {
			return nil, stream.Explain("its header", err)
		}
		return imageFile(config, opts.ColorSpace, func() (m image.Image, _ error) {
			err := decodeWith(in, 0, func(r io.Reader) (err error) {
				m, _, err = image.Decode(r)
				return err
			})
			return m, err
		})
	}
	return c, true, nil
}
