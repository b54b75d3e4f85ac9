package vma

import (
	"cmp"
	"slices"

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
	// Aspect defaults to that of the image's default view. A multi-planar image
	// is viewed a plane at a time, and must be mutable.
	Aspect vk.ImageAspectFlags
	// Format defaults to the image's, or the plane's. Another needs a mutable
	// image. The view has those of the image's usages that its format serves.
	Format vk.Format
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
	info, err := a.describeViewLocked(&desc, im)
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

func (a *Allocator) describeViewLocked(d *ViewDesc, im *image) (cshim.ViewInfo, error) {
	if err := a.checkNew(d.Name); err != nil {
		return cshim.ViewInfo{}, err
	}
	if im == nil {
		return cshim.ViewInfo{}, ErrStale
	}
	of := &im.desc
	if of.Usage&^(transferUsages|ImageTransient) == 0 {
		return cshim.ViewInfo{}, fault.Invalid("image %q is only for transfers", of.Name)
	}
	if err := cmp.Or(d.fitRange(of, a.device.Features), d.fitFormat(of, a.gaps)); err != nil {
		return cshim.ViewInfo{}, err
	}
	var whole cshim.ImageInfo
	of.translate(&whole)
	info := whole.View
	info.Image, info.Type, info.Aspect, info.Format = im.object, uint32(viewTypes[d.Type]), uint32(d.Aspect), int32(d.Format)
	info.Level, info.Levels, info.Layer, info.Layers = uint32(d.Level), uint32(d.Levels), uint32(d.Layer), uint32(d.Layers)
	if of.Flags&(ImageMutableFormat|ImageExtendedUsage) != 0 {
		if info.Usage = uint32(a.usageInLocked(of.Usage, d.Format) &^ (transferUsages | ImageTransient)); info.Usage == 0 {
			return cshim.ViewInfo{}, fault.Unsupported("%v has none of the usages %v on this device", format.Format(d.Format), of.Usage)
		}
	}
	return info, nil
}

// fitRange fills in and checks the view's type, levels and layers.
func (d *ViewDesc) fitRange(of *ImageDesc, features Features) error {
	isSlices := of.Type == Image3D && (d.Type == Image2D && of.Flags&slicesAs2DFlag != 0 || d.Type <= Image2DArray && of.Flags&ImageArrayCompatible != 0)
	layers := of.Layers
	if isSlices {
		layers = format.LevelSide(of.Depth, max(d.Level, 0))
	}
	d.Levels, d.Layers = format.Count(d.Levels, 1, of.Levels-d.Level), format.Count(d.Layers, d.Type.unit(), layers-d.Layer)
	switch err := d.Type.check(d.Layers, features); {
	case err != nil:
		return err
	case d.Type.dimensions() != of.Type.dimensions() && !isSlices || d.Type.isCube() && !of.hasCubeViews():
		return fault.Invalid("a %v image has no %v view", of.Type, d.Type)
	case d.Level < 0 || d.Levels < 1 || d.Levels > of.Levels-d.Level || d.Layer < 0 || d.Layers > layers-d.Layer:
		return fault.Invalid("it lies outside the %d levels and %d layers of image %q", of.Levels, layers, of.Name)
	case isSlices && d.Levels > 1:
		return fault.Invalid("a view of slices has one level")
	}
	return nil
}

// fitFormat fills in and checks the view's aspect and format.
func (d *ViewDesc) fitFormat(of *ImageDesc, gaps cshim.Gaps) error {
	own := of.format()
	aspect := cmp.Or(format.Aspect(d.Aspect), of.viewAspect(), own.Aspect)
	natural := vk.Format(format.Format(of.Format).Plane(aspect).Format)
	d.Aspect, d.Format = vk.ImageAspectFlags(aspect), cmp.Or(d.Format, natural)
	switch {
	case own.Planar() && (aspect&(aspect-1) != 0 || aspect&own.Aspect == 0):
		return fault.Invalid("image %q is multi-planar, so Aspect must be one of %v", of.Name, own.Aspect)
	case aspect&^own.Aspect != 0:
		return fault.Invalid("%s has no aspect %v", own.Name, aspect&^own.Aspect)
	case d.Format == of.Format && !own.Planar():
		return nil
	case of.Flags&ImageMutableFormat == 0 || of.ViewFormats != [3]vk.Format{} && !slices.Contains(of.ViewFormats[:], d.Format):
		return fault.Invalid("%v is not among the ViewFormats of image %q", format.Format(d.Format), of.Name)
	case d.Format == of.Format || !of.suits(d.Format, aspect):
		return fault.Invalid("%v is not compatible with %v", format.Format(d.Format), format.Format(natural))
	}
	other := format.Format(d.Format).ImageInfo()
	if own.Compressed() && !other.Compressed() && (d.Levels > 1 || d.Layers > 1) {
		return fault.Invalid("a view of blocks has one level and one layer")
	}
	return gaps.Check(cshim.ViewReinterpretation, !other.HasChannelsOf(format.Format(natural).ImageInfo()))
}

// View resolves a handle, without a lock or a call into C.
func (a *Allocator) View(h View) (vk.ImageView, error) {
	var v view
	if !a.views.Read(uint64(h), &v) {
		return vk.NullImageView, opError("resolve view", a.missing())
	}
	return cshim.As[vk.ImageView](v.object), nil
}
