package texfile

import (
	"slices"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// maxRun is the most texels in one packet.
const maxRun = 128

// runLength is a source of a TGA's texels in stored order. Most files keep the
// top row last, so the first read finds where each row starts. A packet may run
// over the end of a row, as version 1 allows, or of the picture.
type runLength struct {
	in                        input.File
	start                     uint64
	width, height, texelBytes int

	rows   []runRow // nil until the first read
	packed []byte
	run    [maxRun * 4]byte // where a run is made, because dst is never read
}

// A runRow locates the packets of a row.
type runRow struct {
	start, end uint64
	skip       int // texels of the first packet that belong to earlier rows
}

// packet returns how many texels a packet stands for, and how many it holds.
func packet(head byte) (texels, held int) {
	if texels = int(head%maxRun) + 1; head >= maxRun {
		return texels, 1
	}
	return texels, texels
}

func (r *runLength) read(dst []byte, _, _ int, offset uint64) (err error) {
	if r.rows == nil {
		if r.rows, err = r.findRows(); err != nil {
			return err
		}
	}
	return eachRow(dst, offset, uint64(r.width*r.texelBytes), func(part []byte, y, at uint64) error {
		row := r.rows[y]
		r.packed = slices.Grow(r.packed[:0], int(row.end-row.start))[:row.end-row.start]
		if err := r.in.Fill(r.packed, row.start); err != nil {
			return err
		}
		return r.expand(part, r.packed, row.skip+int(at)/r.texelBytes)
	})
}

// findRows walks the packets without expanding them.
func (r *runLength) findRows() ([]runRow, error) {
	rows := make([]runRow, 0, r.height)
	scratch := make([]byte, min(r.in.Size-r.start, scratchBytes))
	var window []byte // the file from at on
	at, row := r.start, runRow{start: r.start}
	for need := r.width; ; {
		if len(window) == 0 {
			if at >= r.in.Size {
				return nil, errShortRuns
			}
			window = scratch[:min(r.in.Size-at, scratchBytes)]
			if err := r.in.Fill(window, at); err != nil {
				return nil, err
			}
		}
		texels, held := packet(window[0])
		for need -= texels; need <= 0; need += r.width {
			used := texels + need // by this row and those before
			if row.end = at + uint64(1+min(held, used)*r.texelBytes); row.end > r.in.Size {
				return nil, errShortRuns
			}
			if rows = append(rows, row); len(rows) == r.height {
				return rows, nil
			}
			row = runRow{start: at, skip: used}
		}
		length := 1 + held*r.texelBytes
		at, window = at+uint64(length), window[min(length, len(window)):]
	}
}

var errShortRuns = input.Truncated("the run-length data ends early")

// expand fills dst from packets, after passing over some texels.
func (r *runLength) expand(dst, packets []byte, skip int) error {
	size := r.texelBytes
	for len(dst) > 0 {
		if len(packets) == 0 {
			return errShortRuns // the file has changed since findRows
		}
		texels, held := packet(packets[0])
		given := packets[1:min(1+held*size, len(packets))]
		packets = packets[1+len(given):]
		if skip >= texels {
			skip -= texels
			continue
		}
		if held < texels {
			run := r.run[:texels*size]
			copy(run, given)
			for made := size; made < len(run); made *= 2 {
				copy(run[made:], run[:made])
			}
			given = run
		}
		dst, skip = dst[copy(dst, given[min(skip*size, len(given)):]):], 0
	}
	return nil
}
