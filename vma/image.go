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
	// has the depth alone. It is null if the image is multi-planar, or its own
	// format serves no usage that takes a view.
	View vk.ImageView
	// Desc has its defaults filled in.
	Desc ImageDesc
	// Size is the memory that the image takes: zero for an alias or an
	// external image.
	Size uint64
	// MemoryType indexes Properties.MemoryTypes, unless the image is external.
	MemoryType int
	// Spilled says that it belongs in video memory, and lies in system memory.
	// If it is movable it comes back when there is room.
	Spilled bool
	// AliasSize is how much of its allocation an alias covers.
	AliasSize uint64
}

type image struct {
	desc               ImageDesc
	object, view, size uint64
	views              []View
	aliasSize          uint64
	external           bool
	isGuarded          bool // a layer above owns it
	backing
}

// CreateImage creates an image with optimal tiling, its memory and its default view.
func (a *Allocator) CreateImage(desc ImageDesc) (Image, error) {
	a.mu.Lock()
	defer a.unlockAndTell()
	recipe, made, name := &a.scratch.image, &a.scratch.made, desc.Name
	if err := a.prepareImageLocked(recipe, &desc); err != nil {
		return 0, namedError("create image", name, err)
	}
	at, err := a.supplyLocked(&recipe.route, &recipe.info.Placement,
		func() cshim.Result { a.vma.CreateImage(&recipe.info, name, made); return made.Result },
		func() cshim.Requirements { return a.measureImageLocked(recipe) })
	if err != nil {
		return 0, sizedError("create image", name, recipe.filled.dataSize(), err)
	}
	id, im := a.images.Add()
	im.desc = recipe.filled
	im.desc.Name, im.object, im.view, im.size, im.mobility = name, made.Object, made.View, made.Size, mobilityOf(desc.Movable)
	if desc.Placement.Alias != 0 {
		im.size, im.aliasSize = 0, made.Size
	}
	a.backLocked(key{kindImage, id}, &im.backing, &desc.Placement, &recipe.route, at, made)
	a.noteOriginLocked(key{kindImage, id})
	return Image(id), nil
}

// imageRecipe is the last description that was checked. Images come in runs
// of one shape, and the checks take as long as a call into C.
type imageRecipe struct {
	asked, filled ImageDesc
	info          cshim.ImageInfo
	route         route
	needs         cshim.Requirements // zero until they are wanted
	isReusable    bool
}

func (a *Allocator) measureImageLocked(r *imageRecipe) cshim.Requirements {
	if r.needs.Size == 0 {
		r.needs = a.vma.ImageRequirements(&r.info)
	}
	return r.needs
}

func (a *Allocator) prepareImageLocked(r *imageRecipe, desc *ImageDesc) error {
	if r.asked.Name = desc.Name; r.isReusable && r.asked == *desc {
		return a.checkNew(desc.Name)
	}
	*r = imageRecipe{asked: *desc, filled: *desc}
	err := a.describeImageLocked(&r.filled, &r.info, &r.route)
	r.isReusable = err == nil && desc.Placement.lasts()
	return err
}

func (a *Allocator) describeImageLocked(desc *ImageDesc, info *cshim.ImageInfo, r *route) error {
	if err := a.shapeOwnImageLocked(desc, info); err != nil {
		return err
	}
	p, usual := &desc.Placement, PriorityNormal
	if desc.Usage&attachmentUsages != 0 {
		usual = PriorityHigh
	}
	if err := a.routeLocked(GPUOnly, p, desc.Movable, usual, r, &info.Placement); err != nil {
		return err
	}
	if p.Alias != 0 || p.Import != nil {
		return a.fitLocked(p, kindImage, a.vma.ImageRequirements(info), r)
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

// Image resolves a handle, without a lock or a call into C.
func (a *Allocator) Image(h Image) (ImageInfo, error) {
	var im image
	if !a.images.Read(uint64(h), &im) {
		return ImageInfo{}, opError("resolve image", a.missing())
	}
	return ImageInfo{cshim.As[vk.Image](im.object), cshim.As[vk.ImageView](im.view), im.desc, im.size, int(im.memoryType), im.spilled, im.aliasSize}, nil
}
