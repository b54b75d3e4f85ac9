package texfile

import "github.com/vkdepot/vkdepot/internal/fault"

// ColorSpace says whether the GPU decodes a texture's colours from sRGB when it
// samples them. It chooses a format, and never converts values from one space
// to the other.
type ColorSpace uint8

const (
	// AsStored takes the format that a KTX file or a DX10 DDS header names.
	// Other files name none, and load as Linear.
	AsStored ColorSpace = iota
	// SRGB takes the format's sRGB twin, if it has one. A 16-bit PNG or a
	// bit-mask DDS with no twin is rounded to 8-bit channels, which have one.
	// Suits colour maps.
	SRGB
	// Linear takes the format's UNORM twin, if it has one. Suits normal,
	// height and roughness maps.
	Linear
)

// DefaultMaxBytes is the limit on decoded size unless [Options] sets another.
const DefaultMaxBytes = 2 << 30

// Options adjusts how a file loads. The zero value loads it as it is stored.
type Options struct {
	ColorSpace ColorSpace
	// GenerateMips asks for a mip chain if the file has only one level.
	GenerateMips bool
	// MaxBytes limits the decoded size: all stored levels, layers and faces in
	// the format of [Desc]. Zero means [DefaultMaxBytes].
	MaxBytes uint64
	// Transcode is what a Basis Universal file may become. With none [Open] gives
	// RGBA8, and a texture manager chooses from all that its device samples.
	Transcode Families
}

func (o Options) check() error {
	switch {
	case o.ColorSpace > Linear:
		return fault.Invalid("texfile: unknown ColorSpace %d", o.ColorSpace)
	case o.Transcode > allFamilies:
		return fault.Invalid("texfile: unknown Families %#x", o.Transcode)
	}
	return nil
}
