package texfile

import (
	"regexp"

	"github.com/vkdepot/vkdepot/internal/fault"
)

const (
	toKTX2     = "convert it to KTX2 or DDS"
	toPNG      = "convert it to PNG or KTX2"
	toFloat    = "convert it to Radiance HDR, or to KTX2 with `ktx create`"
	orRegister = toPNG + ", or import a decoder for Go's image package"
)

// foreignPictures holds the pictures that do not load. Each was meant as one, so
// it is refused and not passed over. A question mark stands for any byte.
var foreignPictures = [...]struct {
	name, remedy string
	signatures   []string
}{
	{"OpenEXR (.exr)", toFloat, []string{"v/1\x01"}},
	{"Basis Universal's own container (.basis)", "encode it as KTX2 with `basisu -ktx2`", []string{"sB?\x00M\x00"}},
	{"PowerVR's container (PVR)", toKTX2, []string{"PVR\x03", "\x03RVP", "4\x00\x00\x00????????????????????????????????????????PVR!"}},
	{"ASTC in its own container (.astc)", "encode it as KTX with `astcenc`", []string{"\x13\xab\xa1\x5c"}},
	{"ETC in its own container (PKM)", toKTX2, []string{"PKM 10", "PKM 20"}},
	{"Crunch (CRN)", toKTX2, []string{"Hx\x00"}},
	{"Valve's texture format (VTF)", toKTX2, []string{"VTF\x00"}},
	{"GIF", orRegister, []string{"GIF87a", "GIF89a"}},
	{"TIFF", orRegister, []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}},
	{"QOI", orRegister, []string{"qoif\x00"}},
	{"AVIF", toPNG, []string{"????ftypavif", "????ftypavis"}},
	{"HEIF", toPNG, []string{"????ftyphei", "????ftypmif1"}},
	{"JPEG XL", toPNG, []string{"\xff\x0a", "\x00\x00\x00\x0cJXL \r\n"}},
	{"JPEG 2000", toPNG, []string{"\x00\x00\x00\x0cjP  \r\n", "\xff\x4f\xff\x51"}},
	{"JPEG XR", toPNG, []string{"II\xbc\x01"}},
	{"Photoshop's format (PSD)", toPNG, []string{"8BPS\x00"}},
	{"GIMP's format (XCF)", toPNG, []string{"gimp xcf "}},
	{"An Apple icon (ICNS)", toPNG, []string{"icns\x00"}},
	{"Blizzard's texture format (BLP)", toKTX2, []string{"BLP1?\x00", "BLP2?\x00"}},
	{"DPX", toPNG, []string{"SDPX\x00", "XPDS???\x00"}},
	{"PCX", toPNG, []string{"\x0a\x05\x01\x01", "\x0a\x05\x01\x04", "\x0a\x05\x01\x08"}},
	{"SGI's image format", toPNG, []string{"\x01\xda\x00\x01", "\x01\xda\x01\x01", "\x01\xda\x00\x02", "\x01\xda\x01\x02"}},
}

// netpbm matches the start of a PBM, PGM, PPM, PAM or PFM file: a word, any comments and a size.
var netpbm = regexp.MustCompile(`^P[1-7Ff]\s+(#[^\n]*$|(#.*\s+)*(\d+\s+\d+\s|WIDTH ))`)

// refuseForeign names the picture that a file starts as, if it is one.
func refuseForeign(start string) error {
	for _, p := range foreignPictures {
		for _, signature := range p.signatures {
			if matches(start, signature) {
				return fault.Unsupported("%s is not supported; %s", p.name, p.remedy)
			}
		}
	}
	if netpbm.MatchString(start) {
		return fault.Unsupported("Netpbm (PPM, PFM and their kin) is not supported; %s", orRegister)
	}
	if isIcon([]byte(start)) {
		return fault.Unsupported("a Windows icon (ICO) is not supported; %s", toPNG)
	}
	return errForeign
}

// isIcon asks that the first picture follow the directory. An icon's signature
// is also how most buffers of 16-bit indices start.
func isIcon(head []byte) bool {
	const signature, headerBytes, entryBytes = "\x00\x00\x01\x00", 6, 16
	return len(head) >= headerBytes+entryBytes && string(head[:4]) == signature &&
		le.Uint32(head[headerBytes+entryBytes-4:]) == headerBytes+entryBytes*uint32(le.Uint16(head[4:]))
}

func matches(start, signature string) bool {
	if len(start) < len(signature) {
		return false
	}
	for i := range len(signature) {
		if signature[i] != '?' && signature[i] != start[i] {
			return false
		}
	}
	return true
}
