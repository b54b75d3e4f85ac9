package vma

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
)

// View is a handle to a view of part of an image. It ends with its image, if
// not before.
type View uint64

// ViewDesc describes a view. With only Name and Image it is a 2D view of the
// first level and layer.
type ViewDesc struct {
	Name  string
	Image Image
	Type  ImageType
	// Levels and Layers default to 1, and a cube's Layers to 6. Either may be All.
	Level, Levels int
	Layer, Layers int
	// Aspect defaults to that of the image's default view.
	Aspect vk.ImageAspectFlags
}

type view struct {
	name   string
	object uint64
	image  Image
	info   cshim.ViewInfo
}

// CreateView creates a view.
func (a *Allocator) CreateView(desc ViewDesc) (View, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	im := a.images.Get(uint64(desc.Image))
	info, err := a.describeView(&desc, im)
	var object uint64
	if err == nil {
		object, err = a.shim.CreateView(info, desc.Name)
	}
	if err != nil {
		return 0, namedError("create view", desc.Name, err)
	}
	id, v := a.views.Add()
	*v = view{desc.Name, object, desc.Image, info}
	im.views = append(im.views, View(id))
	return View(id), nil
}

func (a *Allocator) describeView(d *ViewDesc, im *image) (cshim.ViewInfo, error) {
	if err := a.checkNew(d.Name); err != nil {
		return cshim.ViewInfo{}, err
	}
	if im == nil {
		return cshim.ViewInfo{}, ErrStale
	}
	of := &im.desc
	d.Levels, d.Layers = cmp.Or(d.Levels, 1), cmp.Or(d.Layers, d.Type.unit())
	if d.Levels == All {
		d.Levels = of.Levels - d.Level
	}
	if d.Layers == All {
		d.Layers = of.Layers - d.Layer
	}
	aspect := cmp.Or(format.Aspect(d.Aspect), of.viewAspect())
	err := d.Type.check(d.Layers, a.device.Features)
	switch {
	case err != nil:
	case of.viewAspect() == 0:
		err = fault.Invalid("image %q is multi-planar or only for transfers", of.Name)
	case (d.Type == Image3D) != (of.Type == Image3D) || d.Type.isCube() && !of.Type.isCube():
		err = fault.Invalid("a %v image has no %v view", of.Type, d.Type)
	case d.Level < 0 || d.Levels < 1 || d.Levels > of.Levels-d.Level || d.Layer < 0 || d.Layers > of.Layers-d.Layer:
		err = fault.Invalid("it lies outside the %d levels and %d layers of image %q", of.Levels, of.Layers, of.Name)
	case aspect&^format.Format(of.Format).Info().Aspect != 0:
		err = fault.Invalid("%v has no aspect %#x", format.Format(of.Format), uint32(aspect))
	}
	if err != nil {
		return cshim.ViewInfo{}, err
	}
	var whole cshim.ImageInfo
	of.translate(&whole)
	info := whole.View
	info.Image, info.Type, info.Aspect = im.object, uint32(viewTypes[d.Type]), uint32(aspect)
	info.Level, info.Levels, info.Layer, info.Layers = uint32(d.Level), uint32(d.Levels), uint32(d.Layer), uint32(d.Layers)
	return info, nil
}

// View resolves a handle, without a lock or a call into C.
func (a *Allocator) View(h View) (vk.ImageView, error) {
	var v view
	if !a.views.Read(uint64(h), &v) {
		return vk.NullImageView, opError("resolve view", a.missing())
	}
	return cshim.As[vk.ImageView](v.object), nil
}
