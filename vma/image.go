package vma

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/internal/fault"
)

// Image is a handle to an image and its default view.
type Image uint64

// ImageInfo is what an Image stands for.
type ImageInfo struct {
	Image vk.Image
	// View covers all levels and layers. Of a sampled depth-stencil image it
	// has the depth alone. It is null if the image is only for transfers, or
	// multi-planar.
	View vk.ImageView
	// Desc has its defaults filled in.
	Desc ImageDesc
	// Size is the memory that the image takes: zero for an alias or an
	// external image.
	Size uint64
	// MemoryType indexes Properties.MemoryTypes, unless the image is external.
	MemoryType int
}

type image struct {
	desc               ImageDesc
	object, view, size uint64
	views              []View
	external           bool
	backing
}

// CreateImage creates an image with optimal tiling, its memory and its default view.
func (a *Allocator) CreateImage(desc ImageDesc) (Image, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	recipe, made, name := &a.image, &a.made, desc.Name
	if err := a.prepareImageLocked(&desc); err != nil {
		return 0, namedError("create image", name, err)
	}
	if a.vma.CreateImage(&recipe.info, name, made); made.Result != 0 {
		return 0, sizedError("create image", name, recipe.filled.dataSize(), a.allocationErrorLocked(made.Result))
	}
	id, im := a.images.Add()
	a.backLocked(&im.backing, &desc.Placement, made)
	im.desc = recipe.filled
	im.desc.Name, im.object, im.view, im.size, im.movable = name, made.Object, made.View, made.Size, desc.Movable
	a.noteOriginLocked(key{kindImage, id})
	return Image(id), nil
}

// imageRecipe is the last description that was checked. Images come in runs
// of one shape, and the checks take as long as a call into C.
type imageRecipe struct {
	asked, filled ImageDesc
	info          cshim.ImageInfo
	isReusable    bool
}

func (a *Allocator) prepareImageLocked(desc *ImageDesc) error {
	r := &a.image
	if r.asked.Name = desc.Name; r.isReusable && r.asked == *desc {
		return a.checkNew(desc.Name)
	}
	*r = imageRecipe{asked: *desc, filled: *desc}
	err := a.describeImageLocked(&r.filled, &r.info)
	r.isReusable = err == nil && desc.Placement.Pool == 0 && desc.Placement.Alias == 0 // those can end
	return err
}

func (a *Allocator) describeImageLocked(desc *ImageDesc, info *cshim.ImageInfo) error {
	if err := a.shapeImageLocked(desc, info); err != nil {
		return err
	}
	p := &desc.Placement
	if err := a.placeLocked(GPUOnly, p, desc.Movable, &info.Placement); err != nil {
		return err
	}
	if p.Alias != 0 {
		return a.fitAliasLocked(p, a.vma.ImageRequirements(info))
	}
	if p.Pool != 0 {
		return a.fitPoolLocked(p.Pool, info.Kind, func() cshim.Requirements { return a.vma.ImageRequirements(info) })
	}
	return nil
}

// RegisterImage gives a handle and a default view to an image that the caller
// owns, such as a swapchain's. desc says how it was made. Destroying or
// releasing the handle unregisters it: the views go, the image and its memory
// stay.
func (a *Allocator) RegisterImage(external vk.Image, desc ImageDesc) (Image, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var info cshim.ImageInfo
	var view uint64
	err := a.shapeImageLocked(&desc, &info)
	switch {
	case err != nil:
	case external == vk.NullImage:
		err = fault.Invalid("the image is null")
	case desc.Movable || desc.Placement != Placement{}:
		err = fault.Invalid("an external image has no Placement and is not Movable")
	case info.View.Aspect != 0:
		info.View.Image = cshim.Raw(external)
		view, err = a.shim.CreateView(info.View, desc.Name)
	}
	if err != nil {
		return 0, namedError("register image", desc.Name, err)
	}
	id, im := a.images.Add()
	im.desc, im.object, im.view, im.external = desc, cshim.Raw(external), view, true
	a.noteOriginLocked(key{kindImage, id})
	return Image(id), nil
}

// Image resolves a handle, without a call into C.
func (a *Allocator) Image(h Image) (ImageInfo, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	im := a.images.Get(uint64(h))
	if im == nil {
		return ImageInfo{}, opError("resolve image", a.missing())
	}
	return ImageInfo{cshim.As[vk.Image](im.object), cshim.As[vk.ImageView](im.view), im.desc, im.size, int(im.memoryType)}, nil
}
