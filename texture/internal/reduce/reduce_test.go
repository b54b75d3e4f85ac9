package reduce

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/vkdepot/vkdepot/internal/format"
)

type picture struct {
	layers [][]byte
	read   int
}

func (p *picture) Read(dst []byte, _, layer int, offset uint64) error {
	p.read += copy(dst, p.layers[layer][offset:])
	return nil
}

func named(t *testing.T, name string) format.Format {
	for f := range format.Format(200) {
		if f.String() == name {
			return f
		}
	}
	t.Fatal("no format ", name)
	return 0
}

func reduced(t *testing.T, f format.Format, width, height, level int, data []byte) []byte {
	var r Reducer
	r.Start(&picture{layers: [][]byte{data}}, f, width, height, level)
	out := make([]byte, format.LevelSide(width, level)*format.LevelSide(height, level)*f.Info().BlockBytes)
	if err := r.Read(out, 0, 0); err != nil {
		t.Fatal(err)
	}
	return out
}

func words[T uint16 | uint32 | float32](values ...T) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return data
}

func TestMeanOfTwoTexels(t *testing.T) {
	for name, c := range map[string][2][]byte{
		"R8G8B8A8_UNORM":           {{0, 10, 255, 0, 255, 20, 255, 255}, {128, 15, 255, 128}},
		"R8G8B8A8_SRGB":            {{0, 10, 255, 0, 255, 10, 255, 255}, {188, 10, 255, 128}},
		"A8B8G8R8_SRGB_PACK32":     {{0, 10, 255, 0, 255, 10, 255, 255}, {188, 10, 255, 128}},
		"R8_SRGB":                  {{0, 255}, {188}},
		"R8G8_SNORM":               {{0x80, 10, 127, 0xec}, {0, 0xfb}},
		"R16_UNORM":                {words[uint16](0, 65534), words[uint16](32767)},
		"R16G16_SFLOAT":            {words[uint16](0x3c00, 0xc000, 0x4200, 0), words[uint16](0x4000, 0xbc00)},
		"R32_SFLOAT":               {words[float32](1, -4), words[float32](-1.5)},
		"R5G6B5_UNORM_PACK16":      {words[uint16](30<<11|2, 62<<5|4), words[uint16](15<<11 | 31<<5 | 3)},
		"A2B10G10R10_UNORM_PACK32": {words[uint32](3<<30|1000, 1<<30|600<<20), words[uint32](2<<30 | 300<<20 | 500)},
		"B10G11R11_UFLOAT_PACK32":  {words[uint32](15<<6|16<<27, 16<<6|1<<5), words[uint32](16<<6 | 15<<27)},
		"E5B9G9R9_UFLOAT_PACK32":   {words[uint32](16<<27|256, 17<<27|384), words[uint32](17<<27 | 256)},
	} {
		if diff := cmp.Diff(c[1], reduced(t, named(t, name), 2, 1, 1, c[0])); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestEveryFormatThatCanHaveMipsKeepsAFlatColour(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for f := range format.Format(200) {
		info := f.Info()
		if info == nil || !info.CanMakeMips(math.MaxUint32) {
			continue
		}
		if !Can(f) {
			t.Fatalf("%v cannot be reduced", f)
		}
		for range 200 {
			texel := make([]byte, info.BlockBytes)
			for i := range texel {
				texel[i] = byte(random.Uint32())
			}
			// Once through settles a value that has two spellings.
			once := reduced(t, f, 2, 2, 1, bytes.Repeat(texel, 4))
			if got := reduced(t, f, 5, 3, 2, bytes.Repeat(once, 15)); !bytes.Equal(got, once) {
				t.Fatalf("%v: %x became %x", f, once, got)
			}
			if k := codecOf(f).channels[0].kind; (k == unorm || k == srgb) && !bytes.Equal(once, texel) {
				t.Fatalf("%v: %x became %x", f, texel, once)
			}
		}
	}
}

func TestOddSidesLoseNoTexelAndReadsMayEndAnywhere(t *testing.T) {
	source := &picture{layers: [][]byte{make([]byte, 15), {0, 0, 30, 30, 30, 0, 0, 30, 30, 30, 60, 60, 120, 120, 120}}}
	var r Reducer
	r.Start(source, named(t, "R8_UNORM"), 5, 3, 1)
	var got []byte
	for at := range 4 {
		texel := []byte{0xff}
		if err := r.Read(texel, at/2, uint64(at%2)); err != nil {
			t.Fatal(err)
		}
		got = append(got, texel...)
	}
	if diff := cmp.Diff([]byte{0, 0, 20, 60, 30}, append(got, byte(source.read))); diff != "" {
		t.Errorf("texels, and bytes read (-want +got):\n%s", diff)
	}
}

func BenchmarkRGBA8(b *testing.B) {
	source, out := &picture{layers: [][]byte{make([]byte, 16<<20)}}, make([]byte, 4<<20)
	for name, level := range map[string]int{"half": 1, "tail": 5} {
		b.Run(name, func(b *testing.B) {
			var r Reducer
			for b.SetBytes(16 << 20); b.Loop(); {
				r.Start(source, 43, 2048, 2048, level)
				_ = r.Read(out[:16<<20>>(2*level)], 0, 0) // the picture never fails
			}
		})
	}
}
