//go:build examples

package check

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"strings"
	"testing"
)

// board lays out squares in four rows of four, each with one feature of glTF.
type board struct {
	*gltf
	roots  []string
	probes []probe
}

// place puts a node in the next square, and returns where a point of it shows.
func (b *board) place(node string) func(x, y float64) image.Point {
	column, row := float64(len(b.roots)%4*2-3), float64(3-len(b.roots)/4*2)
	parent := b.add("nodes", fmt.Sprintf(`"translation":[%g,%g,0],"children":[%d]`, column, row, b.add("nodes", node)))
	b.roots = append(b.roots, fmt.Sprint(parent))
	return func(x, y float64) image.Point { return onSquare(viewerSize, (column+x)/4, (row+y)/4) }
}

// want places a node whose quarters have these colours, in reading order. One colour fills all four.
func (b *board) want(what, node string, colors ...rgb) {
	at := b.place(node)
	for i := range 4 {
		b.probes = append(b.probes, probe{what, at(float64(i%2)-0.5, 0.5-float64(i/2)), colors[i%len(colors)]})
	}
}

func (b *board) node(primitive string, material int) string {
	return fmt.Sprintf(`"mesh":%d`, b.mesh(primitive, material))
}

func quarters(colors ...color.NRGBA) image.Image {
	return paint(64, func(x, y int) color.NRGBA { return colors[y/32*2+x/32] })
}

var primaries = quarters(red.opaque(), green.opaque(), blue.opaque(), yellow.opaque())

func (b *board) addGeometry(colored int) {
	plain := b.unlit(`"baseColorFactor":[0,0,1,1]`, "")
	attributes := func(positions int, more string) string {
		return fmt.Sprintf(`"attributes":{"POSITION":%d%s}`, positions, more)
	}

	b.want("a strip without indices", b.node(attributes(b.floats(3, -1, -1, 0, 1, -1, 0, -1, 1, 0, 1, 1, 0), "")+`,"mode":5`, plain), blue)

	colors := b.add("accessors", fmt.Sprintf(`"bufferView":%d,"byteOffset":4,"componentType":5121,"normalized":true,"count":4,"type":"VEC3"`,
		view(b.gltf, `,"byteStride":8`, bytes.Repeat([]byte{9, 9, 9, 9, 255, 128, 0, 9}, 4)...)))
	fan := attributes(b.floats(3, corners...), fmt.Sprintf(`,"COLOR_0":%d`, colors)) + fmt.Sprintf(`,"mode":6,"indices":%d`, indices[uint8](b.gltf, 0, 1, 2, 3))
	b.want("a fan with interleaved colours", b.node(fan, b.unlit("", "")), rgb{255, 188, 0})

	sparse := b.add("accessors", fmt.Sprintf(`"componentType":5126,"count":5,"type":"VEC3","sparse":{"count":4,`+
		`"indices":{"bufferView":%d,"componentType":5121},"values":{"bufferView":%d}}`, view[uint8](b.gltf, "", 1, 2, 3, 4), view(b.gltf, "", corners...)))
	sparseIndices := b.add("accessors", fmt.Sprintf(`"componentType":5125,"count":9,"type":"SCALAR","sparse":{"count":6,`+
		`"indices":{"bufferView":%d,"componentType":5121},"values":{"bufferView":%d}}`,
		view[uint8](b.gltf, "", 3, 4, 5, 6, 7, 8), view[uint32](b.gltf, "", 1, 2, 3, 1, 3, 4)))
	b.want("sparse positions and indices", b.node(attributes(sparse, "")+fmt.Sprintf(`,"indices":%d`, sparseIndices), plain), blue)

	inner := attributes(b.floats(3, -0.5, -0.5, 0, 0.5, -0.5, 0, 0.5, 0.5, 0, -0.5, 0.5, 0), "")
	b.want("points", b.node(inner+`,"mode":0`, plain), blue)
	at := b.place(b.node(inner+`,"mode":2`, plain))
	b.probes = append(b.probes, probe{"a loop's last line", at(-0.5, 0), blue}, probe{"its first", at(0, -0.5), blue}, probe{"its inside", at(0, 0), background})

	mirrored := b.add("nodes", b.node(b.square(), colored)+`,"matrix":[-1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]`)
	b.want("a mirrored child of a turned node", fmt.Sprintf(`"rotation":[0,0,0.70710678,0.70710678],"children":[%d]`, mirrored), red, blue, green, yellow)
	b.want("a back face", b.node(b.square(), plain)+`,"rotation":[0,1,0,0]`, background)
	b.want("a double-sided one", b.node(b.square(), b.unlit("", `,"doubleSided":true`))+`,"rotation":[0,1,0,0]`, white)
}

func (b *board) addMaterials() {
	var file bytes.Buffer
	check(b.t, jpeg.Encode(&file, quarters(blue.opaque(), red.opaque(), white.opaque(), rgb{90, 90, 90}.opaque()), &jpeg.Options{Quality: 100}))
	b.want("a JPEG", b.node(b.square(), b.textured(b.image("image/jpg", file.Bytes()))), blue, red, white, rgb{90, 90, 90})

	// The extension names another image, and the coordinates run from 1 to 2, where u is mirrored and v clamped.
	picture := b.image("image/webp", b.encodePNG(primaries))
	wrapped := b.add("textures", fmt.Sprintf(`"sampler":%d,"extensions":{"EXT_texture_webp":{"source":%d}}`, b.add("samplers", `"wrapS":33648,"wrapT":33071`), picture))
	moved := b.unlit(fmt.Sprintf(`"baseColorTexture":{"index":%d,"texCoord":1,"extensions":{"KHR_texture_transform":{"offset":[1,1]}}}`, wrapped), "")
	b.want("a second set of coordinates, moved and wrapped", b.node(strings.Replace(b.square(), "TEXCOORD_0", "TEXCOORD_1", 1), moved), yellow, blue, yellow, blue)

	faint := color.NRGBA{255, 0, 0, 100}
	holes := fmt.Sprintf(`"baseColorTexture":{"index":%d}`, b.add("textures", fmt.Sprintf(`"source":%d`, b.png(quarters(faint, red.opaque(), red.opaque(), faint)))))
	overGreen := func(material int) string {
		behind := b.add("nodes", b.node(b.square(), b.unlit(`"baseColorFactor":[0,1,0,1]`, ""))+`,"translation":[0,0,-0.01]`)
		return b.node(b.square(), material) + fmt.Sprintf(`,"children":[%d]`, behind)
	}
	b.want("a mask", overGreen(b.unlit(holes, `,"alphaMode":"MASK"`)), green, red, red, green)
	b.want("a blend", overGreen(b.unlit(holes, `,"alphaMode":"BLEND"`)), rgb{168, 205, 0}, red, red, rgb{168, 205, 0})
	b.want("a glow", b.node(b.square(), b.add("materials", `"pbrMetallicRoughness":{"baseColorFactor":[0,0,0,1]},"emissiveFactor":[1,0,0]`)), rgb{208, 0, 0})
}

func TestViewerDrawsEachFeatureFromEachContainer(t *testing.T) {
	for _, container := range []container{external, embedded, glb} {
		t.Run(string(container), func(t *testing.T) {
			b := &board{gltf: newGLTF(t, container)}
			picture := b.png(primaries)
			b.want("a PNG", b.node(b.square(), b.textured(picture)), red, green, blue, yellow)
			b.addGeometry(b.textured(picture))
			b.addMaterials()
			bare := b.place(fmt.Sprintf(`"mesh":%d`, b.add("meshes", `"primitives":[{`+b.square()+`}]`)))
			bumps := b.png(quarters(rgb{38, 128, 218}.opaque(), rgb{218, 128, 218}.opaque(), rgb{128, 218, 218}.opaque(), rgb{128, 38, 218}.opaque()))
			bumpy := b.place(b.node(b.square(), b.add("materials",
				fmt.Sprintf(`"pbrMetallicRoughness":{"metallicFactor":0},"normalTexture":{"index":%d}`, b.add("textures", fmt.Sprintf(`"source":%d`, bumps))))))
			b.add("nodes", b.node(b.square(), b.unlit("", ""))+`,"scale":[9,9,9]`) // in no scene
			b.add("scenes", `"nodes":[`+strings.Join(b.roots, ",")+`]`)

			a := start(t, viewer, "--validate", b.save())
			a.shows(b.probes...)
			a.until(func() error {
				screen := a.screenshot()
				at := func(p image.Point) color.RGBA { return screen.RGBAAt(p.X, p.Y) }
				if c := at(bare(0, 0)); c.R != c.B || c.R < 128 {
					return fmt.Errorf("a mesh without normals or a material is %v, want a light grey", c)
				}
				// The light comes from the top left.
				left, right, up, down := at(bumpy(-0.5, 0.5)), at(bumpy(0.5, 0.5)), at(bumpy(-0.5, -0.5)), at(bumpy(0.5, -0.5))
				if int(left.G)-int(right.G) < 15 || int(up.G)-int(down.G) < 15 {
					return fmt.Errorf("normals that lean left, right, up and down give %v, %v, %v and %v", left, right, up, down)
				}
				return nil
			})
			a.quitSilently()
		})
	}
}
