package blocks

// eacSteps has the lower half of each table. The upper half is -1 less each of these.
var eacSteps = [16][4]int{
	{-3, -6, -9, -15}, {-3, -7, -10, -13}, {-2, -5, -8, -13}, {-2, -4, -6, -13},
	{-3, -6, -8, -12}, {-3, -7, -9, -11}, {-4, -7, -8, -11}, {-3, -5, -8, -11},
	{-2, -6, -8, -10}, {-2, -5, -8, -10}, {-2, -4, -8, -10}, {-2, -5, -7, -10},
	{-3, -4, -7, -10}, {-1, -2, -3, -10}, {-4, -6, -8, -9}, {-3, -5, -7, -9},
}

// eacFine is the table that has six steps in a row, from -3 to 2.
const eacFine = 13

func (s *rampSearch) offerEAC(base, table, multiplier int) {
	if s.loss == 0 {
		return
	}
	base, multiplier = int(clamp(base)), min(max(multiplier, 1), 15)
	var has [8]int
	for i, step := range &eacSteps[table] {
		has[i], has[4+i] = int(clamp(base+step*multiplier)), int(clamp(base+(-1-step)*multiplier))
	}
	s.offer(Ramp{uint8(base), uint8(multiplier<<4 | table)}, &has)
}

// eacSpan returns the distance from a table's lowest step to its highest.
func eacSpan(table int) int { return -1 - 2*eacSteps[table][3] }

// centre returns the base that lies among the values as zero does among a table's steps.
func (s *rampSearch) centre(table int) int {
	return s.low + ((s.high-s.low)*-eacSteps[table][3]+eacSpan(table)/2)/eacSpan(table)
}

func (s *rampSearch) searchEAC(care bool) {
	if s.high-s.low <= 5 {
		s.offerEAC(min(s.low+3, 253), eacFine, 1)
		return
	}
	for table := range eacSteps {
		base, multiplier := s.centre(table), (s.high-s.low+eacSpan(table)/2)/eacSpan(table)
		if s.offerEAC(base, table, multiplier); !care {
			continue
		}
		// Any step may be the one that meets the lowest value or the highest.
		for m := max(multiplier-1, 1); m <= min(multiplier+2, 15); m++ {
			s.offerEAC(base, table, m)
			for _, step := range eacSteps[table] {
				s.offerEAC(s.low-step*m, table, m)
				s.offerEAC(s.high+(1+step)*m, table, m)
			}
		}
	}
	if care {
		for base, best := int(s.best[0])-4, s.best; base <= int(best[0])+4; base++ {
			s.offerEAC(base, int(best[1]&15), int(best[1]>>4))
		}
	}
}

// FitHintedEAC is Fit for a table and a multiplier that an encoder has chosen.
func FitHintedEAC(values *[Texels]uint8, table, multiplier int) (Ramp, [Texels]uint8) {
	s := rampSearch{values: values[:], low: 255, loss: 1 << 30}
	for _, value := range values {
		s.low, s.high = min(s.low, int(value)), max(s.high, int(value))
	}
	if s.high-s.low <= 5 {
		s.searchEAC(false)
	} else {
		s.offerEAC(s.centre(table), table, multiplier)
	}
	return s.best, s.indices
}
