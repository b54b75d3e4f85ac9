package report_test

import (
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/vkdepot/vkdepot/report"
)

func ExampleParseDump() {
	snapshot, err := report.ParseDump(strings.NewReader(dump))
	if err != nil {
		log.Fatal(err)
	}
	for i, heap := range snapshot.Heaps {
		fmt.Printf("heap %d: %d bytes in %d blocks\n", i, heap.AllocationBytes, heap.Blocks)
	}
	if err := snapshot.WriteHTML(io.Discard); err != nil {
		log.Fatal(err)
	}
	// Output:
	// heap 0: 11264 bytes in 3 blocks
	// heap 1: 3072 bytes in 2 blocks
}
