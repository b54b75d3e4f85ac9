package jpeg

import (
	"bytes"
	"io"
	"slices"

	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

const (
	// maxScans bounds decoding time, as a scan of a few bytes can cost a pass over
	// the whole picture, and the memory of their readers. Encoders write about ten.
	maxScans = 256

	// tableSlots is how many tables of each kind a file can define at a time.
	tableSlots = 4
)

// A layout is all that the segments of a file say.
type layout struct {
	*Header
	scans []*scan
	// factors has the table of each component, as it stood at its first scan.
	factors [4]*factors
	hints   colorHints
	// lacksEnd is set if the file stops without its end marker.
	lacksEnd bool

	// A later segment may replace any of these, for the scans after it.
	quantization [tableSlots]slot[factors]
	dc, ac       [tableSlots]slot[huffman]
	interval     int
}

// A slot holds a table in place, so that defining one allocates nothing.
type slot[T any] struct {
	table   T
	defined bool
}

// keep returns a copy of the table in a slot, or nil if there is none.
func keep[T any](slots *[tableSlots]slot[T], number byte) *T {
	if number >= tableSlots || !slots[number].defined {
		return nil
	}
	return new(slots[number].table)
}

// readLayout walks the file to its end marker without decoding it.
func (h *Header) readLayout() (*layout, error) {
	l, s := &layout{Header: h}, segmentsOf(h.in)
	l.defineUsualHuffman()
	err := l.walk(s)
	if l.lacksEnd = (err == io.EOF || err == io.ErrUnexpectedEOF) && l.isComplete(); l.lacksEnd {
		err = l.dropPadding()
	}
	if err != nil {
		return nil, s.explain(err)
	}
	if i := slices.Index(l.factors[:len(h.components)], nil); i >= 0 {
		return nil, input.Truncated("it has no scan of component %d", h.components[i].id)
	}
	return l, nil
}

func (l *layout) walk(s *segments) error {
	for frames := 0; ; {
		err := s.next()
		if err != nil {
			return err
		}
		switch s.marker {
		case markerEnd:
			return nil
		case markerQuantization:
			err = s.parse(l.defineQuantization)
		case markerHuffman:
			err = s.parse(l.defineHuffman)
		case markerInterval:
			err = s.parse(l.defineInterval)
		case markerJFIF, markerAdobe:
			err = s.parse(l.noteHints)
		case markerScan:
			err = s.parse(func(content []byte) error { return l.addScan(content, s.stream.Offset()) })
		default:
			if s.isFrame() {
				frames++
			}
			if frames > 1 {
				err = input.Damaged("it has a second frame header")
			}
		}
		if err != nil {
			return err
		}
	}
}

func (l *layout) defineQuantization(content []byte) error {
	for len(content) > 0 {
		stepBytes, number := 1+int(content[0]>>4), content[0]&0xf
		if stepBytes > 2 || number >= tableSlots || len(content) < 1+stepBytes*blockSize {
			return input.Damaged("a quantization table is malformed")
		}
		l.quantization[number].table.set(content[1:], stepBytes)
		l.quantization[number].defined = true
		content = content[1+stepBytes*blockSize:]
	}
	return nil
}

func (l *layout) defineHuffman(content []byte) error {
	for len(content) > 0 {
		class, number := content[0]>>4, content[0]&0xf
		slots := &l.dc
		if class == 1 {
			slots = &l.ac
		}
		ok := class <= 1 && number < tableSlots
		if ok {
			content, ok = slots[number].table.set(content[1:])
		}
		if !ok {
			return input.Damaged("a Huffman table is malformed")
		}
		slots[number].defined = true
	}
	return nil
}

func (l *layout) defineInterval(content []byte) error {
	if len(content) != 2 {
		return input.Damaged("its restart interval has the wrong length")
	}
	l.interval = int(be.Uint16(content))
	return nil
}

func (l *layout) noteHints(content []byte) error {
	if bytes.HasPrefix(content, []byte("JFIF\x00")) {
		l.hints.jfif = true
	}
	if bytes.HasPrefix(content, []byte("Adobe")) && len(content) >= 12 {
		l.hints.adobe, l.hints.transformed = true, content[11] != 0
	}
	return nil
}

// addScan parses the header of a scan whose coded data is at start.
func (l *layout) addScan(header []byte, start uint64) error {
	if len(l.scans) == maxScans {
		return unsupported("over %d scans", maxScans)
	}
	if len(header) < 6 || len(header) != 4+2*int(header[0]) {
		return input.Damaged("a scan header has the wrong length")
	}
	s := &scan{interval: l.interval, last: blockSize - 1, bits: bitReader{in: l.in, next: start}}
	selectors, progress := header[1:len(header)-3], header[len(header)-3:]
	if l.progressive { // otherwise these fields mean nothing, and writers leave them zero
		before := progress[2] >> 4
		s.first, s.last, s.shift, s.refines = uint(progress[0]), uint(progress[1]), uint(progress[2]&0xf), before != 0
		isMeans, isDetail := s.last == 0, s.first > 0 && s.last < blockSize && len(selectors) == 2
		if s.first > s.last || !isMeans && !isDetail || s.refines && uint(before) != s.shift+1 {
			return input.Damaged("a progressive scan selects its coefficients wrongly")
		}
	}
	for selector := range slices.Chunk(selectors, 2) {
		if err := l.addPart(s, selector[0], selector[1]); err != nil {
			return err
		}
	}
	l.scans = append(l.scans, s)
	return nil
}

func (l *layout) addPart(s *scan, id, tables byte) error {
	p := part{component: l.find(id)}
	if p.component < 0 || slices.ContainsFunc(s.parts, func(q part) bool { return q.component == p.component }) {
		return input.Damaged("a scan names component %d wrongly", id)
	}
	needsDC, needsAC := s.first == 0 && !s.refines, s.last > 0
	if needsDC {
		p.dc = keep(&l.dc, tables>>4)
	}
	if needsAC {
		p.ac = keep(&l.ac, tables&0xf)
	}
	if needsDC && p.dc == nil || needsAC && p.ac == nil {
		return input.Damaged("a scan uses a Huffman table that it does not define")
	}
	if l.factors[p.component] == nil {
		l.factors[p.component] = keep(&l.quantization, l.components[p.component].quantization)
	}
	if l.factors[p.component] == nil {
		return input.Damaged("a scan uses a quantization table that it does not define")
	}
	s.parts = append(s.parts, p)
	return nil
}
