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

// MovieID is a generational handle to a movie. The zero MovieID is invalid.
type MovieID uint64

// MovieDesc describes 4:2:0 video. Name, Width and Height are required.
type MovieDesc struct {
	Name          string
	Width, Height int
	Matrix        Matrix
	// FullRange has samples from 0 to 255, instead of 16 to 235 or 240.
	FullRange bool
	// Planes asks for three planes even where the device could convert, so
	// that one shader serves every device.
	Planes bool
}

// MovieInfo says how to sample a movie. Its images are in
// vk.ImageLayoutShaderReadOnlyOptimal, and take no bindless slot.
type MovieInfo struct {
	// Ready is false until the first picture; do not sample before then.
	Ready bool
	// Converted says that Views[0] with Sampler gives RGB. Sampler must then be
	// an immutable sampler of the set layout, and the descriptor can take
	// three from its pool. Otherwise the Views are Y, Cb and Cr, each in red.
	Converted bool
	Views     [3]vk.ImageView
	// Sampler lasts until the manager closes.
	Sampler vk.Sampler
	// ToRGB has the rows that turn (Y, Cb, Cr, 1) into R, G and B. It is the
	// identity if Converted.
	ToRGB [3][4]float32
}

// Plane is one plane of a picture, a byte a sample.
type Plane struct {
	Samples []byte
	// Stride is the distance between rows, if they are not tightly packed.
	Stride int
}

// Picture is a video frame. U (Cb) and V (Cr) have half the width and height,
// rounded up.
type Picture struct{ Y, U, V Plane }

type movies struct {
	handle.Table[movie]
	conversions map[encoding]conversion
	bytes       uint64 // the staging for one picture of each
}

type movie struct {
	name   string
	info   MovieInfo
	images [3]vma.Image    // only the first if converted
	planes [3]frame.Region // with their offsets in staging
	bytes  uint64
}

func (m *Manager) planeAlignment() uint64 {
	return upload.Alignment(1, m.shim.Limits.CopyOffsetAlignment)
}

// CreateMovie creates a movie, whose pictures must fit in the staging ring. It
// is converted if the device can do that and both sides are even.
func (m *Manager) CreateMovie(desc MovieDesc) (MovieID, error) {
	mv := movie{name: desc.Name}
	if err := m.createMovie(&desc, &mv); err != nil {
		m.releaseMovie(&mv)
		return 0, namedError("create movie", desc.Name, err)
	}
	id, stored := m.movies.Add()
	*stored = mv
	m.movies.bytes += mv.bytes
	return MovieID(id), nil
}

func (m *Manager) createMovie(desc *MovieDesc, mv *movie) error {
	if err := m.checkNew(desc.Name); err != nil {
		return err
	}
	if most := m.shim.Limits.MaxImageSide; desc.Matrix > BT709 || min(desc.Width, desc.Height) < 1 || max(desc.Width, desc.Height) > most {
		return fault.Invalid("the matrix is unknown, or %dx%d is not from 1 to %d a side", desc.Width, desc.Height, most)
	}
	for i := range mv.planes {
		p := frame.Region{Width: desc.Width, Height: desc.Height, Offset: mv.bytes + upload.Padding(mv.bytes, m.planeAlignment())}
		if i > 0 {
			p.Width, p.Height = (p.Width+1)/2, (p.Height+1)/2
		}
		mv.planes[i], mv.bytes = p, p.Offset+uint64(p.Width*p.Height)
	}
	if ring := m.loop.Config().StagingSize; mv.bytes > ring {
		return fault.Invalid("a picture of %v does not fit in the staging ring of %v", fault.Bytes(mv.bytes), fault.Bytes(ring))
	}

	const needed = vk.FormatFeatureSampledImageBit | vk.FormatFeatureTransferDstBit | vk.FormatFeatureSampledImageFilterLinearBit |
		vk.FormatFeatureSampledImageYcbcrConversionLinearFilterBit
	e := encoding{desc.Matrix, desc.FullRange}
	if !desc.Planes && (desc.Width|desc.Height)&1 == 0 && m.allocator.Device().Features.Has(vma.YCbCr) && m.formatHas(vk.Format(format.Planar420), needed) {
		return m.createConverted(mv, e)
	}
	return m.createPlanes(mv, e)
}

func (mv *movie) imageDesc(plane int, f vk.Format) vma.ImageDesc {
	p := &mv.planes[plane]
	return vma.ImageDesc{Name: mv.name, Format: f, Width: p.Width, Height: p.Height, Usage: vma.ImageSampled | vma.ImageTransferDst}
}

func (m *Manager) createPlanes(mv *movie, e encoding) error {
	for i := range mv.images {
		c, err := m.createImage(mv.imageDesc(i, vk.FormatR8Unorm))
		if err != nil {
			return err
		}
		mv.images[i], mv.info.Views[i] = c.image, cshim.As[vk.ImageView](c.view)
	}
	sampler, err := m.sampler(samplerDesc(vma.Linear, vma.Clamp))
	mv.info.Sampler, mv.info.ToRGB = cshim.As[vk.Sampler](sampler), e.toRGB()
	return err
}

func (m *Manager) createConverted(mv *movie, e encoding) error {
	c, err := m.conversion(e)
	if err != nil {
		return err
	}
	if mv.images[0], err = m.allocator.CreateImage(mv.imageDesc(0, vk.Format(format.Planar420))); err != nil {
		return err
	}
	image, err := m.allocator.Image(mv.images[0])
	if err != nil {
		return err
	}
	view, err := m.shim.CreateView(cshim.ViewInfo{
		Image: cshim.Raw(image.Image), Conversion: c.object, Format: int32(format.Planar420),
		Type: uint32(vk.ImageViewType2d), Aspect: uint32(format.Color), Levels: 1, Layers: 1,
	}, mv.name)
	mv.info = MovieInfo{
		Converted: true, Views: [3]vk.ImageView{cshim.As[vk.ImageView](view)}, Sampler: cshim.As[vk.Sampler](c.sampler),
		ToRGB: [3][4]float32{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}},
	}
	for i := range mv.planes {
		mv.planes[i].Aspect = vk.ImageAspectFlags(format.Plane0) << i
	}
	return err
}

// Movie says how to sample a movie at this point of the recording.
func (m *Manager) Movie(id MovieID) (MovieInfo, error) {
	mv := m.movies.Get(uint64(id))
	if mv == nil {
		return MovieInfo{}, m.missing("movie")
	}
	info := mv.info
	info.Ready = m.loop.ImageUse(mv.images[0]) != 0
	return info, nil
}

// UpdateMovie copies a picture in, for the draws after this point. If the
// frame's staging ring has no room, it drops and counts the picture, leaves the
// last one showing, and reports false.
func (m *Manager) UpdateMovie(t frame.Transfer, id MovieID, picture Picture) (shown bool, err error) {
	mv := m.movies.Get(uint64(id))
	if mv == nil {
		return false, m.missing("update movie")
	}
	var planes [3]Bitmap
	for i, p := range [...]Plane{picture.Y, picture.U, picture.V} {
		planes[i] = Bitmap{Pixels: p.Samples, Stride: p.Stride, Width: mv.planes[i].Width, Height: mv.planes[i].Height, Layout: R8}
		err = cmp.Or(err, planes[i].check())
	}
	if err = cmp.Or(err, m.enter(t)); err == nil {
		if t.Room(m.planeAlignment()) < mv.bytes {
			m.counters.droppedPictures++
			return false, nil
		}
		err = m.showPicture(t, mv, &planes)
	}
	return err == nil, namedError("update movie", mv.name, err)
}

func (m *Manager) showPicture(t frame.Transfer, mv *movie, planes *[3]Bitmap) error {
	staging, err := t.Stage(mv.bytes, m.planeAlignment())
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

// movieReserve returns how much of this frame's ring loads must leave for
// pictures. If that would starve the loads, the two take turns.
func (m *Manager) movieReserve() uint64 {
	ring := m.loop.Config().StagingSize
	reserve := m.movies.bytes + uint64(m.movies.Len())*m.planeAlignment()
	if reserve <= ring/4*3 {
		return reserve
	}
	return ring * (m.age % 2)
}

// ReleaseMovie ends a MovieID at once. Its images go when the GPU is done.
func (m *Manager) ReleaseMovie(id MovieID) error {
	mv := m.movies.Get(uint64(id))
	if mv == nil {
		return m.missing("release movie")
	}
	m.releaseMovie(mv)
	m.movies.bytes -= mv.bytes
	m.movies.Remove(uint64(id))
	return nil
}

func (m *Manager) releaseMovie(mv *movie) {
	if mv.info.Converted {
		view := cshim.Raw(mv.info.Views[0])
		m.loop.Defer(func() { m.shim.Destroy(cshim.TypeView, view) })
	}
	for _, image := range mv.images {
		if image != 0 {
			m.releaseOwned(image)
		}
	}
}

func (m *Manager) closeMovies() {
	for id := range m.movies.All() {
		_ = m.ReleaseMovie(MovieID(id)) // it is live
	}
	m.loop.Defer(func() {
		for _, c := range m.movies.conversions {
			m.shim.Destroy(cshim.TypeSampler, c.sampler)
			m.shim.Destroy(cshim.TypeConversion, c.object)
		}
	})
}
