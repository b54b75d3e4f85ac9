package texture

import (
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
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
	Siting Siting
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
	// ChromaOffset is what to add to the coordinates at which Cb and Cr are sampled,
	// for the movie's Siting. It is zero if Converted.
	ChromaOffset [2]float32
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

// CreateMovie creates a movie, whose pictures must fit in the staging ring. It
// is converted if the device can do that at its Siting, and both sides are even.
func (m *Manager) CreateMovie(desc MovieDesc) (id MovieID, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err = m.checkNew(desc.Name); err == nil {
		id, err = m.movies.add(&desc)
	}
	return id, namedError("create movie", desc.Name, err)
}

// withMovie is with for a movie.
func (m *Manager) withMovie(op string, id MovieID, do func(*movie) error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	mv := m.movies.Get(uint64(id))
	if mv == nil {
		return m.missing(op)
	}
	name := mv.desc.Name
	return namedError(op, name, do(mv))
}

// Movie says how to sample a movie at this point of the recording. The views last
// until the movie is released. With frame.Config.FollowMoves, ask again in each frame
// whose [frame.Frame.Moved] lists any image.
func (m *Manager) Movie(id MovieID) (info MovieInfo, err error) {
	err = m.withMovie("movie", id, func(mv *movie) error {
		mv.isLent = true
		err := m.movies.resolve(mv)
		if err == nil {
			info = mv.info
		}
		return err
	})
	return info, err
}

// UpdateMovie copies a picture in, for the draws after this point. If the
// frame's staging ring has no room, it drops and counts the picture, leaves the
// last one showing, and reports false.
func (m *Manager) UpdateMovie(t frame.Transfer, id MovieID, picture Picture) (shown bool, err error) {
	err = m.withMovie("update movie", id, func(*movie) (err error) {
		if err = m.enter(t); err == nil {
			shown, err = m.movies.update(t, id, &picture)
		}
		return err
	})
	return shown, err
}

// ReleaseMovie ends a MovieID at once. Its images go when the GPU is done.
func (m *Manager) ReleaseMovie(id MovieID) error {
	return m.withMovie("release movie", id, func(*movie) error {
		m.movies.remove(id)
		return nil
	})
}
