package texture

import (
	"cmp"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/handle"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// movies holds the movies, which share nothing with the textures but the ring.
type movies struct {
	gpu   *device
	mu    managerLock
	begun []MovieID // whose first pictures the open submission has
	handle.Table[movie]
	conversions map[encoding]conversion
	bytes       uint64   // the staging for one picture of each
	dropped     uint64   // pictures
	oldViews    []uint64 // converting views that are yet to be released
}

type movie struct {
	desc   MovieDesc
	info   MovieInfo
	images [3]vma.Image    // only the first if converted
	planes [3]frame.Region // with their offsets in staging
	bytes  uint64

	// The allocator knows nothing of conversions, so a converting view is made here.
	conversion uint64
	viewed     vk.Image // what that view is of

	isLent bool   // the engine has been given its views
	twin   *movie // in video memory, to take its place if the open frame is submitted
}

func (ms *movies) planeAlignment() uint64 {
	return upload.Alignment(1, ms.gpu.shim.Limits.CopyOffsetAlignment)
}

// create fills in a movie that has only its desc.
func (ms *movies) create(mv *movie, where vma.Placement) error {
	desc := &mv.desc
	if desc.Matrix > BT709 || desc.Siting > SitedTopLeft {
		return fault.Invalid("the matrix %v or the siting %v is unknown", desc.Matrix, desc.Siting)
	}
	if most := ms.gpu.shim.Limits.MaxImageSide; min(desc.Width, desc.Height) < 1 || max(desc.Width, desc.Height) > most {
		return fault.Invalid("%dx%d is not from 1 to %d a side", desc.Width, desc.Height, most)
	}
	for i := range mv.planes {
		p := frame.Region{Width: desc.Width, Height: desc.Height, Offset: mv.bytes + upload.Padding(mv.bytes, ms.planeAlignment())}
		if i > 0 {
			p.Width, p.Height = (p.Width+1)/2, (p.Height+1)/2
		}
		mv.planes[i], mv.bytes = p, p.Offset+uint64(p.Width*p.Height)
	}
	if ring := ms.gpu.loop.Config().StagingSize; mv.bytes > ring {
		return fault.Invalid("a picture of %v does not fit in the staging ring of %v", fault.Bytes(mv.bytes), fault.Bytes(ring))
	}

	const needed = vk.FormatFeatureSampledImageBit | vk.FormatFeatureTransferSrcBit | vk.FormatFeatureTransferDstBit |
		vk.FormatFeatureSampledImageFilterLinearBit | vk.FormatFeatureSampledImageYcbcrConversionLinearFilterBit
	e, planar := encoding{desc.Matrix, desc.FullRange, desc.Siting}, vk.Format(format.Planar420)
	converted := e
	if e.siting == SitedAny && !ms.gpu.formatHas(planar, SitedCenter.needs()) {
		converted.siting = SitedTopLeft
	}
	if !desc.Planes && (desc.Width|desc.Height)&1 == 0 && ms.gpu.has(vma.YCbCr) && ms.gpu.formatHas(planar, needed|converted.siting.needs()) {
		return ms.createConverted(mv, converted, where)
	}
	return ms.createPlanes(mv, e, where)
}

func (ms *movies) createImage(mv *movie, plane int, f vk.Format, where vma.Placement) (err error) {
	mv.images[plane], err = ms.gpu.createImage(vma.ImageDesc{
		Name: mv.desc.Name, Format: f, Width: mv.planes[plane].Width, Height: mv.planes[plane].Height,
		Usage: vma.ImageSampled | vma.ImageTransferSrc | vma.ImageTransferDst, Placement: where, Movable: ms.gpu.followsMoves,
	})
	return err
}

func (ms *movies) createPlanes(mv *movie, e encoding, where vma.Placement) error {
	for i := range mv.images {
		if err := ms.createImage(mv, i, vk.FormatR8Unorm, where); err != nil {
			return err
		}
	}
	sampler, err := ms.gpu.sampler(samplerDesc(vma.Linear, vma.Clamp))
	mv.info.Sampler, mv.info.ToRGB = cshim.As[vk.Sampler](sampler), e.toRGB()
	for axis, samples := range [...]int{mv.planes[1].Width, mv.planes[1].Height} {
		if e.siting.cosited()[axis] {
			mv.info.ChromaOffset[axis] = 0.25 / float32(samples) // half a luma sample
		}
	}
	return err
}

func (ms *movies) createConverted(mv *movie, e encoding, where vma.Placement) error {
	c, err := ms.conversion(e)
	if err != nil {
		return err
	}
	// It then moves only to come back, and not to defragment, so an image that
	// has the value of the viewed one is that one.
	where.Dedicated = ms.gpu.followsMoves
	if err = ms.createImage(mv, 0, vk.Format(format.Planar420), where); err != nil {
		return err
	}
	mv.conversion = c.object
	mv.info = MovieInfo{Converted: true, Sampler: cshim.As[vk.Sampler](c.sampler), ToRGB: [3][4]float32{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}}
	for i := range mv.planes {
		mv.planes[i].Aspect = vk.ImageAspectFlags(format.Plane0) << i
	}
	return ms.resolve(mv)
}

// resolve brings a movie's views up to date with its images, which may have moved.
// It needs nothing of the loop.
func (ms *movies) resolve(mv *movie) error {
	if !mv.info.Converted {
		for i, h := range mv.images {
			image, err := ms.gpu.allocator.Image(h)
			if err != nil {
				return err
			}
			mv.info.Views[i] = image.View
		}
		return nil
	}
	image, err := ms.gpu.allocator.Image(mv.images[0])
	if err != nil || image.Image == mv.viewed {
		return err
	}
	view, err := ms.gpu.shim.CreateView(cshim.ViewInfo{
		Image: cshim.Raw(image.Image), Conversion: mv.conversion, Format: int32(format.Planar420),
		Type: uint32(vk.ImageViewType2d), Aspect: uint32(format.Color), Levels: 1, Layers: 1,
	}, mv.desc.Name)
	if err == nil {
		ms.dropView(mv)
		mv.info.Views[0], mv.viewed = cshim.As[vk.ImageView](view), image.Image
	}
	return err
}

// dropView gives up a movie's converting view, if it has one.
func (ms *movies) dropView(mv *movie) {
	if mv.viewed != vk.NullImage {
		ms.oldViews = append(ms.oldViews, cshim.Raw(mv.info.Views[0]))
		mv.info.Views[0], mv.viewed = vk.NullImageView, vk.NullImage
	}
}

func (ms *movies) releaseOldViews() {
	for _, view := range ms.oldViews {
		ms.gpu.loop.Defer(func() { ms.gpu.shim.Destroy(cshim.TypeView, view) })
	}
	ms.oldViews = nil
}

// update reports false if the ring has no room for the picture.
func (ms *movies) update(t frame.Transfer, id MovieID, picture *Picture) (shown bool, err error) {
	mv := ms.Get(uint64(id))
	var planes [3]Bitmap
	for i, p := range [...]Plane{picture.Y, picture.U, picture.V} {
		planes[i] = Bitmap{Pixels: p.Samples, Stride: p.Stride, Width: mv.planes[i].Width, Height: mv.planes[i].Height, Layout: R8}
		err = cmp.Or(err, planes[i].check())
	}
	if err != nil {
		return false, err
	}
	if t.Room(ms.planeAlignment()) < mv.bytes {
		ms.dropped++
		return false, nil
	}
	if ms.mu.outside(func() { err = ms.showPicture(t, mv, &planes) }); err == nil && !mv.info.Ready {
		mv.info.Ready, ms.begun = true, append(ms.begun, id)
	}
	if err == nil && mv.twin != nil {
		ms.fillTwin(t, mv)
	}
	return err == nil, err
}

func (ms *movies) end(submitted bool) {
	for _, id := range ms.begun {
		if mv := ms.Get(uint64(id)); mv != nil {
			mv.info.Ready = submitted
		}
	}
	ms.begun = ms.begun[:0]
	for _, mv := range ms.All() {
		ms.endMove(mv, submitted)
	}
	ms.releaseOldViews()
}

func (ms *movies) showPicture(t frame.Transfer, mv *movie, planes *[3]Bitmap) error {
	staging, err := t.Stage(mv.bytes, ms.planeAlignment())
	if err != nil {
		return err
	}
	for i, p := range mv.planes {
		planes[i].convert(staging.Bytes[p.Offset:][:p.Width*p.Height], 0, copyPixels, 1)
	}
	if mv.info.Converted {
		return t.CopyToImage(mv.images[0], staging, mv.planes[:], frame.AnyShader)
	}
	for i, image := range mv.images {
		err = cmp.Or(err, t.CopyToImage(image, staging, mv.planes[i:i+1], frame.AnyShader))
	}
	return err
}

// reserve returns how much of this frame's ring loads must leave for
// pictures. If that would starve the loads, the two take turns.
func (ms *movies) reserve(frames uint64) uint64 {
	ring := ms.gpu.loop.Config().StagingSize
	reserve := ms.bytes + uint64(ms.Len())*ms.planeAlignment()
	if reserve <= ring/4*3 {
		return reserve
	}
	return ring * (frames % 2)
}

func (ms *movies) add(desc *MovieDesc) (MovieID, error) {
	mv := movie{desc: *desc}
	var err error
	if ms.mu.outside(func() { err = ms.create(&mv, vma.Placement{}) }); err != nil {
		ms.release(&mv)
		return 0, err
	}
	id, stored := ms.Add()
	*stored = mv
	ms.bytes += mv.bytes
	return MovieID(id), nil
}

func (ms *movies) remove(id MovieID) {
	mv := ms.Get(uint64(id))
	ms.release(mv)
	ms.bytes -= mv.bytes
	ms.Remove(uint64(id))
}

func (ms *movies) release(mv *movie) {
	ms.dropTwin(mv)
	ms.dropView(mv)
	ms.releaseOldViews()
	for _, image := range mv.images {
		if image != 0 {
			ms.gpu.releaseImage(image)
		}
	}
}

func (ms *movies) removeAll() {
	for id := range ms.All() {
		ms.remove(MovieID(id))
	}
}

func (ms *movies) close() {
	ms.gpu.loop.Defer(func() {
		for _, c := range ms.conversions {
			ms.gpu.shim.Destroy(cshim.TypeSampler, c.sampler)
			ms.gpu.shim.Destroy(cshim.TypeConversion, c.object)
		}
	})
}
