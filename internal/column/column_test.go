package column

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestValuesKeepTheirAddressesAndGapsTakeNoMemory(t *testing.T) {
	var c Column[int]
	first := c.At(3)
	*first, *c.At(1_000_000) = 7, 8
	if c.Peek(3) != first || c.Peek(500_000) != nil || c.Peek(1<<32-1) != nil {
		t.Error("a value moved, or a gap has memory")
	}
	var set []int
	all := 0
	for value := range c.All() {
		if all++; *value != 0 {
			set = append(set, *value)
		}
	}
	if diff := cmp.Diff([]int{7, 8, 2 * chunkSize}, append(set, all)); diff != "" {
		t.Error(diff)
	}
}
