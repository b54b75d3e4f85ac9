// Package names spells enums and sets of flags, for their String methods.
package names

import (
	"fmt"
	"strings"
)

// Enum returns the name at a value's index, or the number after the type's name.
func Enum[T ~uint8](value T, typeName string, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return fmt.Sprintf("%s(%d)", typeName, uint8(value))
}

// Flag names a bit, or several that go together.
type Flag[T ~uint8 | ~uint32] struct {
	Bits T
	Name string
}

// Flags joins the names of a set's members with "|". Bits that have no name come
// last, by their numbers. The empty set is "none".
func Flags[T ~uint8 | ~uint32](set T, flags []Flag[T]) string {
	if set == 0 {
		return "none"
	}
	var found []string
	for _, f := range flags {
		if set&f.Bits == f.Bits {
			found, set = append(found, f.Name), set&^f.Bits
		}
	}
	for bit := 0; set != 0; bit, set = bit+1, set>>1 {
		if set&1 != 0 {
			found = append(found, fmt.Sprint("bit ", bit))
		}
	}
	return strings.Join(found, "|")
}
