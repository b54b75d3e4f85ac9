package fault

import (
	"errors"
	"math"
	"testing"
)

func TestBytes(t *testing.T) {
	for size, want := range map[Bytes]string{0: "0 B", 1023: "1023 B", 1536: "1.5 KiB", 64 << 20: "64 MiB", math.MaxUint64: "16 EiB"} {
		if got := size.String(); got != want {
			t.Errorf("%d is %q, want %q", uint64(size), got, want)
		}
	}
}

func TestCheckRangeDoesNotWrap(t *testing.T) {
	for r, fits := range map[[2]uint64]bool{{0, 8}: true, {8, 0}: true, {9, 0}: false, {1, 8}: false, {4, math.MaxUint64}: false, {math.MaxUint64, 2}: false} {
		if err := CheckRange(r[0], r[1], 8); errors.Is(err, ErrInvalid) == fits {
			t.Errorf("range %v: %v", r, err)
		}
	}
}
