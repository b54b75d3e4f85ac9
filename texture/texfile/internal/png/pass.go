package png

import (
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"
)

// A pass reads the rows on one grid. A picture that is not interlaced has one.
type pass struct {
	grid
	depth, texelBytes int
	chunks            *chunks
	inflated          io.Reader
	// Each row starts with texelBytes of zeros, the left neighbour of its first texel.
	row, above []byte
	unpacked   []byte // nil unless samples are smaller than a byte
}

// texelBytes returns the size of a stored texel, rounded up to a byte.
func (h *Header) texelBytes() int { return h.storedBytes(1) }

// startPass returns the pass that follows so many bytes of inflated data.
func (h *Header) startPass(g grid, width int, before int64) (*pass, error) {
	p := &pass{grid: g, depth: h.depth, texelBytes: h.texelBytes(), chunks: chunksFrom(h.in, h.dataStart)}
	length := p.texelBytes + h.storedBytes(width)
	p.row, p.above = make([]byte, length), make([]byte, length)
	if h.depth < 8 {
		p.unpacked = make([]byte, width)
	}
	var err error
	if p.inflated, err = zlib.NewReader(p.chunks); err == nil {
		_, err = io.CopyN(io.Discard, p.inflated, before)
	}
	if err != nil {
		return nil, p.chunks.explain(err)
	}
	return p, nil
}

// nextRow returns the samples of the next row, each in whole bytes.
func (p *pass) nextRow() ([]byte, error) {
	p.row, p.above = p.above, p.row
	// The filter byte lands on the last of the zeros.
	stored := p.row[p.texelBytes-1:]
	_, err := io.ReadFull(p.inflated, stored)
	if err == nil {
		filter := stored[0]
		stored[0] = 0
		err = unfilter(filter, p.row, p.above, p.texelBytes)
	}
	if err != nil {
		return nil, p.chunks.explain(err)
	}
	if p.unpacked == nil {
		return stored[1:], nil
	}
	for i := range p.unpacked {
		bit := uint(i * p.depth)
		p.unpacked[i] = stored[1+bit/8] << (bit % 8) >> (8 - p.depth)
	}
	return p.unpacked, nil
}

// finish reads the end of the stream, where its checksum is. Every texel is
// there by now, so a missing end does no harm, nor does more data, which is not
// inflated.
func (p *pass) finish() error {
	_, err := io.ReadFull(p.inflated, make([]byte, 1))
	if errors.Is(err, zlib.ErrChecksum) || p.chunks.stream.Failure() != nil {
		return p.chunks.explain(err)
	}
	return nil
}
