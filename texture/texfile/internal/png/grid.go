package png

// A grid is the texels that one pass holds: the first, and the steps between them.
type grid struct{ x, y, stepX, stepY int }

var adam7 = []grid{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}

// size returns how many columns and rows of a picture are on the grid.
func (g grid) size(width, height int) (columns, rows int) {
	return (width - g.x + g.stepX - 1) / g.stepX, (height - g.y + g.stepY - 1) / g.stepY
}

// scatter puts the texels of a pass, of size bytes each, in their places in a row.
func (g grid) scatter(row, texels []byte, size int) {
	for channel := range size {
		for from, to := channel, g.x*size+channel; from < len(texels); from, to = from+size, to+g.stepX*size {
			row[to] = texels[from]
		}
	}
}
