package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/vkdepot/vkdepot/internal/fault"
)

// ParseDump reads the JSON that vmaBuildStatsString writes in VMA 3, with or
// without the detailed map. It can be UTF-8 or UTF-16, with or without a
// byte-order mark; a byte of a name that is neither shows as \xE9. The error
// for a file that is no such dump wraps vma.ErrInvalid.
func ParseDump(r io.Reader) (*Snapshot, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, fmt.Errorf("report: read dump: %w", err)
	}
	var d dump
	var s *Snapshot
	if err = d.decode(toUTF8(data)); err == nil {
		s, err = d.snapshot()
	}
	if err != nil {
		return nil, fault.Invalid("report: not a VMA 3 JSON dump: %v", err)
	}
	return s, nil
}

// dump and the types below it mirror VMA's JSON.
type dump struct {
	General struct {
		API, APIVersion, GPU     string
		MaxMemoryAllocationCount int
	}
	Total        struct{ UsedBytes *uint64 } // a key of VMA 2 alone
	MemoryInfo   map[string]dumpHeap
	DefaultPools map[string]dumpPool
	CustomPools  map[string][]dumpPool
}

type dumpHeap struct {
	Flags       []dumpFlag
	Size        uint64
	Budget      struct{ BudgetBytes, UsageBytes uint64 }
	Stats       dumpStats
	MemoryPools map[string]dumpType
}

type dumpType struct {
	Flags []dumpFlag
	Stats dumpStats
}

type dumpStats struct {
	BlockCount, AllocationCount, UnusedRangeCount   int
	BlockBytes, AllocationBytes, UnusedRangeSizeMax uint64
}

type dumpPool struct {
	Name                 string
	Blocks               map[string]dumpBlock
	DedicatedAllocations []dumpAllocation
}

type dumpBlock struct {
	TotalBytes     uint64
	Suballocations []dumpAllocation
}

type dumpAllocation struct {
	Name, Type          string
	Offset, Size, Usage uint64
}

// dumpFlag is a flag's name, or a number for the bits that VMA has no name for.
type dumpFlag string

func (f *dumpFlag) UnmarshalJSON(data []byte) error {
	if bits, err := strconv.ParseUint(string(data), 10, 64); err == nil {
		*f = dumpFlag(fmt.Sprintf("%#x", bits))
		return nil
	}
	return json.Unmarshal(data, (*string)(f))
}

func (d *dump) decode(text []byte) error {
	if len(text) == 0 {
		return errors.New("it is empty")
	}
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return fmt.Errorf("it starts with %.16q instead of a JSON object", text)
	}
	text = spellOutBytes(text)
	line := func(offset int64) int { return 1 + bytes.Count(text[:min(int(offset), len(text))], []byte("\n")) }
	decoder := json.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(d)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %v", line(syntax.Offset), syntax)
	}
	mismatch, isMismatch := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("it is cut short at line %d", line(int64(len(text))))
	case d.Total.UsedBytes != nil:
		return errors.New("it comes from VMA 2")
	case d.General.API != "" && d.General.API != "Vulkan":
		return fmt.Errorf("it describes %q instead of Vulkan", d.General.API)
	case isMismatch:
		return fmt.Errorf("line %d: %s cannot be a JSON %s", line(mismatch.Offset), mismatch.Field, mismatch.Value)
	case err != nil:
		return err
	case len(d.MemoryInfo) == 0:
		return errors.New(`it has no heaps under "MemoryInfo"; save what vmaBuildStatsString returns`)
	case decoder.InputOffset() < int64(len(text)):
		return fmt.Errorf("more text follows its end at line %d; keep one dump to a file", line(decoder.InputOffset()))
	}
	return nil
}

// inOrder visits a map whose keys are a prefix and a number, by number.
func inOrder[V any](m map[string]V, prefix string, visit func(int, V) error) error {
	type entry struct {
		number int
		key    string
	}
	var entries []entry
	for key := range m {
		n, err := strconv.Atoi(strings.TrimPrefix(key, prefix))
		if err != nil || n < 0 {
			return fmt.Errorf("the key %q is not like %q", key, prefix+"0")
		}
		entries = append(entries, entry{n, key})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.number, b.number) })
	for _, e := range entries {
		if err := visit(e.number, m[e.key]); err != nil {
			return err
		}
	}
	return nil
}

func (d *dump) snapshot() (*Snapshot, error) {
	s := &Snapshot{GPU: d.General.GPU, APIVersion: d.General.APIVersion, MaxBlocks: d.General.MaxMemoryAllocationCount}
	err := inOrder(d.MemoryInfo, "Heap ", s.addHeap)
	if err == nil {
		err = inOrder(d.DefaultPools, "Type ", s.addPool)
	}
	if err == nil {
		err = inOrder(d.CustomPools, "Type ", func(memoryType int, pools []dumpPool) error {
			for _, pool := range pools {
				if err := s.addPool(memoryType, pool); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return s, err
}

func (s *Snapshot) addHeap(index int, h dumpHeap) error {
	if index != len(s.Heaps) {
		return fmt.Errorf("heap %d is missing", len(s.Heaps))
	}
	heap := Heap{Flags: flagNames(h.Flags), Size: h.Size, Budget: h.Budget.BudgetBytes, Usage: h.Budget.UsageBytes, Stats: h.Stats.stats()}
	err := inOrder(h.MemoryPools, "Type ", func(index int, t dumpType) error {
		heap.Types = append(heap.Types, MemoryType{index, flagNames(t.Flags), t.Stats.stats()})
		return nil
	})
	s.Heaps = append(s.Heaps, heap)
	return err
}

func flagNames(flags []dumpFlag) (names []string) {
	for _, f := range flags {
		names = append(names, string(f))
	}
	return names
}

func (d dumpStats) stats() Stats {
	s := Stats{d.BlockCount, d.AllocationCount, d.BlockBytes, d.AllocationBytes, d.UnusedRangeCount, d.UnusedRangeSizeMax}
	if s.FreeRanges == 1 && s.BlockBytes > s.AllocationBytes { // VMA gives a maximum only of two or more
		s.LargestFreeRange = s.BlockBytes - s.AllocationBytes
	}
	return s
}

func (s *Snapshot) addPool(memoryType int, p dumpPool) error {
	// VMA calls a custom pool "3", or "3 - particles" if it has a name.
	name := p.Name
	if _, given, ok := strings.Cut(name, " - "); ok && given != "" {
		name = given
	} else if name != "" {
		name = "pool " + strings.TrimSuffix(name, " - ")
	}
	err := inOrder(p.Blocks, "", func(id int, b dumpBlock) error {
		block := Block{ID: id, Pool: name, MemoryType: memoryType, Size: b.TotalBytes}
		for _, a := range b.Suballocations {
			if err := fault.CheckRange(a.Offset, a.Size, block.Size); err != nil {
				return fmt.Errorf("block %d of memory type %d: %v", id, memoryType, err)
			}
			if a.Type != "FREE" {
				block.Allocations = append(block.Allocations, a.allocation())
			}
		}
		slices.SortFunc(block.Allocations, func(a, b Allocation) int { return cmp.Compare(a.Offset, b.Offset) })
		s.Blocks = append(s.Blocks, block)
		return nil
	})
	for _, a := range p.DedicatedAllocations {
		s.Blocks = append(s.Blocks, Block{
			Pool: name, MemoryType: memoryType, Dedicated: true, Size: a.Size, Allocations: []Allocation{a.allocation()},
		})
	}
	return err
}

func (a dumpAllocation) allocation() Allocation {
	kind := "other"
	if a.Type == "BUFFER" {
		kind = "buffer"
	} else if strings.HasPrefix(a.Type, "IMAGE") {
		kind = "image"
	}
	return Allocation{a.Name, kind, a.Offset, a.Size, a.Usage}
}
