package jpeg

// A scan holds some bits of some coefficients of every block, in one or more
// components. It keeps its place from one band to the next.
type scan struct {
	parts       []part
	first, last uint // the coefficients, in zigzag order
	shift       uint // the lowest bit that it gives of each
	refines     bool // it gives that bit alone, below those of an earlier scan
	interval    int  // units between restart markers, or zero

	bits            bitReader
	units, restarts int   // since the last restart, and so far
	idle            int32 // blocks ahead that get no new coefficient
}

// A part is one component's share of a scan.
type part struct {
	component int
	dc, ac    *huffman // nil if the scan needs none
	mean      int32    // of the block before, from which the next is predicted
}

func (s *scan) prepare() {
	for _, p := range s.parts {
		for _, table := range [...]*huffman{p.dc, p.ac} {
			if table != nil {
				table.prepare()
			}
		}
	}
}

// readBand adds what the scan has of a band to the blocks of the planes.
func (s *scan) readBand(h *Header, planes []plane, band int) error {
	if len(s.parts) == 1 {
		// Alone, a component comes row by row, each block a unit, and has no
		// blocks outside the picture.
		p := &s.parts[0]
		plane := &planes[p.component]
		columns, rows := h.blocks(plane.component)
		for y := range min(plane.down, rows-band*plane.down) {
			blocks := plane.blocks[y*plane.columns:][:columns]
			for x := range blocks {
				s.startUnit()
				s.readBlock(p, &blocks[x])
			}
		}
		return s.bits.err()
	}
	units, _ := h.units()
	for unit := range units {
		s.startUnit()
		for i := range s.parts {
			p := &s.parts[i]
			plane := &planes[p.component]
			for y := range plane.down {
				for x := range plane.across {
					s.readBlock(p, &plane.blocks[y*plane.columns+unit*plane.across+x])
				}
			}
		}
	}
	return s.bits.err()
}

func (s *scan) startUnit() {
	if s.units == s.interval && s.interval > 0 {
		s.restart()
	}
	s.units++
}

func (s *scan) restart() {
	s.bits.restart(byte(markerFirstRestart + s.restarts%8))
	s.restarts++
	s.units, s.idle = 0, 0
	for i := range s.parts {
		s.parts[i].mean = 0
	}
}
