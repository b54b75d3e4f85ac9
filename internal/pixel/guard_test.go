//go:build linux || darwin

package pixel

import (
	"bytes"
	"os"
	"runtime/debug"
	"syscall"
	"testing"
)

// guardedPages returns pages of noise between two that fault on any access.
func guardedPages(t *testing.T, count int) []byte {
	guard, size := os.Getpagesize(), count*os.Getpagesize()
	all, err := syscall.Mmap(-1, 0, size+2*guard, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { syscall.Munmap(all) })
	page := all[guard : guard+size]
	if err := syscall.Mprotect(page, syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	copy(page, noise(size))
	return page
}

// Canaries show stray writes only. A stray read shows as a fault.
func TestNoAccessOutsideTheSlices(t *testing.T) {
	eachVariant(t, func(t *testing.T, set isa, from layout) {
		debug.SetPanicOnFault(true)
		dstPage, srcPage := guardedPages(t, 1), guardedPages(t, 1)
		if err := syscall.Mprotect(srcPage, syscall.PROT_READ); err != nil {
			t.Fatal(err)
		}
		edges := func(page []byte, n int) [2][]byte { return [2][]byte{page[:n], page[len(page)-n:]} }
		for pixels := range 8*block + 1 {
			want := make([]byte, 4*pixels)
			for _, src := range edges(srcPage, pixels*bytesPerPixel[from]) {
				convertScalar(from, want, src)
				for _, dst := range edges(dstPage, 4*pixels) {
					convert(set, from, dst, src)
					if !bytes.Equal(dst, want) {
						t.Fatalf("%d pixels:\n got %x\nwant %x", pixels, dst, want)
					}
				}
			}
		}
	})
}

func TestCopyStaysWithinTheSlices(t *testing.T) {
	debug.SetPanicOnFault(true)
	copyByVectors(t)
	dst, src := guardedPages(t, 2), guardedPages(t, 2)
	for length := leastVectorCopy; length <= leastVectorCopy+2*copyBlock; length++ {
		Copy(dst[len(dst)-length:], src)
		Copy(dst, src[len(src)-length:])
		if !bytes.Equal(dst[:length], src[len(src)-length:]) {
			t.Fatalf("%d bytes differ", length)
		}
	}
}
