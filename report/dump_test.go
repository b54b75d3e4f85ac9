package report_test

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/report"
)

// The renderer's tests parse what the installed VMA writes. This dump has the
// forms that are hard to get from it.
//
//go:embed testdata/dump.json
var dump string

func snapshot() *report.Snapshot {
	local := report.Stats{Blocks: 3, Allocations: 3, BlockBytes: 13312, AllocationBytes: 11264, FreeRanges: 2, LargestFreeRange: 1024}
	host := report.Stats{Blocks: 2, Allocations: 2, BlockBytes: 4096, AllocationBytes: 3072, FreeRanges: 1, LargestFreeRange: 1024}
	return &report.Snapshot{
		GPU: "Test GPU", APIVersion: "1.3.280", MaxBlocks: 4096,
		Heaps: []report.Heap{{
			Flags: []string{"DEVICE_LOCAL", "0x8"}, Size: 8 << 30, Budget: 6871947673, Usage: 20000, Stats: local,
			Types: []report.MemoryType{{Index: 2, Flags: []string{"DEVICE_LOCAL"}, Stats: local}, {Index: 10}},
		}, {
			Size: 1 << 30, Budget: 858993459, Usage: 4096, Stats: host,
			Types: []report.MemoryType{{Index: 3, Flags: []string{"HOST_VISIBLE", "HOST_COHERENT"}, Stats: host}},
		}},
		Blocks: []report.Block{
			{ID: 9, MemoryType: 2, Size: 4096, Allocations: []report.Allocation{
				{Kind: "buffer", Size: 1024, Usage: 1<<32 | 0x80},
				{Name: `café "sign" 🌍`, Kind: "image", Offset: 2048, Size: 2048, Usage: 6},
			}},
			{ID: 10, MemoryType: 2, Size: 1024},
			{MemoryType: 2, Dedicated: true, Size: 8192, Allocations: []report.Allocation{{Name: "shadow map", Kind: "image", Size: 8192, Usage: 16}}},
			{Pool: "effects - near", MemoryType: 3, Size: 2048, Allocations: []report.Allocation{{Name: "sparks", Kind: "other", Offset: 1024, Size: 1024}}},
			{Pool: "pool 1", MemoryType: 3, Dedicated: true, Size: 2048, Allocations: []report.Allocation{{Kind: "buffer", Size: 2048, Usage: 1}}},
		},
	}
}

func wantSnapshot(t *testing.T, text string, want *report.Snapshot) {
	t.Helper()
	got, err := report.ParseDump(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("snapshot (-want +got):\n%s", diff)
	}
}

func wide(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestDumpHoweverItWasSaved(t *testing.T) {
	for name, text := range map[string]string{
		"plain":      dump,
		"marked":     "\uFEFF" + dump,
		"Windows":    "\r\n" + strings.ReplaceAll(dump, "\n", "\r\n") + "\x1a",
		"terminated": dump + "\x00",
		"newer keys": strings.Replace(dump, `"Total"`, `"Config": {"Future": [true]}, "Total"`, 1),
	} {
		t.Run(name, func(t *testing.T) {
			wantSnapshot(t, text, snapshot())
			wantSnapshot(t, wide(binary.LittleEndian, text), snapshot())
			wantSnapshot(t, wide(binary.BigEndian, text), snapshot())
		})
	}
}

func TestDumpWithoutTheDetailedMap(t *testing.T) {
	summary, _, _ := strings.Cut(dump, `"DefaultPools"`)
	want := snapshot()
	want.Blocks = nil
	wantSnapshot(t, strings.TrimRight(summary, ", \r\n")+"}", want)
}

// VMA copies a name's bytes, which on Windows can be in any code page.
func TestNameThatIsNotUTF8(t *testing.T) {
	want := snapshot()
	want.Blocks[0].Allocations[1].Name = `caf\xE9 "sign" 🌍`
	wantSnapshot(t, strings.Replace(dump, "é", "\xe9", 1), want)
}

func TestWhatIsNoDump(t *testing.T) {
	edited := func(old, new string) string { return strings.Replace(dump, old, new, 1) }
	for _, c := range []struct{ text, phrase string }{
		{"", "it is empty"},
		{"\uFEFF \n", "it is empty"},
		{"\x89PNG\r\n", `starts with "\x89PNG`},
		{"[1, 2]", "instead of a JSON object"},
		{`{"name": "a package"}`, "vmaBuildStatsString"},
		{`{"Total": {"Blocks": 1, "UsedBytes": 0}, "DefaultPools": []}`, "VMA 2"},
		{`{"General": {"API": "Direct3D 12"}, "MemoryInfo": {"L0": {}}}`, "Direct3D 12"},
		{dump[:strings.Index(dump, "Total")], "cut short at line 7"},
		{dump + dump, "one dump to a file"},
		{edited(`"Total":`, `"Total"`), "line 7"},
		{edited("8589934592", "-1"), "line 11"},
		{edited(`"Heap 0"`, `"Heap 2"`), "heap 0 is missing"},
		{edited(`"Type 10"`, `"Type ten"`), `"Type ten"`},
		{edited(`"Offset": 2048`, `"Offset": 18446744073709551615`), "block 9 of memory type 2"},
	} {
		s, err := report.ParseDump(strings.NewReader(c.text))
		if s != nil || !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), c.phrase) {
			t.Errorf("error %v, want an invalid argument that says %q", err, c.phrase)
		}
	}
}

func TestReadError(t *testing.T) {
	if _, err := report.ParseDump(iotest.ErrReader(io.ErrClosedPipe)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("error %v, want the reader's", err)
	}
}

func FuzzParseDump(f *testing.F) {
	f.Add([]byte(dump))
	f.Add([]byte(wide(binary.BigEndian, dump)))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := report.ParseDump(bytes.NewReader(data))
		if err == nil {
			err = s.WriteHTML(io.Discard)
		}
		if err != nil && !errors.Is(err, fault.ErrInvalid) {
			t.Error(err)
		}
	})
}
