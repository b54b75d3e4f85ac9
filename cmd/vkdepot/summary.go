package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vkdepot/vkdepot/renderer"
)

// summary is what a run on the GPU prints.
type summary struct {
	GPU    string `json:"gpu"`
	Output string `json:"output"`
	Report string `json:"report,omitempty"`

	Textures int    `json:"textures"`
	Resident int    `json:"resident"`
	Rejected int    `json:"rejected"`
	Skipped  int    `json:"skipped"`
	Frames   uint64 `json:"frames"`

	Slots            int    `json:"slots"`
	Uploads          uint64 `json:"uploads"`
	Evictions        uint64 `json:"evictions"`
	PeakTextureBytes size   `json:"peak_texture_bytes"`
	BudgetBytes      size   `json:"budget_bytes"`
	WantedBytes      size   `json:"wanted_texture_bytes"`
	Reduced          int    `json:"reduced"`
	MemoryBlocks     int    `json:"device_memory_blocks"`

	ValidationErrors int `json:"validation_errors"`
	Leaks            int `json:"leaks"`
	leaks            error
}

func summarize(r *renderer.Renderer) summary {
	stats := r.Stats()
	t := stats.Textures
	return summary{
		GPU: r.Allocator().Properties().Name, Textures: t.Textures, Resident: t.Resident, Rejected: t.Rejected, Frames: stats.Frames.Frames,
		Slots: t.Slots, Uploads: t.Uploads, Evictions: t.Evictions, PeakTextureBytes: size(t.PeakBytes), BudgetBytes: size(t.Budget),
		WantedBytes: size(t.WantedBytes), Reduced: t.Reduced, MemoryBlocks: stats.Memory.Total.Blocks,
	}
}

// faults returns what makes a run a failure although its work is done.
func (s *summary) faults() error {
	if s.ValidationErrors > 0 {
		return errors.Join(s.leaks, errors.New(plural(s.ValidationErrors, "validation error")))
	}
	return s.leaks
}

// finish prints the summary, and returns its faults.
func (a *app) finish(s *settings, sum summary) error {
	if s.json {
		return errors.Join(printJSON(a.stdout, sum), sum.faults())
	}
	var text strings.Builder
	line := func(name string, parts ...string) { fmt.Fprintf(&text, "%-10s%s\n", name, strings.Join(parts, ", ")) }
	table, validation := "descriptors, no bindless table", "not validated"
	if sum.Slots > 0 {
		table = plural(sum.Slots, "bindless slot")
	}
	if s.validate {
		validation = plural(sum.ValidationErrors, "validation error")
	}
	textures := []string{fmt.Sprint(sum.Textures, " in all"), fmt.Sprint(sum.Resident, " resident"), fmt.Sprint(sum.Rejected, " rejected")}
	if sum.Reduced > 0 {
		textures = append(textures, fmt.Sprint(sum.Reduced, " reduced"))
	}
	if sum.Skipped > 0 {
		textures = append(textures, plural(sum.Skipped, "other file")+" skipped")
	}
	line("GPU", sum.GPU, table)
	line("textures", textures...)
	line("streaming", plural(sum.Frames, "frame"), plural(sum.Uploads, "upload"), plural(sum.Evictions, "eviction"))
	line("memory", fmt.Sprintf("textures peaked at %v of %v", sum.PeakTextureBytes, sum.BudgetBytes), plural(sum.MemoryBlocks, "device memory block"))
	line("checks", plural(sum.Leaks, "leak"), validation)
	if sum.Report != "" {
		line("wrote", sum.Output, sum.Report)
	} else {
		line("wrote", sum.Output)
	}
	_, err := fmt.Fprint(a.stdout, text.String())
	return errors.Join(err, sum.faults())
}

func plural[N int | uint64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
