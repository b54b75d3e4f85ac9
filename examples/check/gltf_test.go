//go:build examples

package check

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// container is where a glTF file keeps its buffer and images.
type container string

const (
	external container = "external"
	embedded container = "embedded"
	glb      container = "glb"
)

// gltf writes a glTF file. Its parts are given as JSON.
type gltf struct {
	t         *testing.T
	container container
	dir       string
	buffer    []byte
	lists     map[string][]string
}

func newGLTF(t *testing.T, c container) *gltf {
	return &gltf{t: t, container: c, dir: t.TempDir(), lists: map[string][]string{}}
}

// add appends an object to one of the file's lists, and returns its index.
func (g *gltf) add(list, fields string) int {
	g.lists[list] = append(g.lists[list], "{"+fields+"}")
	return len(g.lists[list]) - 1
}

func view[T uint8 | uint16 | uint32 | float32](g *gltf, more string, values ...T) int {
	offset := len(g.buffer)
	data, err := binary.Append(nil, binary.LittleEndian, values)
	check(g.t, err)
	g.buffer = padded(append(g.buffer, data...), 0)
	return g.add("bufferViews", fmt.Sprintf(`"buffer":0,"byteOffset":%d,"byteLength":%d%s`, offset, len(data), more))
}

func padded(data []byte, with byte) []byte {
	return append(data, bytes.Repeat([]byte{with}, -len(data)&3)...)
}

// floats adds an accessor of vectors.
func (g *gltf) floats(width int, values ...float32) int {
	return g.add("accessors", fmt.Sprintf(`"bufferView":%d,"componentType":5126,"count":%d,"type":"VEC%d"`,
		view(g, "", values...), len(values)/width, width))
}

func indices[T uint8 | uint16 | uint32](g *gltf, values ...T) int {
	component := map[int]int{1: 5121, 2: 5123, 4: 5125}[binary.Size(values[0])]
	return g.add("accessors", fmt.Sprintf(`"bufferView":%d,"componentType":%d,"count":%d,"type":"SCALAR"`,
		view(g, "", values...), component, len(values)))
}

// square adds the attributes and indices of a square from -1 to 1 that faces the camera.
func (g *gltf) square() string {
	return fmt.Sprintf(`"attributes":{"POSITION":%d,"TEXCOORD_0":%d},"indices":%d`,
		g.floats(3, corners...), g.floats(2, cornerUVs...), indices[uint16](g, 0, 1, 2, 0, 2, 3))
}

var (
	corners   = []float32{-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0}
	cornerUVs = []float32{0, 1, 1, 1, 1, 0, 0, 0}
)

// unlit adds a material that shows its colours as they are.
func (g *gltf) unlit(pbr, more string) int {
	return g.add("materials", `"extensions":{"KHR_materials_unlit":{}},"pbrMetallicRoughness":{`+pbr+`}`+more)
}

// textured adds an unlit material that shows an image.
func (g *gltf) textured(image int) int {
	return g.unlit(fmt.Sprintf(`"baseColorTexture":{"index":%d}`, g.add("textures", fmt.Sprintf(`"source":%d`, image))), "")
}

func (g *gltf) mesh(primitive string, material int) int {
	return g.add("meshes", fmt.Sprintf(`"primitives":[{%s,"material":%d}]`, primitive, material))
}

func (g *gltf) uri(name, mime string, data []byte) string {
	if g.container == embedded {
		return fmt.Sprintf(`"uri":"data:%s;base64,%s"`, mime, base64.StdEncoding.EncodeToString(data))
	}
	check(g.t, os.WriteFile(filepath.Join(g.dir, name), data, 0o600))
	return fmt.Sprintf(`"uri":%q`, url.PathEscape(name))
}

func (g *gltf) image(mime string, data []byte) int {
	if g.container == glb {
		return g.add("images", fmt.Sprintf(`"mimeType":%q,"bufferView":%d`, mime, view(g, "", data...)))
	}
	return g.add("images", g.uri(fmt.Sprintf("picture+ %d", len(g.lists["images"])), mime, data))
}

func (g *gltf) png(picture image.Image) int { return g.image("image/png", g.encodePNG(picture)) }

func (g *gltf) encodePNG(picture image.Image) []byte {
	var file bytes.Buffer
	check(g.t, png.Encode(&file, picture))
	return file.Bytes()
}

func paint(side int, colorAt func(x, y int) color.NRGBA) image.Image {
	picture := image.NewNRGBA(image.Rect(0, 0, side, side))
	for i := range side * side {
		picture.SetNRGBA(i%side, i/side, colorAt(i%side, i/side))
	}
	return picture
}

// save writes the file, after replacing pairs of strings in its JSON, and returns its path.
func (g *gltf) save(replace ...string) string {
	text := fmt.Sprintf(`{"asset":{"version":"2.0"},"buffers":[{"byteLength":%d`, len(g.buffer))
	if g.container != glb {
		text += "," + g.uri("the c++ buffer.bin", "application/octet-stream", g.buffer)
	}
	text += "}]"
	for name, list := range g.lists {
		text += fmt.Sprintf(",%q:[%s]", name, strings.Join(list, ","))
	}
	file, path := []byte(strings.NewReplacer(replace...).Replace(text+"}")), filepath.Join(g.dir, "scene.gltf")
	if g.container == glb {
		file = binaryFile(file, chunk("BIN\x00", g.buffer))
		path = filepath.Join(g.dir, "scene.glb")
	}
	check(g.t, os.WriteFile(path, file, 0o600))
	return path
}

func chunk(kind string, data []byte) []byte {
	return append(append(binary.LittleEndian.AppendUint32(nil, uint32(len(data))), kind...), data...)
}

// binaryFile wraps JSON, and the chunks that follow it, into a GLB.
func binaryFile(text, more []byte) []byte {
	chunks := append(chunk("JSON", padded(text, ' ')), more...)
	return append(binary.LittleEndian.AppendUint32([]byte("glTF\x02\x00\x00\x00"), uint32(12+len(chunks))), chunks...)
}
