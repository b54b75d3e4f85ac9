package texfile

import (
	"strings"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ktx2Keys is the metadata that changes how a file loads. KTXorientation does
// not: by the specification it leaves the texture coordinates of every texel as
// they are, and an author who flips a texture has meshes that expect it.
type ktx2Keys struct {
	swizzle     swizzle
	partialCube bool
}

// maxKTX2Keys bounds the time spent on metadata. Files have a handful of keys.
const maxKTX2Keys = 4096

func readKTX2Keys(in input.File, start, length uint64) (ktx2Keys, error) {
	var keys ktx2Keys
	if length == 0 {
		return keys, nil
	}
	const what = "the key/value data"
	if err := in.Holds(what, start, length); err != nil {
		return keys, err
	}
	var buffer [64]byte // enough for a length and any pair of interest
	for n := 0; n < maxKTX2Keys && length >= 4; n++ {
		entry := buffer[:min(length, uint64(len(buffer)))]
		if err := in.Fill(entry, start); err != nil {
			return keys, err
		}
		size := 4 + uint64(le.Uint32(entry))
		if size > length {
			return keys, input.Damaged("a pair of %d bytes runs past the end of %s", size-4, what)
		}
		switch key, value, _ := strings.Cut(string(entry[4:min(size, uint64(len(entry)))]), "\x00"); key {
		case "KTXswizzle":
			if keys.swizzle = swizzle(strings.TrimRight(value, "\x00")); !keys.swizzle.valid() {
				return keys, input.Damaged("KTXswizzle is %q, not four letters of rgba01", keys.swizzle)
			}
		case "KTXcubemapIncomplete":
			keys.partialCube = true
		}
		// The last pair may lack its padding.
		size = min(roundUp4(size), length)
		start, length = start+size, length-size
	}
	return keys, nil
}
