package blocks

// A Partition deals the texels of a BC7 block to subsets.
type Partition struct {
	number uint8
	Subset [Texels]uint8
	// Each subset has one texel whose index is stored without its top bit.
	anchors [3]uint8
}

// BC7Partition returns one of the partitions that UASTC shares with BC7.
func BC7Partition(subsets int, number uint8) *Partition {
	p := &Partition{number: number}
	for i, letter := range partitions[subsets][number] {
		if p.Subset[i] = uint8(letter|0x20) - 'a'; letter < 'a' {
			p.anchors[p.Subset[i]] = uint8(i)
		}
	}
	return p
}

// partitions has a letter for each texel's subset, and capitals for the anchors.
var partitions = [...]map[uint8]string{
	1: {0: "Aaaaaaaaaaaaaaaa"},
	2: {
		0: "AabbaabbaabbaabB", 1: "AaabaaabaaabaaaB", 2: "AbbbabbbabbbabbB", 3: "AaabaabbaabbabbB",
		4: "AaaaaaabaaabaabB", 5: "AabbabbbabbbbbbB", 6: "AaabaabbabbbbbbB", 7: "AaaaaaabaabbabbB",
		8: "AaaaaaaaaaabaabB", 9: "AabbabbbbbbbbbbB", 10: "AaaaaaababbbbbbB", 11: "AaaaaaaaaaababbB",
		12: "AaababbbbbbbbbbB", 13: "AaaaaaaabbbbbbbB", 14: "AaaabbbbbbbbbbbB", 15: "AaaaaaaaaaaabbbB",
		17: "AbBbaaabaaaaaaaa", 18: "AaaaaaaaBaaabbba", 19: "AbBbaabbaaabaaaa", 20: "AaBbaaabaaaaaaaa",
		21: "AaaabaaaBbaabbba", 22: "AaaaaaaaBaaabbaa", 23: "AbbbaabbaabbaaaB", 24: "AaBbaaabaaabaaaa",
		25: "AaaabaaaBaaabbaa", 26: "AbBaabbaabbaabba", 29: "AaaabbbbBbbbaaaa", 32: "AbababababababaB",
		33: "AaaabbbbaaaabbbB", 52: "AbbabbaabaabaabB",
	},
	3: {
		0: "AabBaabbaccbcccC", 1: "AaaBaabbCcbbcccb", 2: "AaaacaabCcbbccbB", 3: "AccCaaccaabbabbB",
		4: "AaaaaaaaBbccbbcC", 8: "AaaaaaaaBbbbcccC", 9: "AaaabbbbBbbbcccC", 10: "AaaabbBbcccccccC",
		11: "AabcaaBcaabcaabC", 12: "AbbcabBcabbcabbC", 13: "AbccaBccabccabcC", 14: "AabBabbcbbccbccC",
		20: "AbbBabbbacccaccC", 21: "AaaBaaabCccbcccb", 31: "AaaacaaaCcbbcccB", 32: "AaaaaaacBbccbccC",
		33: "AccCaaccaabcaabB", 34: "AabBaabcaaccaccC", 35: "AbcaaBcaabCaabca", 36: "AaaabbBbccCcaaaa",
		40: "AabbbbCcccaaaabB", 57: "AaccaabbaaBbaacC", 58: "AaccbbccBbccaacC", 59: "AaaaaaaaaaaacBbC",
	},
}
