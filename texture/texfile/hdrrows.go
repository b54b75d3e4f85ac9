package texfile

import (
	"errors"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// hdrRows is a source of the RGBE texels of a Radiance file, in stored order.
// The first read passes over the file to find where each row starts.
type hdrRows struct {
	in            input.File
	start         uint64
	width, height int

	starts []uint64 // of the rows and the end
	stream *input.Stream
	held   uint64 // the number of the row, if there is a stream
	row    []byte
}

func (h *hdrRows) read(dst []byte, _, _ int, offset uint64) error {
	if h.starts == nil {
		if err := h.index(); err != nil {
			return err
		}
	}
	return eachRow(dst, offset, uint64(len(h.row)), func(part []byte, y, at uint64) error {
		err := h.fetch(y)
		if err == nil {
			copy(part, h.row[at:])
		}
		return err
	})
}

func (h *hdrRows) index() error {
	h.row = resized(h.row, uint64(h.width*rgbeBytes))
	stream, starts := h.in.Stream(h.start, h.in.Size), []uint64{h.start}
	for range h.height {
		if err := h.decode(stream, false); err != nil {
			return stream.Explain("the picture", err)
		}
		starts = append(starts, stream.Offset())
	}
	h.starts = starts
	return nil
}

func (h *hdrRows) fetch(y uint64) error {
	stream := h.stream
	switch {
	case stream == nil:
		stream = h.in.Stream(h.start, h.starts[h.height])
		stream.MoveTo(h.starts[y])
	case y == h.held:
		return nil
	case y != h.held+1:
		stream.MoveTo(h.starts[y])
	}
	h.stream, h.held = stream, y
	if err := h.decode(stream, true); err != nil {
		h.stream = nil
		return stream.Explain("the picture", err)
	}
	return nil
}

var errHDRRun = errors.New("a run is empty or passes the end of its row")

// decode reads a row, and need not keep its texels unless they are wanted. A
// row that starts with 2, 2 and its width has its channels one after another,
// each in runs.
func (h *hdrRows) decode(stream *input.Stream, isWanted bool) error {
	head, err := stream.Peek(rgbeBytes)
	if err != nil {
		return err
	}
	if h.width < 8 || h.width > 0x7fff || head[0] != 2 || head[1] != 2 || head[2] >= 0x80 {
		return h.decodeTexels(stream)
	}
	if width := int(head[2])<<8 | int(head[3]); width != h.width {
		return input.Damaged("a row has %d texels, not %d", width, h.width)
	}
	err = stream.Skip(rgbeBytes)
	for channel := 0; channel < rgbeBytes && err == nil; channel++ {
		err = h.decodeChannel(stream, h.row[channel:], isWanted)
	}
	return err
}

func (h *hdrRows) decodeChannel(stream *input.Stream, row []byte, isWanted bool) error {
	for x := 0; x < h.width; {
		code, err := stream.ReadByte()
		if err != nil {
			return err
		}
		count, stored, step := int(code), int(code), 1
		if code > 128 {
			count, stored, step = count-128, 1, 0
		}
		if count == 0 || count > h.width-x {
			return errHDRRun
		}
		values, err := stream.Peek(stored)
		if err != nil {
			return err
		}
		for i := 0; isWanted && i < count; i++ {
			row[(x+i)*rgbeBytes] = values[i*step]
		}
		_, _ = stream.Discard(stored) // they are in the buffer
		x += count
	}
	return nil
}

// decodeTexels reads the older coding: whole texels, of which 1, 1, 1 repeats
// the one before. Several such in a row are the digits of one count.
func (h *hdrRows) decodeTexels(stream *input.Stream) error {
	for row, shift := h.row[:0], 0; len(row) < len(h.row); {
		texel, err := stream.Peek(rgbeBytes)
		if err != nil {
			return err
		}
		if len(row) == 0 || [3]byte(texel) != [3]byte{1, 1, 1} {
			row, shift = append(row, texel...), 0
		} else if count := int(texel[3]) << shift; shift > 8 || count*rgbeBytes > len(h.row)-len(row) {
			return errHDRRun
		} else {
			for range count {
				row = append(row, row[len(row)-rgbeBytes:]...)
			}
			shift += 8
		}
		_, _ = stream.Discard(rgbeBytes) // they are in the buffer
	}
	return nil
}
