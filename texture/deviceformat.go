package texture

import (
	"math"
	"slices"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

// transcodedFormats has all that a file can become in each family.
var transcodedFormats = [...]struct {
	family  texfile.Families
	formats []vk.Format
}{
	{texfile.BC, []vk.Format{vk.FormatBc7UnormBlock, vk.FormatBc7SrgbBlock, vk.FormatBc4UnormBlock, vk.FormatBc5UnormBlock}},
	{texfile.ASTC, []vk.Format{vk.FormatAstc4x4UnormBlock, vk.FormatAstc4x4SrgbBlock}},
	{texfile.ETC2, []vk.Format{
		vk.FormatEtc2R8g8b8UnormBlock, vk.FormatEtc2R8g8b8SrgbBlock, vk.FormatEtc2R8g8b8a8UnormBlock, vk.FormatEtc2R8g8b8a8SrgbBlock,
		vk.FormatEacR11UnormBlock, vk.FormatEacR11g11UnormBlock,
	}},
}

// familiesOf narrows the families that were asked for, or else all, to those of a device.
func familiesOf(asked texfile.Families, samples func(vk.Format) bool) texfile.Families {
	if samples == nil {
		return asked
	}
	families := asked
	for _, t := range transcodedFormats {
		if slices.ContainsFunc(t.formats, func(f vk.Format) bool { return !samples(f) }) {
			families &^= t.family
		} else if asked == 0 {
			families |= t.family
		}
	}
	return families
}

// retarget has the files behind an open reader choose their formats again.
func retarget(reader Reader, samples func(vk.Format) bool) error {
	switch r := reader.(type) {
	case *fileReader:
		if families := familiesOf(r.options.Transcode, samples); families != r.families && r.contents != nil {
			r.families = families
			return r.describe(families)
		}
	case *compositeReader:
		for _, part := range r.readers {
			if err := retarget(part, samples); err != nil {
				return err
			}
		}
		return r.reconcile()
	}
	return nil
}

// confine has the files behind an open reader take a format of one family, as parts
// of a whole. Those that may not become RGBA8.
func confine(reader Reader, family texfile.Families) error {
	switch r := reader.(type) {
	case *fileReader:
		if r.contents == nil || r.families == 0 {
			return nil
		}
		if err := r.describe(r.families & family); err != nil {
			return err
		}
		// An opaque file in BC7 hides its rounded alpha, which its neighbours cannot do.
		if f := vk.Format(r.desc.Format); f == vk.FormatBc7UnormBlock || f == vk.FormatBc7SrgbBlock {
			plain, err := texfile.Open(r.contents, r.size, texfile.Options{MaxBytes: math.MaxUint64})
			if err != nil {
				return err
			}
			r.desc.Swizzle = plain.Desc().Swizzle
		}
	case *compositeReader:
		for _, part := range r.readers {
			if err := confine(part, family); err != nil {
				return err
			}
		}
		return r.describe()
	}
	return nil
}

// mirrorFormats pairs a packed format that a device may lack with the one that
// has red and blue the other way round.
var mirrorFormats = map[vk.Format]vk.Format{
	vk.FormatR4g4b4a4UnormPack16:    vk.FormatB4g4r4a4UnormPack16,
	vk.FormatB5g6r5UnormPack16:      vk.FormatR5g6b5UnormPack16,
	vk.FormatB5g5r5a1UnormPack16:    vk.FormatR5g5b5a1UnormPack16,
	vk.FormatR5g5b5a1UnormPack16:    vk.FormatB5g5r5a1UnormPack16,
	vk.FormatA2r10g10b10UnormPack32: vk.FormatA2b10g10r10UnormPack32,
	vk.FormatA2r10g10b10UintPack32:  vk.FormatA2b10g10r10UintPack32,
}

// substitute has such a format load as its mirror, which a swizzle puts right.
func substitute(reader Reader, samples func(vk.Format) bool) Reader {
	if samples == nil {
		return reader
	}
	desc := reader.Desc()
	mirror, ok := mirrorFormats[desc.Format]
	if !ok || samples(desc.Format) || !samples(mirror) {
		return reader
	}
	desc.Format = mirror
	for i, from := range desc.Swizzle {
		if from == vk.ComponentSwizzleIdentity {
			from = vk.ComponentSwizzleR + vk.ComponentSwizzle(i)
		}
		switch from {
		case vk.ComponentSwizzleR:
			desc.Swizzle[i] = vk.ComponentSwizzleB
		case vk.ComponentSwizzleB:
			desc.Swizzle[i] = vk.ComponentSwizzleR
		}
	}
	return substituted{reader, desc}
}

type substituted struct {
	Reader
	desc Desc
}

func (s substituted) Desc() Desc { return s.desc }
