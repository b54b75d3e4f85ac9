package format

import "fmt"

// Planar420 has Y, Cb and Cr planes of one byte a sample, the last two at half
// the width and height.
const Planar420 Format = 1000156002

// Plane is one plane of a format.
type Plane struct {
	Format Format
	// It has a sample for each so many texels across and down.
	StepX, StepY int
}

// Plane describes a format's plane. A format without planes is its own only one.
func (f Format) Plane(aspect Aspect) Plane {
	switch p, ok := planes[f]; {
	case !ok:
		return Plane{f, 1, 1}
	case aspect == Plane0:
		return Plane{p.luma, 1, 1}
	default:
		return p.chroma
	}
}

// Planar reports whether the format has several planes.
func (i *Info) Planar() bool { return i.Aspect&Plane0 != 0 }

type planarFormat struct {
	luma   Format
	chroma Plane
	info   Info
}

var planes = func() map[Format]*planarFormat {
	all := map[Format]*planarFormat{}
	for i, depth := range []struct {
		first, one, two Format // the first planar format, and those of one and two channels
		bits, pack      string
	}{
		{Planar420, 9, 16, "8", ""},
		{1000156012, 1000156007, 1000156008, "10X6", "_3PACK16"},
		{1000156022, 1000156017, 1000156018, "12X4", "_3PACK16"},
		{1000156029, 70, 77, "16", ""},
	} {
		// Vulkan numbers the six layouts of each depth in this order. The last came later.
		for j, steps := range [...][2]int{{2, 2}, {2, 2}, {2, 1}, {2, 1}, {1, 1}, {1, 1}} {
			f, count, gap, chroma, aspect := depth.first+Format(j), 3, "_", depth.one, Plane0|Plane1|Plane2
			if j%2 == 1 {
				count, gap, chroma, aspect = 2, "", depth.two, Plane0|Plane1
			}
			if j == 5 {
				f = 1000330000 + Format(i)
			}
			name := fmt.Sprintf("G%[1]s_B%[1]s%sR%[1]s_%[3]dPLANE_%d_UNORM%s", depth.bits, gap, count, [...]int{420, 422, 444}[j/2], depth.pack)
			all[f] = &planarFormat{depth.one, Plane{chroma, steps[0], steps[1]}, Info{name, min(i+1, 2), 1, 1, aspect, Float}}
		}
	}
	return all
}()

func withPlanar(formats map[Format]*Info) map[Format]*Info {
	for f, p := range planes {
		formats[f] = &p.info
	}
	return formats
}
