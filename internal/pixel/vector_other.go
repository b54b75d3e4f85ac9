//go:build !(amd64 || arm64) || purego

package pixel

func detect() isa { return scalar }

func convertBlocks(isa, layout, *byte, *byte, int) {
	panic("pixel: no vector code in this build")
}
