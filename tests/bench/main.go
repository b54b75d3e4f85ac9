// Bench measures the public API beside a C++ baseline on the same device, prints
// a table and writes it as tab-separated values. "make bench" runs it.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/lavapipe"
	"github.com/vkdepot/vkdepot/vma"
)

func main() {
	runtime.LockOSThread() // so that both sides use one malloc arena, as on a render thread
	log.SetFlags(0)
	output := flag.String("o", "", "write the table to this `file` too")
	only := flag.String("only", "", "run the rows that match this `regexp`")
	host := flag.String("host", "", "run the rows of the C API too, in this `program` from host/build")
	flag.Parse()
	wanted := must(regexp.Compile(*only))
	check(lavapipe.Select())
	device := openDevice()

	var tsv strings.Builder
	tsv.WriteString("name\tours_ns\tbaseline_ns\tratio\ttarget\tgo_allocs\n")
	fmt.Printf("%-18s %14s %14s %6s %7s %10s\n", "name", "ours_ns", "baseline_ns", "ratio", "target", "go_allocs")
	for _, row := range slices.Concat(rows, hostRows(*host)) {
		if !wanted.MatchString(row.name) {
			continue
		}
		b := &bench{device: device, mostTextures: 100_000, rounds: usualRounds}
		ours, base, allocs := b.measure(row.prepare(b))
		b.close()
		ours, base, allocs = ours/float64(row.ops), base/float64(row.ops), allocs/float64(row.ops)
		target, verdict := row.judge(ours / base)
		counted := fmt.Sprintf("%.0f", allocs)
		if b.isElsewhere {
			counted = "-"
		}
		fmt.Fprintf(&tsv, "%s\t%.2f\t%.2f\t%.3f\t%s\t%s\n", row.name, ours, base, ours/base, target, counted)
		fmt.Printf("%-18s %14.2f %14.2f %6.2f %7s %10s%s\n", row.name, ours, base, ours/base, target, counted, verdict)
	}
	check(device.Close())
	if *output != "" {
		check(os.WriteFile(*output, []byte(tsv.String()), 0o644))
	}
}

// noTarget is the target of a row that only reports.
const noTarget = 0

// judge returns the row's target as it is printed, and a remark if ratio misses it.
func (r row) judge(ratio float64) (target, verdict string) {
	if r.target == noTarget {
		return "-", ""
	}
	if ratio > r.target {
		verdict = "  missed"
	}
	return fmt.Sprint(r.target), verdict
}

// openDevice hides the memory budget extension from both sides. With it VMA asks
// the driver after every 30 operations, and lavapipe is so slow to answer that
// any overhead of ours would be lost in that.
func openDevice() *renderer.Device {
	device := must(renderer.OpenDevice(renderer.DeviceOptions{}))
	device.Vulkan.Features &^= vma.MemoryBudget
	return device
}

// side does its work n times, and returns how long the part that counts took.
type side func(n int) time.Duration

func timed(work func(n int)) side {
	return func(n int) time.Duration {
		start := time.Now()
		work(n)
		return time.Since(start)
	}
}

const (
	usualRounds = 101
	roundTime   = 10 * time.Millisecond
)

// calibrate warms a side up, and returns the n that takes about a round's time.
func calibrate(s side) int {
	s(1)
	for n := 1; ; n *= 2 {
		start := time.Now()
		if s(n); time.Since(start) >= roundTime {
			return n
		}
	}
}

// measure alternates the sides, so that a change in the machine's load falls on
// both. It returns their median nanoseconds, and our Go allocations, for n of 1.
func (b *bench) measure(ours, base side) (oursNS, baseNS, allocs float64) {
	rounds := b.rounds
	oursN, baseN := calibrate(ours), calibrate(base)
	var oursTimes, baseTimes []time.Duration
	runtime.GC()
	for range rounds {
		before := b.allocations()
		elapsed := ours(oursN)
		allocs += float64(b.allocations()-before) / float64(oursN*rounds)
		oursTimes, baseTimes = append(oursTimes, elapsed), append(baseTimes, base(baseN))
	}
	slices.Sort(oursTimes)
	slices.Sort(baseTimes)
	return float64(oursTimes[rounds/2]) / float64(oursN), float64(baseTimes[rounds/2]) / float64(baseN), allocs
}

// bench gives a row what it works with, and closes that afterwards.
type bench struct {
	device       *renderer.Device
	mostTextures int
	rounds       int  // a slow row lowers it as it prepares, to an odd number
	allocates    bool // set by a row that is off the draw path and may allocate in Go
	brief        bool // a test's run, for which a slow row does less
	engineAllocs uint64
	isElsewhere  bool // set by a row that runs in another process, whose allocations are not seen
	renderers    []*renderer.Renderer
	cleanups     []func()
}

// allocations returns the count of Go allocations so far, less those of asEngine.
func (b *bench) allocations() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs - b.engineAllocs
}

// asEngine runs the engine's own Vulkan calls, for which vulkan-go allocates.
func (b *bench) asEngine(do func()) {
	before := b.allocations()
	do()
	b.engineAllocs += b.allocations() - before
}

func (b *bench) atEnd(cleanup func()) { b.cleanups = append(b.cleanups, cleanup) }

func (b *bench) close() {
	for _, cleanup := range slices.Backward(b.cleanups) {
		cleanup()
	}
}

func (b *bench) renderer(config renderer.Config) *renderer.Renderer {
	r := must(renderer.New(b.device, config))
	b.renderers = append(b.renderers, r)
	b.atEnd(func() { check(r.Close()) })
	return r
}

func (b *bench) baseline() baseline {
	base := openBaseline(b.device)
	b.atEnd(base.close)
	return base
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
