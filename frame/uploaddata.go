package frame

import (
	"cmp"
	"context"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/pixel"
	"github.com/vkdepot/vkdepot/vma"
)

// UploadBuffer is a whole upload of data that is at hand, in parts if it is
// large. It returns once all of data is staged, which may wait as Stage does.
// next is how frames will use the range.
func (u *Uploader) UploadBuffer(ctx context.Context, dst vma.Buffer, offset uint64, data []byte, next Use) (*Upload, error) {
	up, err := u.BeginBuffer(dst, offset, uint64(len(data)))
	if err != nil {
		return nil, err
	}
	return up.run(next, func() error {
		for len(data) > 0 {
			staged, err := u.stage(ctx, min(uint64(len(data)), u.partSize()), 0)
			if err != nil {
				return namedError("upload to", up.name, err)
			}
			n := pixel.Copy(staged.Bytes, data)
			if err := up.CopyToBuffer(staged, offset); err != nil {
				return err
			}
			data, offset = data[n:], offset+uint64(n)
		}
		return nil
	})
}

// UploadImage is UploadBuffer for a new image. The regions are as for
// [Transfer.UploadRegions]; nil means the first level of all layers, from data
// of exactly that size.
func (u *Uploader) UploadImage(ctx context.Context, dst vma.Image, data []byte, regions []Region, next Use) (*Upload, error) {
	up, err := u.BeginImage(dst)
	if err != nil {
		return nil, err
	}
	return up.run(next, func() error {
		isWhole := regions == nil
		if isWhole {
			regions = []Region{{Layers: vma.All}}
		}
		boxes, err := up.image.boxes(nil, regions, uint64(len(data)))
		if err == nil && isWhole && boxes[0].size() != uint64(len(data)) {
			err = fault.Invalid("the first level is %d bytes, not %d", boxes[0].size(), len(data))
		}
		if err != nil {
			return namedError("upload to", up.name, err)
		}
		for i := range boxes {
			if err := up.writeBox(ctx, &boxes[i], data); err != nil {
				return err
			}
		}
		return nil
	})
}

// partSize lets the GPU copy some parts while others are written.
func (u *Uploader) partSize() uint64 { return u.staging.limit / 4 }

// run keeps Close from unmapping the staging memory that write fills.
func (up *Upload) run(next Use, write func() error) (*Upload, error) {
	u := up.uploader
	if err := u.enter(); err != nil {
		return nil, namedError("upload to", up.name, err)
	}
	defer u.leave()
	err := namedError("upload to", up.name, up.checkNext(next))
	if err == nil {
		err = write()
	}
	if err == nil {
		err = up.Finish(next)
	}
	if err != nil {
		up.fail(ErrAbandoned)
		return nil, err
	}
	return up, nil
}

// cut is how much of a box goes into one part, in rows of blocks.
type cut struct{ layers, slices, rows int }

// cutOf picks the largest parts within the part size that keep to the queue's
// granularity. If even the least of those is more than all the staging, it gives
// the granularity up.
func (up *Upload) cutOf(b *box) cut {
	layers, slices := int(b.copy.Layers), int(b.copy.Depth)
	rows := int(b.rows) / (layers * slices)
	fit := int(up.uploader.partSize() / b.rowBytes) // in rows
	least := cut{1, min(cmp.Or(up.grain[2], slices), slices), min(cmp.Or(up.grain[1]/up.image.format.BlockHeight, rows), rows)}
	if uint64(least.slices*least.rows)*b.rowBytes > up.uploader.staging.limit {
		least = cut{1, 1, 1}
	}
	switch {
	case fit >= rows*slices:
		return cut{fit / (rows * slices), slices, rows}
	case fit >= rows*least.slices:
		return cut{1, fit / rows / least.slices * least.slices, rows}
	}
	return cut{1, least.slices, max(fit/least.slices/least.rows, 1) * least.rows}
}

func (up *Upload) writeBox(ctx context.Context, b *box, data []byte) error {
	layers, slices := int(b.copy.Layers), int(b.copy.Depth)
	rows, step := int(b.rows)/(layers*slices), up.cutOf(b)
	for layer := 0; layer < layers; layer += step.layers {
		for z := 0; z < slices; z += step.slices {
			for y := 0; y < rows; y += step.rows {
				size := cut{min(step.layers, layers-layer), min(step.slices, slices-z), min(step.rows, rows-y)}
				if err := up.writePart(ctx, b, data, cut{layer, z, y}, size); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (up *Upload) writePart(ctx context.Context, b *box, data []byte, from, size cut) error {
	u, c := up.uploader, &b.copy
	staged, err := u.stage(ctx, uint64(size.layers*size.slices*size.rows)*b.rowBytes, u.loop.alignment(b.blockBytes))
	if err != nil {
		return namedError("upload to", up.name, err)
	}
	rows, to := int(b.rows)/int(c.Layers*c.Depth), staged.Bytes
	for layer := from.layers; layer < from.layers+size.layers; layer++ {
		for z := from.slices; z < from.slices+size.slices; z++ {
			first := uint64((layer*int(c.Depth)+z)*rows + from.rows)
			to = to[b.pack(to, data, first, uint64(size.rows)):]
		}
	}
	height := up.image.format.BlockHeight
	return up.CopyToImage(staged, []Region{{
		Level: int(c.Level), Layer: int(c.Layer) + from.layers, Layers: size.layers, Aspect: vk.ImageAspectFlags(c.Aspect),
		X: int(c.X), Y: int(c.Y) + from.rows*height, Z: int(c.Z) + from.slices,
		Width: int(c.Width), Height: min(size.rows*height, int(c.Height)-from.rows*height), Depth: size.slices,
	}})
}
