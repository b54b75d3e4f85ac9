// Package canvas is the command's little engine. It draws rectangles, text and
// textures into an image on the GPU, with vertices and uniforms from the frame's
// rings, and reads the image back.
//
// The image keeps its contents from frame to frame, so a picture can be made of
// more textures than fit on the GPU at once; see [Canvas.Compose].
package canvas

import (
	"context"
	"errors"
	"image"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/gfx"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/typeface"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/vma"
)

// The target is not sRGB, so that stored values come back as they are.
const targetFormat = vk.FormatR8g8b8a8Unorm

// Canvas is an image to draw into. It belongs to its renderer's goroutine.
type Canvas struct {
	// Origin is the point of the drawing that the image's corner shows.
	Origin image.Point

	r         *renderer.Renderer
	g         *gfx.Context
	size      image.Point
	owned     []vma.Resource
	target    vma.Image
	screen    *gfx.Framebuffer
	atlas     gfx.Descriptor
	pipelines pipelines
	pools     []pools // for each frame in flight
	batch     Batch
}

type pools struct{ view, picture *gfx.Pool }

// New makes a canvas, whose contents are undefined. Close it before the renderer.
func New(ctx context.Context, r *renderer.Renderer, size image.Point) (*Canvas, error) {
	g, err := gfx.New(r.Allocator().Device())
	if err != nil {
		return nil, err
	}
	c := &Canvas{r: r, g: g, size: size}
	if err := c.create(ctx); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Canvas) create(ctx context.Context) error {
	if err := c.pipelines.create(c.g, c.r.Textures().BindlessLayout()); err != nil {
		return err
	}
	for range c.r.Loop().Config().FramesInFlight {
		c.pools = append(c.pools, pools{c.pipelines.view.Pool(), c.pipelines.picture.Pool()})
	}

	var view vk.ImageView
	var err error
	if c.target, view, err = c.image("canvas", targetFormat, c.size, vma.ImageColorAttachment|vma.ImageTransferSrc); err != nil {
		return err
	}
	if c.screen, err = c.pipelines.pass.Framebuffer(c.size.X, c.size.Y, view); err != nil {
		return err
	}

	// The atlas is no texture of the manager's, so it takes no slot and no budget.
	glyphs := typeface.Atlas()
	atlas, view, err := c.image("font atlas", vk.FormatR8Unorm, glyphs.Rect.Size(), vma.ImageSampled|vma.ImageTransferDst)
	if err != nil {
		return err
	}
	sampler, err := c.r.Allocator().CreateSampler(nearest)
	if err != nil {
		return err
	}
	c.owned, c.atlas.View = append(c.owned, sampler), view
	if c.atlas.Sampler, err = c.r.Allocator().Sampler(sampler); err != nil {
		return err
	}
	return c.r.Loop().Immediate(ctx, func(t frame.Transfer) error {
		return errors.Join(t.UploadImage(atlas, glyphs.Pix, frame.FragmentShader), t.Transition(c.target, frame.ColorAttachment))
	})
}

func (c *Canvas) image(name string, format vk.Format, size image.Point, usage vma.ImageUsage) (vma.Image, vk.ImageView, error) {
	h, err := c.r.Allocator().CreateImage(vma.ImageDesc{Name: name, Format: format, Width: size.X, Height: size.Y, Usage: usage})
	if err != nil {
		return 0, vk.NullImageView, err
	}
	c.owned = append(c.owned, h)
	info, err := c.r.Allocator().Image(h)
	return h, info.View, err
}

// Close frees the canvas once the GPU is done with it.
func (c *Canvas) Close() (err error) {
	c.r.Loop().Defer(c.g.Close)
	for _, resource := range c.owned {
		err = errors.Join(err, c.r.Loop().Release(resource))
	}
	c.owned = nil
	return err
}

// Bounds returns the part of the drawing that the image shows.
func (c *Canvas) Bounds() image.Rectangle { return image.Rectangle{Max: c.size}.Add(c.Origin) }

// Frame runs one frame, which draws what paint adds to the batch.
func (c *Canvas) Frame(ctx context.Context, paint func(*Batch) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	f, err := c.r.BeginFrame(ctx)
	if err != nil {
		return err
	}
	b, pools := &c.batch, c.pools[f.Index()]
	pools.view.Reset()
	pools.picture.Reset()
	*b = Batch{textures: f.Textures(), pool: pools.picture, quads: b.quads[:0], runs: b.runs[:0]}
	if err = paint(b); err == nil && len(b.quads) > 0 {
		err = c.record(f, b, pools.view)
	}
	if err != nil {
		return errors.Join(err, c.r.Abandon(f))
	}
	_, err = c.r.Submit(f)
	return err
}

func (c *Canvas) record(f renderer.Frame, b *Batch, pool *gfx.Pool) error {
	vertices, err := put(f.Vertex(), gfx.SliceBytes(b.quads))
	if err != nil {
		return err
	}
	uniforms, err := put(f.Uniform(), gfx.SliceBytes([]int32{int32(c.Origin.X), int32(c.Origin.Y), int32(c.size.X), int32(c.size.Y)}))
	if err != nil {
		return err
	}
	view, err := pool.Set(gfx.Descriptor{Buffer: uniforms.Buffer, Offset: uniforms.Offset, Size: uint64(len(uniforms.Bytes))}, c.atlas)
	if err != nil {
		return err
	}

	commands := c.g.Commands(f.CommandBuffer())
	commands.BeginPass(c.screen)
	defer commands.EndPass()
	for _, run := range b.runs {
		pipeline, err := c.pipelines.get(run.shader)
		if err != nil {
			return err
		}
		commands.Bind(pipeline, view)
		if run.set != vk.NullDescriptorSet {
			commands.BindSet(1, run.set)
		}
		commands.Vertices(vertices.Buffer, vertices.Offset)
		commands.Draw(4, run.quads)
		vertices.Offset += uint64(run.quads * quadSize)
	}
	return nil
}

func put(ring *frame.Ring, data []byte) (frame.Slice, error) {
	s, err := ring.Alloc(uint64(len(data)))
	copy(s.Bytes, data)
	return s, err
}

// Read returns the first rows of the image as RGBA, once they are drawn.
func (c *Canvas) Read(ctx context.Context, rows int) ([]byte, error) {
	var readback *frame.Readback
	err := c.r.Loop().Immediate(ctx, func(t frame.Transfer) (err error) {
		readback, err = t.ReadImage(c.target, frame.Region{Height: rows})
		return err
	})
	if err != nil {
		return nil, err
	}
	return readback.Wait(ctx)
}
