package texture

import (
	"errors"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/vma"
)

// load is a texture on its way from its source to its image.
type load struct {
	tex    *texture // nil if the load was ended while a worker had it
	isSlow bool
	isBusy bool   // a worker has it, and with it all the fields below
	charge uint64 // against Config.LoadMemory

	source     Source
	samples    func(vk.Format) bool
	reader     Reader
	err        error
	desc       Desc
	shape      upload.Shape
	need       uint64 // the image's bytes
	isMeasured bool   // or else need is an estimate
	cursor     upload.Cursor
	pieces     []upload.Piece // planned and not yet recorded
	staged     frame.Reservation
}

func (m *Manager) startLoad(tex *texture) *load {
	l := &m.loader
	if len(l.spare) == 0 {
		l.spare = append(l.spare, new(load))
	}
	ld := l.spare[len(l.spare)-1]
	l.spare = l.spare[:len(l.spare)-1]
	*ld = load{tex: tex, source: tex.source, samples: m.samples, isSlow: isSlow(tex.source), pieces: ld.pieces[:0]}
	tex.load = ld
	l.active++
	return ld
}

func (m *Manager) endLoad(tex *texture) {
	if ld := tex.load; ld != nil {
		tex.load, ld.tex = nil, nil
		m.loader.active--
		if !ld.isBusy {
			m.dispose(ld)
		}
	}
}

func (m *Manager) dispose(ld *load) {
	if ld.reader != nil {
		ld.reader.Close()
	}
	m.unstage(ld)
	m.loader.charged -= ld.charge
	*ld = load{pieces: ld.pieces}
	m.loader.spare = append(m.loader.spare, ld)
}

func (ld *load) open() {
	if ld.reader, ld.err = open(ld.source, ld.samples); ld.err != nil {
		return
	}
	ld.desc = ld.reader.Desc().withDefaults()
	if ld.shape, ld.err = ld.desc.shape(); ld.err == nil {
		ld.need = ld.shape.Size()
	}
}

func (m *Manager) alignment(ld *load) uint64 {
	return upload.Alignment(ld.shape.Format.BlockBytes, m.shim.Limits.CopyOffsetAlignment)
}

// plan picks the next pieces that fit in room bytes, and returns their size.
func (m *Manager) plan(ld *load, room uint64) (size uint64) {
	ld.pieces, size = ld.shape.Plan(ld.pieces[:0], &ld.cursor, room, m.alignment(ld))
	return size
}

// fill has the source write the planned pieces straight into staging memory.
func (ld *load) fill(staging []byte) error {
	for _, p := range ld.pieces {
		if err := ld.reader.Read(staging[p.Offset:p.Offset+p.Size:p.Offset+p.Size], p.From.Level, p.From.Layer, p.From.Offset); err != nil {
			return err
		}
	}
	return nil
}

// stream reads up to room bytes on this goroutine and records them. It returns
// how many it took.
func (m *Manager) stream(t frame.Transfer, ld *load, room uint64) (uint64, error) {
	size := m.plan(ld, room)
	if size == 0 {
		return 0, nil
	}
	staging, err := t.Stage(size, m.alignment(ld))
	if err == nil {
		err = ld.fill(staging.Bytes)
	}
	if err == nil {
		err = m.record(t, ld, staging)
	}
	return size, err
}

// record copies the planned pieces to the image. After the last of them the
// texture is resident, and the load is over.
func (m *Manager) record(t frame.Transfer, ld *load, staging frame.Slice) error {
	regions := m.loader.regions[:0]
	for _, p := range ld.pieces {
		regions = append(regions, frame.Region{
			Level: p.From.Level, Layer: p.From.Layer, X: p.X, Y: p.Y, Z: p.Z,
			Width: p.Width, Height: p.Height, Depth: p.Depth, Offset: p.Offset,
		})
	}
	m.loader.regions = regions

	tex := ld.tex
	if !ld.shape.Done(ld.cursor) {
		m.journal = append(m.journal, recorded{tex.id, tex.image, workPart})
		return t.CopyToImage(tex.image, staging, regions, frame.CopyDestination)
	}
	if err := write(t, tex.image, staging, regions, int(tex.levels) > ld.desc.Levels); err != nil {
		return err
	}
	m.journal = append(m.journal, recorded{tex.id, tex.image, workLastPart})
	m.endLoad(tex)
	tex.err = nil
	m.settle(tex)
	return nil
}

// write copies regions to an image, and leaves it for shaders to read.
func write(t frame.Transfer, image vma.Image, staging frame.Slice, regions []frame.Region, makeMips bool) error {
	if !makeMips {
		return t.CopyToImage(image, staging, regions, frame.AnyShader)
	}
	if err := t.CopyToImage(image, staging, regions, frame.CopyDestination); err != nil {
		return err
	}
	return t.GenerateMips(image, frame.AnyShader)
}

// fail ends a load. The texture is rejected if trying again cannot help, and
// otherwise its updates wait for the next try.
func (m *Manager) fail(tex *texture, err error) {
	m.unload(tex)
	tex.err = namedError("load", tex.name, err)
	if errors.Is(err, vma.ErrInvalid) || errors.Is(err, vma.ErrUnsupported) {
		m.cancelUpdates(tex)
		m.rejected.PushBack(&tex.state)
		m.log(tex, eventRejected, err)
	} else {
		m.log(tex, eventDropped, err)
	}
}
