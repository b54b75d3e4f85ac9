package tlsf

import "math/bits"

const (
	subBits    = 4
	subClasses = 1 << subBits

	// Classes is the number of size classes: sixteen to each power of two.
	Classes = 64 * subClasses
)

// ClassOf returns the class that a free range of this size belongs to.
func ClassOf(size uint64) int {
	shift := bits.Len64(size|subClasses) - 1 - subBits
	return shift<<subBits + int(size>>(shift&63))
}

// ClassFor returns the lowest class in which every range holds size bytes.
// size is positive.
func ClassFor(size uint64) int { return ClassOf(size-1) + 1 }

// ClassSet is a set of classes with constant-time search.
type ClassSet struct {
	words [Classes / 64]uint64
}

// Add puts a class in the set.
func (s *ClassSet) Add(class int) { s.words[class>>6&15] |= 1 << (class & 63) }

// Remove takes a class out of the set.
func (s *ClassSet) Remove(class int) { s.removeIf(class, true) }

// removeIf has no branch. Unless it removes, class can be any number.
func (s *ClassSet) removeIf(class int, removes bool) {
	var bit uint64
	if removes {
		bit = 1
	}
	s.words[class>>6&15] &^= bit << (class & 63)
}

// AtLeast returns the lowest member that is not below class, or -1.
func (s *ClassSet) AtLeast(class int) int {
	for class < Classes {
		if rest := s.words[class>>6&15] >> (class & 63); rest != 0 {
			return class + bits.TrailingZeros64(rest)
		}
		class = (class | 63) + 1
	}
	return -1
}

// AtMost returns the highest member that is not above class, or -1.
func (s *ClassSet) AtMost(class int) int {
	for class >= 0 {
		if rest := s.words[class>>6&15] << (^class & 63); rest != 0 {
			return class - bits.LeadingZeros64(rest)
		}
		class = class&^63 - 1
	}
	return -1
}
