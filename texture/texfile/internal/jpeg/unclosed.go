package jpeg

import "bytes"

// isComplete reports whether the scans give the last bit of every coefficient.
// A progressive file without its end marker may have lost whole scans.
func (l *layout) isComplete() bool {
	var given [4]uint64
	for _, s := range l.scans {
		for _, p := range s.parts {
			if s.shift == 0 {
				given[p.component] |= 2<<s.last - 1<<s.first
			}
		}
	}
	for _, coefficients := range given[:len(l.components)] {
		if coefficients != 1<<blockSize-1 {
			return false
		}
	}
	return true
}

// dropPadding ends the last scan before a long run of zeros at the end of the
// file. That is how an interrupted copy looks, and zeros are valid codes.
func (l *layout) dropPadding() error {
	const shortest, kept = 64, 4
	last := &l.scans[len(l.scans)-1].bits
	end, buffer := l.in.Size, make([]byte, bufferBytes)
	for end > last.next {
		part := buffer[:min(end-last.next, bufferBytes)]
		if err := l.in.Fill(part, end-uint64(len(part))); err != nil {
			return err
		}
		rest := len(bytes.TrimRight(part, "\x00"))
		if end -= uint64(len(part) - rest); rest > 0 {
			break
		}
	}
	if l.in.Size-end >= shortest {
		last.in.Size = end + kept
	}
	return nil
}
