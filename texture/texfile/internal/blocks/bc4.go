package blocks

// offerBC4 offers two ends. In falling order they have six values between them.
// Otherwise they have four, and 0 and 255 besides.
func (s *rampSearch) offerBC4(first, second int) {
	if first|second > 255 || first|second < 0 || s.loss == 0 {
		return
	}
	has := [8]int{first, second, 7: 255}
	if first > second {
		for i := 1; i < 7; i++ {
			has[1+i] = ((7-i)*first + i*second + 3) / 7
		}
	} else {
		for i := 1; i < 5; i++ {
			has[1+i] = ((5-i)*first + i*second + 2) / 5
		}
	}
	s.offer(Ramp{uint8(first), uint8(second)}, &has)
}

func (s *rampSearch) searchBC4(care bool) {
	s.offerBC4(s.high, s.low)
	if !care {
		return
	}
	innerLow, innerHigh := 255, 0
	for _, value := range s.values {
		if value != 0 && value != 255 {
			innerLow, innerHigh = min(innerLow, int(value)), max(innerHigh, int(value))
		}
	}
	const reach = 3
	for down := -reach; down <= reach; down++ {
		for up := -reach; up <= reach; up++ {
			s.offerBC4(s.high+up, s.low+down)
			s.offerBC4(innerLow+down, innerHigh+up)
		}
	}
	// An end beyond the values can bring the steps nearer to them.
	for used := 4; used < 7; used++ {
		span := (s.high - s.low) * 7 / used
		s.offerBC4(s.low+span, s.low)
		s.offerBC4(s.high, s.high-span)
	}
}
