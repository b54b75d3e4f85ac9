package texfile

import (
	"bufio"
	"fmt"
	"math/bits"
	"strings"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// maxHDRHeader bounds the time spent on a header, which has a few lines.
const maxHDRHeader = 1 << 20

// namesRGBE recognises a file that starts with the name of the program that wrote
// it, as the format allows. Only its FORMAT line tells it from a text.
func namesRGBE(in input.File, start string) (bool, error) {
	if !strings.HasPrefix(start, "#?") {
		return false, nil
	}
	head := make([]byte, min(in.Size, 4096))
	err := in.Fill(head, 0)
	return strings.Contains(string(head), "\nFORMAT=32-bit_rle_"), err
}

func openHDR(in input.File, _ Options) (*File, error) {
	stream := in.Stream(0, min(in.Size, maxHDRHeader))
	size, err := readHDRHeader(stream)
	if err != nil {
		return nil, stream.Explain("its header", err)
	}
	var down, across string
	var height, width int
	_, err = fmt.Sscanf(size, "%s %d %s %d", &down, &height, &across, &width)
	switch axes := strings.NewReplacer("+", "", "-", "").Replace(down + across); {
	case err == nil && axes == "XY":
		return nil, fault.Unsupported("it is stored column by column; export it with the usual orientation, -Y +X")
	case err != nil || axes != "YX":
		return nil, input.Damaged("its size is %.40q", size)
	}
	shape := flat(width, height)
	if err := shape.checkShape(); err != nil {
		return nil, err
	}
	if err := in.Holds("the picture, even as whole runs,", stream.Offset(), uint64(height)*rgbeBytes); err != nil {
		return nil, err
	}
	var texels source = &hdrRows{in: in, start: stream.Offset(), width: width, height: height}
	if down == "+Y" {
		texels = &flipped{texels, uint64(height), uint64(width * rgbeBytes)}
	}
	if across == "-X" {
		texels = &mirrored{texels, rgbeBytes, make([]byte, width*rgbeBytes)}
	}
	return encoding{format: formatNamed("R16G16B16A16_SFLOAT"), storedBytes: rgbeBytes, convert: rgbeToHalves}.file(shape, texels), nil
}

// readHDRHeader returns the line with the size, which follows the first empty one.
func readHDRHeader(stream *input.Stream) (string, error) {
	for isLast := false; ; {
		raw, err := stream.ReadSlice('\n')
		line := strings.TrimSpace(string(raw))
		for err == bufio.ErrBufferFull {
			_, err = stream.ReadSlice('\n')
		}
		kind, isFormat := strings.CutPrefix(line, "FORMAT=")
		switch kind = strings.TrimSpace(kind); {
		case err != nil || isLast && line != "":
			return line, err
		case isFormat && kind != "32-bit_rle_rgbe":
			return "", fault.Unsupported("its format is %.40q; export it as RGBE", kind)
		}
		isLast = line == ""
	}
}

// rgbeBytes is a texel: three mantissas and the exponent that they share.
const rgbeBytes = 4

func rgbeToHalves(dst, src []byte) {
	const one = 0x3c00
	for ; len(src) > 0; dst, src = dst[8:], src[rgbeBytes:] {
		e := src[3]
		le.PutUint64(dst, half(src[0], e)|half(src[1], e)<<16|half(src[2], e)<<32|one<<48)
	}
}

// half returns mantissa * 2^(exponent-136) as a half float. What is too large
// becomes the largest there is, because an infinity would spread through filtering.
func half(mantissa, exponent uint8) uint64 {
	const largest, hidden = 0x7bff, 0x400
	length := bits.Len8(mantissa)
	significand, power := uint64(mantissa)<<(11-length), int(exponent)-136+length-1+15
	switch {
	case mantissa == 0 || power < -10:
		return 0
	case power > 30:
		return largest
	case power < 1:
		return (significand>>-power + 1) >> 1
	}
	return uint64(power)<<10 | (significand - hidden)
}
