package texfile

import "strings"

// A swizzle is four letters of "rgba01" that say where red, green, blue and
// alpha come from, as in a KTXswizzle key. The empty one is the identity.
type swizzle string

const (
	grey      swizzle = "rrr1"
	greyAlpha swizzle = "rrrg"
	alphaOnly swizzle = "000r"
	opaque    swizzle = "rgb1"
)

// The VkComponentSwizzle values.
const (
	swizzleIdentity = iota
	swizzleZero
	swizzleOne
	swizzleR
	swizzleG
	swizzleB
	swizzleA
)

// swizzleLetters is in the order of the values, from swizzleZero.
const swizzleLetters = "01rgba"

func (s swizzle) valid() bool { return len(s) == 4 && strings.Trim(string(s), swizzleLetters) == "" }

// after returns the component mapping that applies first, and then s.
func (s swizzle) after(first [4]int32) [4]int32 {
	if s == "" {
		return first
	}
	var mapping [4]int32
	for i := range mapping {
		from := int32(swizzleZero + strings.IndexByte(swizzleLetters, s[i]))
		if from >= swizzleR {
			from = origin(first, int(from-swizzleR))
		}
		if from != int32(swizzleR+i) {
			mapping[i] = from
		}
	}
	return mapping
}

func (s swizzle) mapping() [4]int32 { return s.after([4]int32{}) }

// origin returns where a channel comes from, with the identity spelled out.
func origin(mapping [4]int32, channel int) int32 {
	if mapping[channel] == swizzleIdentity {
		return int32(swizzleR + channel)
	}
	return mapping[channel]
}
