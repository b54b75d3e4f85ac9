package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"image"
	"io"
	"math"
	"regexp"
	"strings"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/canvas"
	"github.com/vkdepot/vkdepot/cmd/vkdepot/internal/pngrows"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/texture/texfile"
	"github.com/vkdepot/vkdepot/vma"
)

var textureCommand = command{
	name: "texture", arguments: "FILE", brief: "load one file, and describe or export it",
	about: `Uploads a KTX2, KTX, DDS, PNG, JPEG, TGA, WebP, BMP or Radiance HDR file and
prints its format and shape, or says why it is refused. Basis Universal is
transcoded for the GPU. With -o it writes one level of one layer and face at its
own size, as the GPU samples it: stored values, with no colour-space conversion.
Floats are clamped to 0..1, and integers to 0..255; signed normalized values
span 0..255, with zero at 128.

  vkdepot texture -json hull.dds
  vkdepot texture sky.ktx2 -face 2 -level 1 -o top.png`,
	prepare: func(flags *flag.FlagSet) action {
		var s settings
		var pick subresource
		var families texfile.Families
		path := flags.String("o", "", "write an 8-bit RGBA PNG to `FILE`")
		flags.Var(count{&pick.level, 0, math.MaxInt32}, "level", "write mip level `N`")
		flags.Var(count{&pick.layer, 0, math.MaxInt32}, "layer", "write layer `N` of an array, or slice N of a volume")
		flags.Var(count{&pick.face, 0, math.MaxInt32}, "face", "write face `N` of a cube: 0 to 5 for +X, -X, +Y, -Y, +Z, -Z")
		flags.Func("transcode", "transcode Basis Universal to `FAMILY`: bc, astc, etc2 or rgba8 (default: the GPU's best)", func(name string) error {
			if families = familyNames[strings.ToLower(name)]; families == 0 {
				return errors.New("want bc, astc, etc2 or rgba8")
			}
			return nil
		})
		s.deviceFlags(flags)
		return func(ctx context.Context, a *app, paths []string) error {
			if len(paths) != 1 {
				return usageError(fmt.Sprint("want one file, not ", len(paths)))
			}
			return a.texture(ctx, &s, paths[0], *path, pick, families)
		}
	},
}

var familyNames = map[string]texfile.Families{"bc": texfile.BC, "astc": texfile.ASTC, "etc2": texfile.ETC2, "rgba8": texfile.RGBA8}

// textureFacts is what the texture command prints.
type textureFacts struct {
	Format string `json:"format"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Depth  int    `json:"depth"`
	Levels int    `json:"levels"`
	Layers int    `json:"layers"`
	Faces  int    `json:"faces"`

	Premultiplied bool `json:"premultiplied"`
	BottomUp      bool `json:"bottom_up"`

	ValidationErrors int `json:"validation_errors"`
	Leaks            int `json:"leaks"`
}

func (f textureFacts) String() string {
	text := fmt.Sprintf("format  %s\nwidth   %d\nheight  %d\ndepth   %d\nlevels  %d\nlayers  %d\nfaces   %d\n",
		f.Format, f.Width, f.Height, f.Depth, f.Levels, f.Layers, f.Faces)
	if f.Premultiplied {
		text += "alpha   premultiplied\n"
	}
	if f.BottomUp {
		text += "rows    bottom-up\n"
	}
	return text
}

// bandRows is how many rows of an export are drawn at a time.
const bandRows = 1024

func (a *app) texture(ctx context.Context, s *settings, path, outPath string, pick subresource, families texfile.Families) error {
	f := openFile(path, "")
	f.families = families
	if f.failure != nil {
		return f.err()
	}
	var out *output
	area := image.Pt(1, 1)
	if outPath != "" {
		var err error
		if out, err = createOutput(outPath); err != nil {
			return err
		}
		defer out.discard()
		area = canvas.LevelSize(f.stored, pick.level)
	}

	progress := a.progress()
	var desc texture.Desc
	sum, err := a.onGPU(ctx, s, job{image.Pt(area.X, min(area.Y, bandRows)), func(r *renderer.Renderer, c *canvas.Canvas) error {
		id, err := r.Textures().Register(f.path, rehearsed(ctx, f.source(r)))
		if err != nil {
			return err
		}
		tick := func() { progress.show("MiB uploaded:", int(r.Loop().Stats().UploadedBytes>>20), 0) }
		if err := withPicture(ctx, c, f, id, tick, func(_ *canvas.Batch, p canvas.Picture) { desc = p.Desc }); err != nil {
			return err
		}
		if f.failure = pick.check(desc); f.failure != nil || out == nil {
			return f.err()
		}
		return export(ctx, c, f, id, pick, out, progress)
	}})
	progress.clear()
	if err == nil && out != nil {
		err = out.commit()
	}
	if err != nil {
		return err
	}

	facts := textureFacts{
		f.format().Name, desc.Width, desc.Height, desc.Depth, desc.Levels, desc.Layers / faces(desc), faces(desc),
		f.stored.Premultiplied, f.stored.BottomUp, sum.ValidationErrors, sum.Leaks,
	}
	if s.json {
		err = printJSON(a.stdout, facts)
	} else {
		_, err = io.WriteString(a.stdout, facts.String())
	}
	return errors.Join(err, sum.faults())
}

// withPicture runs frames until a file is loaded, and calls draw in the last.
func withPicture(ctx context.Context, c *canvas.Canvas, f *file, id texture.ID, tick func(), draw func(*canvas.Batch, canvas.Picture)) error {
	err := c.Compose(ctx, canvas.Composition{Textures: []texture.ID{id}, Tick: tick, Draw: func(b *canvas.Batch, _ int, p canvas.Picture, failure error) {
		if failure != nil {
			f.fail(failure)
		} else {
			draw(b, p)
		}
	}})
	return errors.Join(err, f.err())
}

func export(ctx context.Context, c *canvas.Canvas, f *file, id texture.ID, pick subresource, out io.Writer, progress *progress) error {
	area := canvas.LevelSize(f.stored, pick.level)
	png, err := pngrows.New(out, area.X, area.Y, true)
	if err != nil {
		return err
	}
	tick := func() { progress.show("row", c.Origin.Y, area.Y) }
	draw := func(b *canvas.Batch, p canvas.Picture) {
		b.Copy(p, image.Point{}, pick.level, pick.layer*faces(p.Desc)+pick.face, lacksAlpha(f))
	}
	for ; c.Origin.Y < area.Y; c.Origin.Y += bandRows {
		if err := withPicture(ctx, c, f, id, tick, draw); err != nil {
			return err
		}
		if err := writeBand(ctx, c, png, area.Y); err != nil {
			return err
		}
	}
	return nil
}

var alphaChannel = regexp.MustCompile(`A\d`)

// lacksAlpha reports whether a file of integers has only a constant for alpha.
func lacksAlpha(f *file) bool {
	format, from := f.format(), f.stored.Swizzle[3]
	isOwn := from == vk.ComponentSwizzleIdentity || from == vk.ComponentSwizzleA
	return format.Integer && (from == vk.ComponentSwizzleOne || isOwn && !alphaChannel.MatchString(format.Name))
}

// subresource is the part of a texture that the flags pick.
type subresource struct{ level, layer, face int }

func (s subresource) check(desc texture.Desc) error {
	layers, noun := desc.Layers/faces(desc), "layer"
	if desc.Type == vma.Image3D {
		layers, noun = max(desc.Depth>>s.level, 1), "slice"
	}
	switch {
	case s.level >= desc.Levels:
		return fmt.Errorf("-level %d is out of range: it has %s, counted from 0", s.level, plural(desc.Levels, "level"))
	case s.layer >= layers:
		return fmt.Errorf("-layer %d is out of range: that level has %s, counted from 0", s.layer, plural(layers, noun))
	case s.face >= faces(desc):
		return fmt.Errorf("-face %d is out of range: it has %s, counted from 0", s.face, plural(faces(desc), "face"))
	}
	return nil
}
