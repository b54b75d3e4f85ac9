package canvas

import (
	"embed"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/vma"
)

var (
	//go:embed shaders/quad.vert.spv
	vertexShader []byte
	//go:embed shaders/*.frag.spv
	fragmentShaders embed.FS
)

// access is how a shader reaches its texture.
type access string

const (
	noTexture       access = ""
	bindless        access = "table"
	floatSampler    access = "float"
	unsignedSampler access = "uint"
	signedSampler   access = "sint"
)

// shader names a fragment shader. The zero shader draws shapes and text.
type shader struct {
	access access
	view   vma.ImageType
}

var viewNames = [...]string{
	vma.Image2D: "2d", vma.Image2DArray: "array", vma.ImageCube: "cube", vma.ImageCubeArray: "cube_array", vma.Image3D: "3d",
}

// pipelines makes each pipeline when it is first drawn with. Most runs need two
// or three, and some need features that the device may lack.
type pipelines struct {
	g             *gfx.Context
	pass          *gfx.Pass
	view, picture *gfx.SetLayout
	table         vk.DescriptorSetLayout
	made          map[shader]*gfx.Pipeline
}

func (p *pipelines) create(g *gfx.Context, table vk.DescriptorSetLayout) (err error) {
	p.g, p.table, p.made = g, table, map[shader]*gfx.Pipeline{}
	if p.pass, err = g.Pass(gfx.PassDesc{Colors: []vk.Format{targetFormat}}); err != nil {
		return err
	}
	image := gfx.Binding{Type: vk.DescriptorTypeCombinedImageSampler}
	if p.view, err = g.SetLayout(gfx.Binding{Type: vk.DescriptorTypeUniformBuffer}, image); err != nil {
		return err
	}
	p.picture, err = g.SetLayout(image)
	return err
}

func (p *pipelines) get(s shader) (*gfx.Pipeline, error) {
	if pipeline := p.made[s]; pipeline != nil {
		return pipeline, nil
	}
	name, sets := string(s.access)+"_"+viewNames[s.view], []vk.DescriptorSetLayout{p.view.Handle, p.picture.Handle}
	switch s.access {
	case noTexture:
		name, sets = "flat", sets[:1]
	case bindless:
		sets[1] = p.table
	}
	fragment, err := fragmentShaders.ReadFile("shaders/" + name + ".frag.spv")
	if err != nil {
		return nil, err
	}
	p.made[s], err = p.g.Graphics(gfx.GraphicsDesc{
		Pass: p.pass, Vertex: vertexShader, Fragment: fragment, Sets: sets,
		Attributes: quadAttributes, Stride: quadSize, PerInstance: true, Strip: true, Blend: s.access == noTexture,
	})
	return p.made[s], err
}
