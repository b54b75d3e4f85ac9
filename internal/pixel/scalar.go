package pixel

import "encoding/binary"

const opaque = 0xff << 24

func convertScalar(from layout, dst, src []byte) {
	le := binary.LittleEndian
	switch from {
	case bgr24:
		for ; len(dst) >= 4 && len(src) >= 3; dst, src = dst[4:], src[3:] {
			le.PutUint32(dst, opaque|uint32(src[2])<<16|uint32(le.Uint16(src)))
		}
	case rgb24:
		for ; len(dst) >= 4 && len(src) >= 3; dst, src = dst[4:], src[3:] {
			le.PutUint32(dst, opaque|uint32(src[0])<<16|uint32(src[1])<<8|uint32(src[2]))
		}
	case a1r5g5b5:
		for ; len(dst) >= 4 && len(src) >= 2; dst, src = dst[4:], src[2:] {
			v := uint32(le.Uint16(src))
			high := v&0x7c00<<9 | v&0x03e0<<6 | v&0x001f<<3
			le.PutUint32(dst, v>>15*opaque|high|high>>5&0x070707)
		}
	case rgba32:
		for ; len(dst) >= 4 && len(src) >= 4; dst, src = dst[4:], src[4:] {
			v := le.Uint32(src)
			le.PutUint32(dst, v&0xff00ff00|v>>16&0xff|v&0xff<<16)
		}
	case r8:
		for ; len(dst) >= 4 && len(src) >= 1; dst, src = dst[4:], src[1:] {
			le.PutUint32(dst, opaque|uint32(src[0])<<16)
		}
	}
}
