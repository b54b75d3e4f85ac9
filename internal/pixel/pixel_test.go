package pixel

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
)

var conversions = []struct {
	name string
	from layout
	call func(dst, src []byte)
	// model converts the first pixel of its argument, channel by channel.
	model func(p []byte) [4]byte
}{
	{"BGR24", bgr24, BGR24ToBGRA, func(p []byte) [4]byte { return [4]byte{p[0], p[1], p[2], 255} }},
	{"RGB24", rgb24, RGB24ToBGRA, func(p []byte) [4]byte { return [4]byte{p[2], p[1], p[0], 255} }},
	{"A1R5G5B5", a1r5g5b5, A1R5G5B5ToBGRA, func(p []byte) [4]byte {
		v := int(p[0]) + 256*int(p[1])
		widen := func(c int) byte { return byte(c*8 + c/4) }
		return [4]byte{widen(v % 32), widen(v / 32 % 32), widen(v / 1024 % 32), byte(v / 32768 * 255)}
	}},
	{"SwapRB", rgba32, SwapRB, func(p []byte) [4]byte { return [4]byte{p[2], p[1], p[0], p[3]} }},
	{"R8", r8, R8ToBGRA, func(p []byte) [4]byte { return [4]byte{0, 0, p[0], 255} }},
}

func noise(n int) []byte {
	b := make([]byte, n)
	rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

// eachVariant runs f for every conversion on every instruction set that this
// processor has.
func eachVariant(t *testing.T, f func(t *testing.T, set isa, from layout)) {
	for _, c := range conversions {
		for set := scalar; set <= best; set++ {
			t.Run(fmt.Sprintf("%s/isa%d", c.name, set), func(t *testing.T) { f(t, set, c.from) })
		}
	}
}

// The source starts with every 16-bit value, spans several chunks and ends in
// part of a block.
func TestEveryVariantMatchesTheModel(t *testing.T) {
	const pixels = 2*chunk + 3*block + 5
	src := noise(4 * pixels)
	for v := range 1 << 16 {
		src[2*v], src[2*v+1] = byte(v), byte(v>>8)
	}
	for _, c := range conversions {
		check := func(variant string, f func(dst, src []byte)) {
			dst := noise(4 * pixels)
			f(dst, src)
			for i := range pixels {
				if got, want := [4]byte(dst[4*i:]), c.model(src[i*bytesPerPixel[c.from]:]); got != want {
					t.Errorf("%s, %s: pixel %d is %v, want %v", c.name, variant, i, got, want)
					return
				}
			}
		}
		check("exported", c.call)
		for set := scalar; set <= best; set++ {
			check(fmt.Sprint("isa", set), func(dst, src []byte) { convert(set, c.from, dst, src) })
		}
	}
}

func TestEveryLengthAndAlignment(t *testing.T) {
	const (
		widest  = 32 // bytes in a vector
		longest = 4 * (4*block + 1)
		canary  = 0xa5
	)
	data := noise(longest)
	blank := bytes.Repeat([]byte{canary}, widest+longest+4*block)
	eachVariant(t, func(t *testing.T, set isa, from layout) {
		src, got, want := make([]byte, widest+longest), bytes.Clone(blank), bytes.Clone(blank)
		for dstAt := range widest {
			for length := range longest + 1 {
				copy(want, blank)
				convertScalar(from, want[dstAt:dstAt+length], data)
				for srcAt := range widest {
					copy(src[srcAt:], data)
					copy(got, blank)
					convert(set, from, got[dstAt:dstAt+length], src[srcAt:])
					if !bytes.Equal(got, want) {
						t.Fatalf("%d bytes from offset %d to offset %d:\n got %x\nwant %x", length, srcAt, dstAt, got, want)
					}
				}
			}
		}
	})
}

// copyByVectors has Copy use vector code wherever the processor can run it.
func copyByVectors(t testing.TB) {
	was := usesVectorCopy
	usesVectorCopy = hasVectorCopy()
	t.Cleanup(func() { usesVectorCopy = was })
}

func TestCopyMatchesTheBuiltIn(t *testing.T) {
	copyByVectors(t)
	data := noise(8*chunk + 3*copyBlock)
	check := func(dstAt, dstLength, srcAt, srcLength int) {
		want := bytes.Repeat([]byte{0xa5}, dstAt+dstLength+copyBlock)
		got, src := bytes.Clone(want), data[srcAt:][:srcLength]
		wantCount := copy(want[dstAt:][:dstLength], src)
		if count := Copy(got[dstAt:][:dstLength], src); count != wantCount || !bytes.Equal(got, want) {
			t.Fatalf("%d bytes at %d to %d bytes at %d: copied %d, or the wrong ones", srcLength, srcAt, dstLength, dstAt, count)
		}
	}
	for at := range copyBlock {
		for length := leastVectorCopy - 1; length <= leastVectorCopy+copyBlock; length++ {
			check(at, length, at*7%copyBlock, length+copyBlock)
			check(at, length+copyBlock, at*7%copyBlock, length)
		}
	}
	check(0, 0, 0, copyBlock)
	check(3, len(data)-5, 5, len(data)-5)
}

func TestShortSourcePanicsBeforeWriting(t *testing.T) {
	eachVariant(t, func(t *testing.T, set isa, from layout) {
		dst := make([]byte, 4*2*block)
		defer func() {
			if recover() == nil {
				t.Error("no panic")
			}
			if bytes.Count(dst, []byte{0}) != len(dst) {
				t.Errorf("destination changed: %x", dst)
			}
		}()
		// The spare capacity must not count as source.
		convert(set, from, dst, noise(len(dst))[:2*block*bytesPerPixel[from]-1])
	})
}

func TestArgumentsStayOnTheStack(t *testing.T) {
	allocs := testing.AllocsPerRun(10, func() {
		var dst, src [4 * block]byte
		BGR24ToBGRA(dst[:], src[:])
	})
	if allocs != 0 {
		t.Errorf("%v allocations in a conversion", allocs)
	}
}

// BenchmarkConvert fills a staging ring of the default size. The baseline is
// copy, and a higher isa is a wider instruction set.
func BenchmarkConvert(b *testing.B) {
	const size = 12 << 20
	dst, src := noise(size), noise(size)
	run := func(name string, f func()) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(size)
			for b.Loop() {
				f()
			}
		})
	}
	run("copy", func() { copy(dst, src) })
	copyByVectors(b)
	run("vector-copy", func() { Copy(dst, src) })
	for _, c := range conversions {
		for set := scalar; set <= best; set++ {
			run(fmt.Sprintf("%s/isa%d", c.name, set), func() { convert(set, c.from, dst, src) })
		}
	}
}
