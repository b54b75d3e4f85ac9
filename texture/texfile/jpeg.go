package texfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"io"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/texture/texfile/internal/input"
)

// The markers that matter before decoding.
const (
	jpegBaseline    = 0xc0
	jpegExtended    = 0xc1
	jpegProgressive = 0xc2
	jpegHuffman     = 0xc4
	jpegLastFrame   = 0xcf
	jpegFirstReset  = 0xd0
	jpegStart       = 0xd8
	jpegEnd         = 0xd9
	jpegScan        = 0xda
)

// maxJPEGScans bounds decoding time: a scan of a few bytes can cost a pass over
// the whole picture. Encoders write about ten.
const maxJPEGScans = 256

// jpegFile is what a JPEG's frame header says.
type jpegFile struct {
	in                        input.File
	width, height, components int
	progressive               bool
	blocks                    uint64 // of 8x8 samples, in all components
}

func openJPEG(in input.File, _ ColorSpace) (*File, error) {
	j := &jpegFile{in: in}
	s := in.Stream(0, in.Size)
	if err := j.readFrame(s); err != nil {
		return nil, explainJPEG(s, err)
	}
	shape := flat(j.width, j.height)
	if err := shape.checkShape(); err != nil {
		return nil, err
	}
	if err := j.checkCodedBytes(in.Size - s.Offset()); err != nil {
		return nil, err
	}
	s = in.Stream(0, in.Size)
	if _, err := jpeg.DecodeConfig(s); err != nil {
		return nil, explainJPEG(s, err)
	}
	// A file that ends otherwise is cut short or has something appended.
	whole, err := in.EndsWith("\xff\xd9")
	if err == nil && !whole {
		err = j.checkScans()
	}
	if err != nil {
		return nil, err
	}

	e := as(rgba8, "")
	if j.components == 1 {
		e = as(r8, grey)
	}
	f := pictureFile(shape, e, j.decode)
	f.decoderBytes = 64 * j.blocks
	if j.progressive {
		f.decoderBytes *= 5 // a 32-bit coefficient beside every sample
	}
	return f, nil
}

func (j *jpegFile) readFrame(s *input.Stream) error {
	for {
		marker, length, err := nextJPEGSegment(s)
		switch {
		case err != nil:
			return err
		case marker == jpegEnd, marker == jpegScan:
			return input.Damaged("it has no frame header")
		case marker == jpegBaseline, marker == jpegExtended, marker == jpegProgressive:
			frame := make([]byte, length)
			if _, err := io.ReadFull(s, frame); err != nil {
				return err
			}
			j.progressive = marker == jpegProgressive
			return j.parseFrame(frame)
		case marker > jpegProgressive && marker <= jpegLastFrame && marker != jpegHuffman:
			return jpeg.UnsupportedError("lossless, hierarchical or arithmetic coding")
		}
		if err := s.Skip(length); err != nil {
			return err
		}
	}
}

func (j *jpegFile) parseFrame(frame []byte) error {
	if len(frame) < 9 || len(frame) != 6+3*int(frame[5]) {
		return input.Damaged("its frame header has the wrong length")
	}
	j.height, j.width = int(binary.BigEndian.Uint16(frame[1:])), int(binary.BigEndian.Uint16(frame[3:]))
	j.components = int(frame[5])
	across, down := 1, 1
	for i := range j.components {
		sampling := int(frame[7+3*i])
		across, down = max(across, sampling>>4), max(down, sampling&0xf)
	}
	for i := range j.components {
		sampling := int(frame[7+3*i])
		columns := (j.width*(sampling>>4) + 8*across - 1) / (8 * across)
		rows := (j.height*(sampling&0xf) + 8*down - 1) / (8 * down)
		j.blocks += uint64(columns) * uint64(rows)
	}
	return nil
}

// checkCodedBytes refuses coded data too short for the picture. A block takes at
// least one bit for its mean and, unless progressive, another to end it.
func (j *jpegFile) checkCodedBytes(length uint64) error {
	leastBits := 2 * j.blocks
	if j.progressive {
		leastBits = j.blocks
	}
	if leastBits/8 > length {
		return input.Truncated("%d bytes cannot hold %dx%d texels", length, j.width, j.height)
	}
	return nil
}

// checkScans walks the file to its end marker without decoding it.
func (j *jpegFile) checkScans() error {
	s := j.in.Stream(0, j.in.Size)
	var scans int
	var segmentBytes uint64
	for {
		marker, length, err := nextJPEGSegment(s)
		if err == nil {
			err = s.Skip(length)
		}
		switch {
		case err != nil:
			return explainJPEG(s, err)
		case marker == jpegEnd:
			return j.checkCodedBytes(s.Offset() - segmentBytes)
		case marker == jpegScan:
			if scans++; scans > maxJPEGScans {
				return explainJPEG(s, jpeg.UnsupportedError("too many scans"))
			}
		}
		segmentBytes += length
	}
}

func (j *jpegFile) decode() (image.Image, error) {
	if err := j.checkScans(); err != nil {
		return nil, err
	}
	s := j.in.Stream(0, j.in.Size)
	img, err := jpeg.Decode(s)
	if err != nil {
		return nil, explainJPEG(s, err)
	}
	return img, nil
}

// nextJPEGSegment passes over coded data to the next segment or the end marker,
// and returns the length of its content.
func nextJPEGSegment(s *input.Stream) (marker byte, length uint64, err error) {
	for marker == 0 || marker >= jpegFirstReset && marker <= jpegStart {
		if _, err = s.ReadSlice(0xff); err == bufio.ErrBufferFull {
			continue
		}
		for marker = 0xff; marker == 0xff && err == nil; {
			marker, err = s.ReadByte()
		}
		if err != nil {
			return 0, 0, err
		}
	}
	if marker == jpegEnd {
		return marker, 0, nil
	}
	field, err := s.Peek(2)
	if err != nil {
		return 0, 0, err
	}
	if length = uint64(binary.BigEndian.Uint16(field)); length < 2 {
		return 0, 0, input.Damaged("a segment has length %d", length)
	}
	return marker, length - 2, s.Skip(2)
}

func explainJPEG(s *input.Stream, err error) error {
	if _, ok := errors.AsType[jpeg.UnsupportedError](err); ok {
		err = fault.Unsupported("%v; export it as an 8-bit baseline JPEG or as a PNG", err)
	}
	return s.Explain("the picture", err)
}
