package texfile

import (
	"errors"
	"image"
	"image/png"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

const (
	pngSignature = "\x89PNG\r\n\x1a\n"
	pngEnd       = "\x00\x00\x00\x00IEND\xae\x42\x60\x82"

	pngGrey    = 0
	pngPalette = 3
)

// pngChannels is indexed by colour type.
var pngChannels = [...]uint64{0: 1, 2: 3, 3: 1, 4: 2, 6: 4}

// pngFile is what a PNG says before its image data.
type pngFile struct {
	in               input.File
	width, height    int
	depth, colorType byte
	interlaced       bool
	colorKey         bool   // a tRNS chunk makes one colour transparent
	dataStart        uint64 // of the first IDAT chunk
	decoderBytes     uint64
}

func openPNG(in input.File, space ColorSpace) (*File, error) {
	p := &pngFile{in: in}
	if err := p.readHeader(); err != nil {
		return nil, err
	}
	shape := flat(p.width, p.height)
	if err := shape.checkShape(); err != nil {
		return nil, err
	}
	if err := p.checkLength(); err != nil {
		return nil, err
	}

	e, deep := as(rgba8, ""), as(rgba16, "")
	if p.colorType == pngGrey && !p.colorKey {
		e, deep = as(r8, grey), as(r16, grey)
	}
	shallow := e.format
	if p.depth == 16 {
		e = deep
	}
	p.decoderBytes = uint64(p.width) * uint64(p.height)
	if p.colorType != pngPalette {
		p.decoderBytes *= uint64(e.blockBytes())
	}
	if p.interlaced {
		p.decoderBytes *= 2 // the passes, and the picture that they are merged into
	}
	f := pictureFile(shape, e, p.decode)
	f.decoderBytes = p.decoderBytes
	if p.depth == 16 && space == SRGB {
		f.convertTo(shallow, narrow)
	}
	return f, nil
}

func (p *pngFile) readHeader() error {
	var raw [33]byte // the signature and the IHDR chunk
	if err := p.in.Fill(raw[:], 0); err != nil {
		return err
	}
	switch string(raw[12:16]) {
	case "IHDR":
	case "CgBI":
		return fault.Unsupported("Apple's CgBI variant is not standard PNG; use the file from before Xcode packed it")
	default:
		return input.Damaged("its first chunk is not IHDR")
	}
	s := p.in.Stream(0, p.in.Size)
	config, err := png.DecodeConfig(s)
	if err != nil {
		return explainPNG(s, err)
	}
	p.width, p.height = config.Width, config.Height
	p.depth, p.colorType, p.interlaced = raw[24], raw[25], raw[28] != 0

	chunks := pngChunks{stream: p.in.Stream(uint64(len(raw)), p.in.Size)}
	for chunks.kind != idat {
		if err := chunks.next(); err != nil {
			return explainPNG(chunks.stream, err)
		}
		p.colorKey = p.colorKey || chunks.kind == trns
	}
	p.dataStart = chunks.start
	return nil
}

// leastInflated returns a lower bound on the size of the inflated image data.
// It is exact unless the picture is interlaced.
func (p *pngFile) leastInflated() uint64 {
	rowBits := uint64(p.width) * uint64(p.depth) * pngChannels[p.colorType]
	return (1 + (rowBits+7)/8) * uint64(p.height)
}

// checkLength refuses a file that is cut short or too small for its picture. It
// walks the chunks only if the file does not end as a PNG should.
func (p *pngFile) checkLength() error {
	if rest := p.in.Size - p.dataStart; p.leastInflated()/input.MaxDeflateRatio > rest {
		return input.Truncated("%d bytes cannot hold %dx%d texels", rest, p.width, p.height)
	}
	if whole, err := p.in.EndsWith(pngEnd); whole || err != nil {
		return err
	}
	chunks := pngChunks{stream: p.in.Stream(p.dataStart, p.in.Size)}
	for chunks.kind != iend {
		if err := chunks.next(); err != nil {
			return explainPNG(chunks.stream, err)
		}
	}
	return p.in.Holds("the IEND chunk", chunks.start, uint64(len(pngEnd)))
}

// The decoder allocates the picture on the header's word. When that is both
// large and out of proportion to the file, the data is first inflated and thrown
// away to show that it is there. Data so repetitive inflates quickly.
const (
	trustedPNGBytes = 32 << 20
	trustedPNGRatio = 8
)

func (p *pngFile) decode() (image.Image, error) {
	if p.decoderBytes > trustedPNGBytes && p.decoderBytes/trustedPNGRatio > p.in.Size {
		chunks := &pngChunks{stream: p.in.Stream(p.dataStart, p.in.Size)}
		data, err := zlib.NewReader(chunks)
		if err == nil {
			_, err = io.CopyN(io.Discard, data, int64(p.leastInflated()))
		}
		if err != nil {
			return nil, explainPNG(chunks.stream, err)
		}
	}
	s := p.in.Stream(0, p.in.Size)
	img, err := png.Decode(s)
	if err != nil {
		return nil, explainPNG(s, err)
	}
	return img, nil
}

func explainPNG(s *input.Stream, err error) error {
	if _, ok := errors.AsType[png.UnsupportedError](err); ok {
		err = fault.Unsupported("%v; export it again as a standard PNG", err)
	}
	return s.Explain("the picture", err)
}
