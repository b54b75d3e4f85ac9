package load

// DefaultMemory is the load memory unless Config sets another.
const DefaultMemory = 256 << 20

// memory bounds the decoded size of the slow sources that are being read.
type memory struct {
	limit, mostCharge uint64
	charged, large    uint64 // the second is a part of the first
	// closed is set for the rest of a round once a job waits that small ones
	// could keep waiting for ever, and closedToLarge once any job waits.
	closed, closedToLarge bool
}

func newMemory(limit uint64) memory {
	if limit == 0 {
		// Files are decoded a row at a time, so even the largest leaves room for
		// another like it and for small ones.
		return memory{limit: DefaultMemory, mostCharge: DefaultMemory / 8 * 3}
	}
	return memory{limit: limit, mostCharge: ^uint64(0) / 2}
}

func (m *memory) isLarge(charge uint64) bool { return charge > m.limit/16 }

// take returns what it has charged for a source, or zero if that must wait.
func (m *memory) take(size uint64) (charge uint64) {
	charge = min(size, m.mostCharge)
	if m.closed || m.closedToLarge && m.isLarge(charge) {
		return 0
	}
	if m.charged > 0 && m.charged+charge > m.limit {
		m.closed, m.closedToLarge = m.large == 0 || m.large+charge <= m.limit, true
		return 0
	}
	if m.charged += charge; m.isLarge(charge) {
		m.large += charge
	}
	return charge
}

func (m *memory) give(charge uint64) {
	if m.charged -= charge; m.isLarge(charge) {
		m.large -= charge
	}
}
