package tlsf

import (
	"math"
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
		s := NewFrom(size, granule, rapid.SampledFrom([]uint32{1, math.MaxUint32 - 2}).Draw(t, "generation"))
		var owner [size]Block
		type name struct {
			block      Block
			generation uint32
		}
		isLive := map[name]bool{}
		t.Repeat(map[string]func(*rapid.T){
			"alloc": func(t *rapid.T) {
				n, alignment := rapid.Uint64Range(1, 600).Draw(t, "size"), uint64(1)<<rapid.IntRange(0, 8).Draw(t, "log")
				largest := s.LargestFree()
				b, offset := s.Alloc(n, alignment)
				if worst := Worst(n, alignment, granule); b == 0 && largest > worst+worst/subClasses {
					t.Fatalf("refused with a gap of %d", largest)
				}
				if b != 0 {
					fresh := name{b, s.Generation(b)}
					if _, isOld := isLive[fresh]; isOld {
						t.Fatalf("%v is given out again", fresh)
					}
					isLive[fresh] = true
					if at, got := s.Range(b); at != offset || got != AlignUp(n, granule) {
						t.Fatalf("%d at %d resolves to %d at %d", n, offset, got, at)
					}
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
					isLive[name{b, s.Generation(b)}] = false
					s.Free(b)
				}
				for i := range owner {
					if owner[i] == b {
						owner[i] = 0
					}
				}
			},
			"clear": func(t *rapid.T) {
				if rapid.IntRange(0, 9).Draw(t, "odds") == 0 {
					s.Clear()
					owner = [size]Block{}
					for n := range isLive {
						isLive[n] = false
					}
				}
			},
			"": func(t *rapid.T) {
				for n, want := range isLive {
					if s.Holds(n.block, n.generation) != want {
						t.Fatalf("%v is held: %v", n, !want)
					}
				}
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

func TestAClassSetFindsItsNeighbours(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		classes := rapid.IntRange(0, Classes-1)
		var set ClassSet
		from, above, below := classes.Draw(t, "from"), -1, -1
		for _, class := range rapid.SliceOfN(classes, 0, 5).Draw(t, "members") {
			set.Add(class)
			if class >= from && (above < 0 || class < above) {
				above = class
			}
			if class <= from {
				below = max(below, class)
			}
		}
		if set.AtLeast(from) != above || set.AtMost(from) != below {
			t.Fatalf("found %d and %d, want %d and %d", set.AtLeast(from), set.AtMost(from), above, below)
		}
	})
}
