package tlsf

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/tests/seeded"
)

func TestEveryRangeOfAClassForASizeHoldsIt(t *testing.T) {
	for _, base := range []uint64{1, 1 << 20, 1<<40 - 2000, MaxSize - 4000} {
		for size := base; size < base+4000; size++ {
			if ClassOf(size-1) > ClassOf(size) || ClassFor(size) <= ClassOf(size-1) || ClassFor(size) > ClassOf(size)+1 {
				t.Fatalf("size %d has class %d and asks for %d", size, ClassOf(size), ClassFor(size))
			}
		}
	}
}

func TestTheWholeSpaceFitsWhateverItsSize(t *testing.T) {
	for _, size := range []uint64{1, 17, 1000003, MaxSize} {
		if b, offset := New(size, 1).Alloc(size, 4096); b == 0 || offset != 0 {
			t.Errorf("size %d: block %d at %d", size, b, offset)
		}
	}
}

func TestAgainstAMapOfBytes(t *testing.T) {
	const size, granule = 2048, 4
	seeded.Check(t, func(t *rapid.T) {
		s := New(size, granule)
		var owner [size]Block
		t.Repeat(map[string]func(*rapid.T){
			"alloc": func(t *rapid.T) {
				n, alignment := rapid.Uint64Range(1, 600).Draw(t, "size"), uint64(1)<<rapid.IntRange(0, 8).Draw(t, "log")
				largest := s.LargestFree()
				b, offset := s.Alloc(n, alignment)
				if worst := Worst(n, alignment, granule); b == 0 && largest > worst+worst/subClasses {
					t.Fatalf("refused with a gap of %d", largest)
				}
				for i := offset; b != 0 && i < offset+AlignUp(n, granule); i++ {
					if owner[i] != 0 || offset%max(alignment, granule) != 0 {
						t.Fatalf("offset %d overlaps or is misaligned", offset)
					}
					owner[i] = b
				}
			},
			"free": func(t *rapid.T) {
				b := owner[rapid.IntRange(0, size-1).Draw(t, "at")]
				if b != 0 {
					s.Free(b)
				}
				for i := range owner {
					if owner[i] == b {
						owner[i] = 0
					}
				}
			},
			"": func(t *rapid.T) {
				used, gaps := uint64(0), 0
				for i, b := range owner {
					if b != 0 {
						used++
					} else if i == 0 || owner[i-1] != 0 {
						gaps++
					}
				}
				if s.Used() != used || s.FreeRanges() != gaps {
					t.Fatalf("%d used with %d gaps, want %d with %d", s.Used(), s.FreeRanges(), used, gaps)
				}
			},
		})
	})
}
