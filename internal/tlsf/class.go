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
	shift := max(bits.Len64(size)-1-subBits, 0)
	return shift<<subBits + int(size>>shift)
}

// ClassFor returns the lowest class in which every range holds size bytes.
// size is positive.
func ClassFor(size uint64) int { return ClassOf(size-1) + 1 }

// ClassSet is a set of classes with constant-time search.
type ClassSet struct {
	groups uint16
	words  [Classes / 64]uint64
}

// Add puts a class in the set.
func (s *ClassSet) Add(class int) {
	s.words[class>>6] |= 1 << (class & 63)
	s.groups |= 1 << (class >> 6 & 15)
}

// Remove takes a class out of the set.
func (s *ClassSet) Remove(class int) {
	if s.words[class>>6] &^= 1 << (class & 63); s.words[class>>6] == 0 {
		s.groups &^= 1 << (class >> 6 & 15)
	}
}

// AtLeast returns the lowest member that is not below class, or -1.
func (s *ClassSet) AtLeast(class int) int {
	if rest := s.words[class>>6] >> (class & 63); rest != 0 {
		return class + bits.TrailingZeros64(rest)
	}
	above := s.groups & (0xfffe << (class >> 6 & 15))
	if above == 0 {
		return -1
	}
	group := bits.TrailingZeros16(above)
	return group<<6 + bits.TrailingZeros64(s.words[group])
}

// Highest returns the highest member, or -1.
func (s *ClassSet) Highest() int {
	if s.groups == 0 {
		return -1
	}
	group := bits.Len16(s.groups) - 1
	return group<<6 + bits.Len64(s.words[group]) - 1
}
