package png

import "fmt"

// The filters, each of which predicts a byte from its neighbours.
const (
	filterNone = iota
	filterSub
	filterUp
	filterAverage
	filterPaeth
)

// unfilter adds the predictions to a row. Both rows start with a texel of zeros.
func unfilter(filter byte, row, above []byte, texelBytes int) error {
	here := row[texelBytes:]
	left, up, corner := row[:len(here)], above[texelBytes:][:len(here)], above[:len(here)]
	switch filter {
	case filterNone:
	case filterSub:
		for i := range here {
			here[i] += left[i]
		}
	case filterUp:
		for i := range here {
			here[i] += up[i]
		}
	case filterAverage:
		for i := range here {
			here[i] += byte((uint(left[i]) + uint(up[i])) / 2)
		}
	case filterPaeth:
		for i := range here {
			here[i] += byte(paeth(int(left[i]), int(up[i]), int(corner[i])))
		}
	default:
		return fmt.Errorf("a row has the unknown filter %d", filter)
	}
	return nil
}

// paeth returns the neighbour nearest to left+up-corner, the earlier one in a tie.
func paeth(left, up, corner int) int {
	toLeft, toUp := up-corner, left-corner
	toCorner := toLeft + toUp
	// Squares order as distances do, and need no branch.
	toLeft, toUp, toCorner = toLeft*toLeft, toUp*toUp, toCorner*toCorner
	nearest := left
	if toUp < toLeft {
		nearest = up
	}
	if toCorner < min(toLeft, toUp) {
		nearest = corner
	}
	return nearest
}
