package upload

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/tests/seeded"
)

var (
	r8    = format.Format(9).Info()
	rgb32 = format.Format(106).Info()
	bc1   = format.Format(131).Info()
)

func TestAlignment(t *testing.T) {
	for in, want := range map[[2]int]uint64{{1, 1}: 4, {1, 128}: 128, {3, 1}: 12, {8, 1}: 8, {12, 1}: 12, {12, 128}: 384, {16, 0}: 16} {
		if got := Alignment(in[0], uint64(in[1])); got != want {
			t.Errorf("block %d with hint %d: %d, want %d", in[0], in[1], got, want)
		}
	}
}

func TestPlanTakesRowsThenPartOfOne(t *testing.T) {
	s := Shape{Format: bc1, Width: 10, Height: 10, Depth: 1, Levels: 2, Layers: 1} // 3x3 blocks, then 2x2
	var c Cursor
	pieces, used := s.Plan(nil, &c, 60, 8)
	want := []Piece{
		{Width: 10, Height: 8, Depth: 1, Size: 48},
		{From: Cursor{Offset: 48}, Y: 8, Width: 4, Height: 2, Depth: 1, Offset: 48, Size: 8},
	}
	if diff := cmp.Diff(want, pieces); diff != "" || used != 56 {
		t.Errorf("used %d, %s", used, diff)
	}
}

func TestPiecesCoverEachBlockOnceAndStayInTheirRoom(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		side := rapid.IntRange(1, 19)
		s := Shape{
			Format: rapid.SampledFrom([]*format.Info{r8, rgb32, bc1}).Draw(t, "format"),
			Width:  side.Draw(t, "width"), Height: side.Draw(t, "height"), Depth: rapid.IntRange(1, 3).Draw(t, "depth"), Layers: 2,
		}
		s.Levels = format.FullChain(s.Width, s.Height, s.Depth)
		f := s.Format
		alignment := Alignment(f.BlockBytes, rapid.SampledFrom([]uint64{1, 128}).Draw(t, "hint"))
		room := rapid.Uint64Range(uint64(f.BlockBytes), 3000).Draw(t, "room")

		var c, expected Cursor
		var total uint64
		for !s.Done(c) {
			pieces, used := s.Plan(nil, &c, room, alignment)
			var end uint64
			for _, p := range pieces {
				width, height, _ := s.extent(p.From.Level)
				columns, rows := f.Blocks(width, height)
				start := uint64(((p.Z*rows+p.Y/f.BlockHeight)*columns + p.X/f.BlockWidth) * f.BlockBytes)
				size, _ := f.Size(p.Width, p.Height, p.Depth)
				if p.From.Offset == 0 {
					expected = p.From
				}
				if p.From != expected || start != p.From.Offset || size != p.Size || p.Offset < end || p.Offset%alignment != 0 ||
					p.X+p.Width > width || p.Y+p.Height > height {
					t.Fatalf("piece %+v after %+v", p, expected)
				}
				expected.Offset, end, total = expected.Offset+p.Size, p.Offset+p.Size, total+p.Size
			}
			if used != end || used == 0 || used > room {
				t.Fatalf("used %d of %d, and the pieces end at %d", used, room, end)
			}
		}
		if total != s.Size() {
			t.Fatalf("%d bytes of %d", total, s.Size())
		}
	})
}

func TestPiecesKeepToTheGrain(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		side := rapid.IntRange(1, 40)
		s := Shape{Format: format.Format(9).Info(), Width: side.Draw(t, "width"), Height: side.Draw(t, "height"), Depth: rapid.IntRange(1, 9).Draw(t, "depth"), Layers: 1}
		s.Levels = format.FullChain(s.Width, s.Height, s.Depth)
		s.Grain.Rows, s.Grain.Slices = 1<<rapid.IntRange(0, 6).Draw(t, "rows"), 1<<rapid.IntRange(0, 4).Draw(t, "slices")
		room, total := s.Unit(0)+rapid.Uint64Range(0, 3000).Draw(t, "more room"), uint64(0)
		for c := (Cursor{}); !s.Done(c); {
			pieces, _ := s.Plan(nil, &c, room, 4)
			if len(pieces) == 0 {
				t.Fatalf("no piece at %+v", c)
			}
			for _, p := range pieces {
				width, height, depth := s.extent(p.From.Level)
				keeps := func(start, length, side, grain int) bool {
					return start%grain == 0 && (length%grain == 0 || start+length == side)
				}
				if total += p.Size; p.Width != width || !keeps(p.Y, p.Height, height, s.Grain.Rows) || !keeps(p.Z, p.Depth, depth, s.Grain.Slices) {
					t.Fatalf("%+v", p)
				}
			}
		}
		if total != s.Size() {
			t.Fatalf("the pieces have %d of %d bytes", total, s.Size())
		}
	})
}
