//go:build browser

package browser

import (
	"fmt"
	"slices"
	"testing"

	"github.com/vkdepot/vkdepot/report"
)

const mib = 1 << 20

// small has one block of 100 MiB, so that an offset is also a place on its bar.
func small() *report.Snapshot {
	stats := report.Stats{Blocks: 2, Allocations: 5, BlockBytes: 108 * mib, AllocationBytes: 68 * mib, FreeRanges: 2, LargestFreeRange: 30 * mib}
	return &report.Snapshot{
		GPU: "Test GPU", APIVersion: "1.3.0", MaxBlocks: 4096,
		Heaps: []report.Heap{
			{Flags: []string{"DEVICE_LOCAL"}, Size: 256 * mib, Budget: 200 * mib, Usage: 150 * mib, Stats: stats, Types: []report.MemoryType{{Stats: stats}}},
			{Size: 64 * mib, Budget: 10 * mib, Usage: 12 * mib, SpilledBytes: 3 * mib},
		},
		Blocks: []report.Block{
			{Size: 100 * mib, Allocations: []report.Allocation{
				{Name: "mesh 10", Kind: "buffer", Size: 9 * mib, Usage: 0x80},
				{Name: "mesh 9", Kind: "buffer", Offset: 9 * mib, Size: 1 * mib, Usage: 0x40},
				{Name: "Terrain", Kind: "image", Offset: 20 * mib, Size: 30 * mib, Usage: 0x4},
				{Kind: "image", Offset: 50 * mib, Size: 20 * mib, Usage: 0x10},
			}},
			{Pool: "effects", Dedicated: true, Size: 8 * mib, Allocations: []report.Allocation{{Name: "sparks", Kind: "other", Size: 8 * mib}}},
		},
		Renderer: &report.Renderer{
			PagePools: []report.PagePool{{Name: "static", Stats: report.Stats{Blocks: 2, Allocations: 7, BlockBytes: 32 * mib, AllocationBytes: 17 * mib}, FullPages: 1}},
			Buffers:   []report.Buffer{{Name: "camera", Pool: "mapped", Type: "uniform", Hint: "dynamic", Size: 1536}},
			Rings:     []report.Ring{{Name: "vertex", Size: mib, HighWater: mib / 4}},
			Submitted: 12, Completed: 10, WaitingReleases: 1234, QueuedBytes: 2048,
			Slots: 64, BuiltinSlots: 4, FreeSlots: 58, TextureBytes: 30 * mib, TextureBudget: 60 * mib,
			Textures: []report.Texture{
				{Name: "Terrain", State: "resident", Desc: "2048x2048 BC7", Slot: 32, Bytes: 30 * mib},
				{Name: "sky", State: "pending"},
				{Name: "logo", State: "rejected", Reason: "the file is cut short"},
			},
			Frames: []report.Frame{
				{Number: 11, BlockBytes: 100 * mib, AllocationBytes: 50 * mib, UploadedBytes: 3 * mib, TextureUploads: 1},
				{Number: 12, BlockBytes: 108 * mib, AllocationBytes: 68 * mib, Evictions: 5},
			},
		},
	}
}

const (
	firstBar = "#blocks canvas"
	tiles    = "#totals b"
)

func chart(n int) string { return fmt.Sprintf("#timeline .card:nth-child(%d) canvas", n) }

func TestFigures(t *testing.T) {
	p := open(t, small())
	equal(t, "totals", p.texts(tiles), []string{"108 MiB", "68 MiB", "5", "2", "25%"})
	p.wantText("#heaps .card:first-child", "device local", "150 MiB of 200 MiB", "75% of budget")
	p.wantText("#heaps .bad", "2 MiB over budget")
	p.wantText("#heaps .spilled", "3 MiB spilled to system memory")
	equal(t, "parts of the heap's bar, in hundredths of the budget",
		eval[[]int](p, `[...document.querySelector("#heaps .meter").children].map(e => Math.round(100 * e.offsetWidth / e.parentNode.offsetWidth))`), []int{34, 20, 21})
	p.wantText("#blocks", "60 MiB of 100 MiB", "largest gap 30 MiB", "25% fragmented", "effects · Type 0 · dedicated")
	p.wantText("#pages", "17 MiB of 32 MiB", "7 ranges in 2 pages", "1 full")
	p.wantText("#rings", "256 KiB of 1 MiB")
	p.wantText("#releases", "Releases1,234", "in flight2", "2 KiB")
	p.wantText("#slots", "6 of 64 slots", "1 waiting for release")
	p.wantText("#textures", "30 MiB of a budget of 60 MiB", "1 resident · 1 pending · 1 rejected")
	p.search("#textures", "rejected")
	equal(t, "rejections", p.texts("#textures td"), []string{"logo", "–", "rejected", "–", "the file is cut short"})
}

func TestHover(t *testing.T) {
	p := open(t, small())
	equal(t, "a buffer", p.hover(firstBar, 0.05, 0.5), []string{"mesh 10", "9 MiB buffer at offset 0", "vertex"})
	equal(t, "its neighbour", p.hover(firstBar, 0.095, 0.5), []string{"mesh 9", "1 MiB buffer at offset 9,437,184", "index"})
	equal(t, "a gap", p.hover(firstBar, 0.15, 0.5), []string{"Free", "10 MiB at offset 10,485,760"})
	equal(t, "the last gap", p.hover(firstBar, 0.999, 0.5), []string{"Free", "30 MiB at offset 73,400,320"})
	equal(t, "the tooltip is in the window", eval[bool](p, `document.querySelector("#tip").getBoundingClientRect().right <= innerWidth`), true)
	equal(t, "dedicated", p.hover("#blocks .item:last-child canvas", 0.5, 0.5), []string{"sparks", "8 MiB other", ""})
	equal(t, "memory", p.hover(chart(1), 0.75, 0.5), []string{"Frame 12", "68 MiB in use", "108 MiB in blocks"})
	equal(t, "uploads", p.hover(chart(2), 0.25, 0.5), []string{"Frame 11", "3 MiB uploaded", "1 texture"})
	equal(t, "evictions", p.hover(chart(3), 0.75, 0.5), []string{"Frame 12", "5 evictions"})
	equal(t, "a slot", p.hover("#slots canvas", 32.5/64, 0.5), []string{"Terrain", "Slot 32 · 30 MiB", "2048x2048 BC7"})
	equal(t, "elsewhere", p.hover("h1", 0.5, 0.5), []string{})
}

func TestCanvasesFollowTheColourScheme(t *testing.T) {
	p := open(t, small())
	var backgrounds []string
	for _, scheme := range []string{"light", "dark"} {
		p.scheme(scheme)
		var got []string
		for _, x := range []float64{0.05, 0.15, 0.3, 0.6} {
			got = append(got, p.colourAt(firstBar, x, 0.1, "buffer", "image", "attachment", "free"))
		}
		got = append(got, p.colourAt(chart(1), 0.25, 0.2, "used", "spare"), p.colourAt(chart(1), 0.25, 0.8, "used", "spare"))
		equal(t, scheme, got, []string{"buffer", "free", "image", "attachment", "spare", "used"})
		backgrounds = append(backgrounds, eval[string](p, `getComputedStyle(document.body).backgroundColor`))
	}
	equal(t, "different backgrounds", len(slices.Compact(backgrounds)), 2)
}

func TestSortAndSearch(t *testing.T) {
	p := open(t, small())
	largest := []string{"Terrain", "(unnamed)", "mesh 10", "sparks", "mesh 9", "camera"}
	equal(t, "at first", p.column("#resources", 1), largest)
	p.click("#resources th:nth-child(2) button")
	slices.Reverse(largest)
	equal(t, "smallest first", p.column("#resources", 1), largest)
	p.click("#resources th:nth-child(1) button")
	equal(t, "by name", p.column("#resources", 1), []string{"(unnamed)", "camera", "mesh 9", "mesh 10", "sparks", "Terrain"})
	for _, c := range []struct {
		text string
		want []string
	}{{"TERR", []string{"Terrain"}}, {"effects", []string{"sparks"}}, {".*", []string{}}, {"vertex mesh", []string{"mesh 10"}}, {"mesh", []string{"mesh 9", "mesh 10"}}} {
		p.search("#resources", c.text)
		equal(t, "search for "+c.text, p.column("#resources", 1), c.want)
	}
	p.click("#resources th:nth-child(1) button")
	equal(t, "sorted within a search", p.column("#resources", 1), []string{"mesh 10", "mesh 9"})
}

func TestNamesStayText(t *testing.T) {
	const name = `</script><!-- <script>window.ran = 1</script><img src=x onerror="window.ran = 1"><u>&amp; {{data}} "\` + "\u2028 日本語"
	s := small()
	r := s.Renderer
	for _, text := range []*string{
		&s.GPU, &s.APIVersion, &s.Blocks[0].Pool, &s.Blocks[0].Allocations[2].Name, &r.PagePools[0].Name, &r.Rings[0].Name,
		&r.Buffers[0].Name, &r.Textures[0].Name, &r.Textures[0].Desc, &r.Textures[2].Name, &r.Textures[2].Reason,
	} {
		*text = name
	}
	p := open(t, s)
	for _, selector := range []string{"#device", "#blocks", "#resources td", "#pages", "#rings", "#textures td", "#textures .bad"} {
		p.wantText(selector, name)
	}
	equal(t, "tooltip", p.hover(firstBar, 0.3, 0.5)[0], name)
	p.search("#resources", "<u>&amp;")
	equal(t, "found", len(p.column("#resources", 1)), 5)
	equal(t, "scripts, and elements from names", eval[int](p, `document.querySelectorAll("script, img, u").length`), 2)
	equal(t, "a name has run", eval[bool](p, `"ran" in window`), false)
}

func TestHundredThousandAllocations(t *testing.T) {
	const n, size = 100_000, 1024
	s := small()
	s.Blocks = []report.Block{{Size: n * size}}
	for i := range uint64(n) {
		a := report.Allocation{Name: fmt.Sprint("rock ", i), Kind: "buffer", Offset: i * size, Size: size / 2}
		if i == 77_777 {
			a.Size = size
		}
		s.Blocks[0].Allocations = append(s.Blocks[0].Allocations, a)
	}
	for i := range 4000 {
		s.Blocks = append(s.Blocks, report.Block{ID: i + 1, Size: size})
	}
	s.Renderer.Buffers = nil
	p := open(t, s)
	t.Logf("loaded in %.0f ms", eval[float64](p, `performance.getEntriesByType("navigation")[0].duration`))
	if elements := eval[int](p, `document.querySelectorAll("*").length`); elements > 1000 {
		t.Errorf("the page has %d elements", elements)
	}
	equal(t, "largest", p.column("#resources", 1)[0], "rock 77777")
	equal(t, "a half-used column", []string{p.colourAt(firstBar, 0.3, 0.4, "free"), p.colourAt(firstBar, 0.3, 0.6, "buffer")}, []string{"free", "buffer"})
	var hovered int
	if _, err := fmt.Sscanf(p.hover(firstBar, 0.5, 0.5)[0], "rock %d", &hovered); err != nil || hovered < n/2-200 || hovered > n/2+200 {
		t.Errorf("the middle of the bar is rock %d: %v", hovered, err)
	}

	p.click("#resources th:nth-child(1) button")
	p.click("#resources .pager button:last-child")
	equal(t, "second page", p.column("#resources", 1)[0], "rock 15")
	p.wantText("#resources .pager", "16–30 of 100,000")
	p.search("#resources", "99999")
	equal(t, "found", p.column("#resources", 1), []string{"rock 99999"})
	p.click("#blocks .pager button:last-child")
	p.wantText("#blocks", "block 12", "13–24 of 4,001")
	t.Logf("a sort takes %.0f ms, and a search %.0f ms", timed(p, `document.querySelector("#resources th button").click()`),
		timed(p, `document.querySelector("#resources input").oninput()`))
}

func timed(p *page, statement string) float64 {
	return eval[float64](p, `{ const start = performance.now(); `+statement+`; performance.now() - start }`)
}

func TestPartialSnapshots(t *testing.T) {
	dump, summary := small(), small()
	dump.Renderer, summary.Renderer, summary.Blocks = nil, nil, nil
	for name, c := range map[string]struct {
		snapshot *report.Snapshot
		sections []string
		phrase   string
	}{
		"dump":         {dump, []string{"Heaps", "Blocks", "Resources"}, "sparks"},
		"summary":      {summary, []string{"Heaps", "Blocks"}, "no detailed map"},
		"zero":         {&report.Snapshot{}, []string{"Heaps", "Blocks"}, "Nothing is allocated"},
		"new renderer": {&report.Snapshot{Renderer: &report.Renderer{}}, []string{"Heaps", "Blocks", "Pools and rings", "Slots", "Textures"}, "no bindless table"},
	} {
		t.Run(name, func(t *testing.T) {
			p := open(t, c.snapshot)
			equal(t, "sections", p.texts("h2"), c.sections)
			equal(t, "links", p.texts("nav a"), c.sections)
			p.wantText("main", c.phrase)
			equal(t, "a figure is missing", eval[bool](p, `/NaN|undefined|null|Infinity/.test(document.body.innerText)`), false)
		})
	}
}
