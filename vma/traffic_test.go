package vma_test

import (
	"testing"

	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/vma"
)

func TestAPoolLearnsHowLongToKeepItsPages(t *testing.T) {
	for name, c := range map[string]struct {
		period    int  // frames from one large range to the next
		trickle   bool // a small one in each frame besides
		made      int  // large pages, over six periods
		givenBack int  // frames after the last large range
	}{
		"each frame":                  {1, false, 1, 8},
		"short pauses":                {20, false, 2, 28},
		"long pauses are no rhythm":   {100, false, 6, 8},
		"a peak in steady traffic":    {50, true, 1, 64},
		"a rare peak":                 {100, true, 2, 200},
		"a peak too rare to keep for": {600, true, 6, 64},
	} {
		t.Run(name, func(t *testing.T) {
			r := Allocator(t, Card(256*mib), vma.Config{})
			pages := Must(r.Allocator.NewPagePool(vma.PagePoolDesc{Name: "pages", Usage: vma.BufferVertex, PageSize: mib, Recycle: true}))(t)
			defer pages.Close()
			pass := func(size uint64) {
				id, _, err := pages.Alloc(size, 0)
				Check(t, err)
				Check(t, pages.Free(id))
			}
			hasLarge := func() bool { return pages.Stats().BlockBytes > mib }
			made, frames := 0, 0
			for n := 0; n <= 5*c.period || hasLarge(); n++ {
				if n%c.period == 0 && n <= 5*c.period {
					if frames = 0; !hasLarge() {
						made++
					}
					pass(4 * mib)
				}
				if c.trickle {
					pass(1)
				}
				pages.Age()
				frames++
			}
			Equal(t, "pages made, and frames until the last went", []int{made, frames}, []int{c.made, c.givenBack})
		})
	}
}
