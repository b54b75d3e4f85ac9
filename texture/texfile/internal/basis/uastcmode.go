package basis

import "github.com/vkdepot/vkdepot/texture/texfile/internal/blocks"

// A mode is a layout of a UASTC block.
type mode struct {
	code, codeBits uint // the lowest bits of the block
	blocks.ASTCLayout
	patterns []pattern
	bc7      uint8 // the mode that it becomes
}

const solidMode = 8

func layout(subsets, planes, channels int, ends *blocks.Range, weightBits uint) blocks.ASTCLayout {
	return blocks.ASTCLayout{Subsets: subsets, Planes: planes, Channels: channels, Range: ends, WeightBits: weightBits}
}

var modes = [...]mode{
	0:  {0x01, 4, layout(1, 1, 3, blocks.Range192, 4), whole, 6},
	1:  {0x35, 6, layout(1, 1, 3, blocks.Range256, 2), wholeAsTwo, 3},
	2:  {0x1d, 5, layout(2, 1, 3, blocks.Range16, 3), twoSubsets, 1},
	3:  {0x03, 5, layout(3, 1, 3, blocks.Range12, 2), threeSubsets, 2},
	4:  {0x13, 5, layout(2, 1, 3, blocks.Range40, 2), twoSubsets, 3},
	5:  {0x0b, 5, layout(1, 1, 3, blocks.Range256, 3), whole, 6},
	6:  {0x1b, 5, layout(1, 2, 3, blocks.Range160, 2), whole, 5},
	7:  {0x07, 5, layout(2, 1, 3, blocks.Range40, 2), twoAsThree, 2},
	8:  {code: 0x17, codeBits: 5},
	9:  {0x0f, 5, layout(2, 1, 4, blocks.Range16, 2), twoSubsets, 7},
	10: {0x02, 3, layout(1, 1, 4, blocks.Range48, 4), whole, 6},
	11: {0x00, 2, layout(1, 2, 4, blocks.Range48, 2), whole, 5},
	12: {0x06, 3, layout(1, 1, 4, blocks.Range192, 3), whole, 6},
	13: {0x1f, 5, layout(1, 2, 4, blocks.Range256, 1), whole, 5},
	14: {0x0d, 5, layout(1, 1, 4, blocks.Range256, 2), whole, 6},
	15: {0x05, 7, layout(1, 1, 2, blocks.Range256, 4), whole, 6},
	16: {0x15, 6, layout(2, 1, 2, blocks.Range256, 2), twoSubsets, 7},
	17: {0x25, 6, layout(1, 2, 2, blocks.Range256, 2), whole, 5},
	18: {0x09, 4, layout(1, 1, 3, blocks.Range32, 5), whole, 6},
}

// modeOf is indexed by the lowest seven bits of a block. The one code that is
// reserved has nil.
var modeOf = func() (table [128]*mode) {
	for i := range modes {
		for bits := modes[i].code; bits < 128; bits += 1 << modes[i].codeBits {
			table[bits] = &modes[i]
		}
	}
	return table
}()

// isCrowded reports whether the mode does without one hint for BC1 and the bias for ETC.
func (m *mode) isCrowded() bool { return m.codeBits <= 3 }

// weightValues has how far a weight goes from the low end to the high, in 64ths, by its bits.
var weightValues = func() (table [6][32]uint8) {
	for bits := uint(1); bits < 6; bits++ {
		for weight := range uint8(1) << bits {
			value := blocks.Widen(weight, bits) >> 2
			table[bits][weight] = value + value/33
		}
	}
	return table
}()

// A pattern is a partition that ASTC and BC7 share, but for the order of its subsets.
type pattern struct {
	subset  [blocks.Texels]uint8
	anchors uint // a bit for the first texel of each subset, whose weight is stored without its top bit
	seed    uint16
	bc7     *blocks.Partition
	order   [3]uint8 // the subset that each of BC7's stands for
}

// shared takes the ASTC seed, the BC7 partition, and a digit of order for each of its subsets.
func shared(seed uint16, partition uint8, order string) pattern {
	p := pattern{seed: seed, bc7: blocks.BC7Partition(len(order), partition)}
	for i := range len(order) {
		p.order[i] = order[i] - '0'
	}
	var seen [3]bool
	for i, s := range p.bc7.Subset {
		if p.subset[i] = p.order[s]; !seen[p.order[s]] {
			seen[p.order[s]], p.anchors = true, p.anchors|1<<i
		}
	}
	return p
}

var (
	whole      = []pattern{shared(0, 0, "0")}
	wholeAsTwo = []pattern{shared(0, 0, "00")}
	twoSubsets = []pattern{
		shared(28, 0, "01"), shared(20, 1, "01"), shared(16, 2, "10"), shared(29, 3, "01"), shared(91, 4, "10"),
		shared(9, 5, "01"), shared(107, 6, "10"), shared(72, 7, "10"), shared(149, 8, "01"), shared(204, 9, "10"),
		shared(50, 10, "01"), shared(114, 11, "10"), shared(496, 12, "10"), shared(17, 13, "10"), shared(78, 14, "01"),
		shared(39, 15, "10"), shared(252, 17, "10"), shared(828, 18, "10"), shared(43, 19, "01"), shared(156, 20, "01"),
		shared(116, 21, "01"), shared(210, 22, "10"), shared(476, 23, "10"), shared(273, 24, "01"), shared(684, 25, "10"),
		shared(359, 26, "01"), shared(246, 29, "10"), shared(195, 32, "10"), shared(694, 33, "10"), shared(524, 52, "10"),
	}
	threeSubsets = []pattern{
		shared(260, 4, "012"), shared(74, 8, "102"), shared(32, 9, "102"), shared(156, 10, "120"), shared(183, 11, "120"),
		shared(15, 12, "012"), shared(745, 13, "021"), shared(0, 20, "201"), shared(335, 35, "201"), shared(902, 36, "102"),
		shared(254, 57, "012"),
	}
	twoAsThree = []pattern{
		shared(36, 10, "010"), shared(48, 11, "010"), shared(61, 0, "100"), shared(137, 2, "010"), shared(161, 8, "101"),
		shared(183, 13, "010"), shared(226, 1, "011"), shared(281, 33, "011"), shared(302, 40, "100"), shared(307, 20, "010"),
		shared(479, 21, "001"), shared(495, 58, "100"), shared(593, 3, "001"), shared(594, 32, "011"), shared(605, 59, "110"),
		shared(799, 34, "100"), shared(812, 20, "110"), shared(988, 14, "010"), shared(993, 31, "100"),
	}
)
