//go:build !purego

package pixel

func hasVectorCopy() bool { return best == avx2 }

func isIntel() bool

// copyBlocks copies n blocks, at least one.
//
//go:noescape
func copyBlocks(dst, src *byte, n int)
