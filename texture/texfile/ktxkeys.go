package texfile

import (
	"encoding/binary"
	"strings"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// ktxKeys is the metadata of either version of KTX. KTXorientation is only
// reported: by the specification it leaves the texture coordinates of every texel
// as they are, and an author who flips a texture has meshes that expect it.
type ktxKeys struct {
	swizzle     swizzle
	partialCube bool
	bottomUp    bool
}

// maxKTXKeys bounds the time spent on metadata. Files have a handful of keys.
const maxKTXKeys = 4096

const keysName = "the key/value data"

// readKTXKeys returns, with an error, the keys that came before it.
func readKTXKeys(in input.File, order binary.ByteOrder, start, length uint64) (ktxKeys, error) {
	var keys ktxKeys
	if length == 0 {
		return keys, nil
	}
	if err := in.Holds(keysName, start, length); err != nil {
		return keys, err
	}
	var buffer [64]byte // enough for a length and any pair of interest
	for n := 0; n < maxKTXKeys && length >= 4; n++ {
		entry := buffer[:min(length, uint64(len(buffer)))]
		if err := in.Fill(entry, start); err != nil {
			return keys, err
		}
		size := 4 + uint64(order.Uint32(entry))
		if size > length {
			return keys, input.Damaged("a pair of %d bytes runs past the end of %s", size-4, keysName)
		}
		switch key, value, _ := strings.Cut(string(entry[4:min(size, uint64(len(entry)))]), "\x00"); key {
		case "KTXswizzle":
			if keys.swizzle = swizzle(strings.TrimRight(value, "\x00")); !keys.swizzle.valid() {
				return keys, input.Damaged("KTXswizzle is %q, not four letters of rgba01", keys.swizzle)
			}
		case "KTXorientation", "KTXOrientation": // "ru" in version 2, and "S=r,T=u" in version 1
			keys.bottomUp = strings.Contains(value, "u")
		case "KTXcubemapIncomplete":
			keys.partialCube = true
		}
		// The last pair may lack its padding.
		size = min(roundUp4(size), length)
		start, length = start+size, length-size
	}
	return keys, nil
}
