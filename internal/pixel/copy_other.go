//go:build !amd64 || purego

package pixel

func hasVectorCopy() bool { return false }
func isIntel() bool       { return false }

func copyBlocks(*byte, *byte, int) { panic("pixel: no vector copy in this build") }
