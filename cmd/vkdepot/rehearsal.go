package main

import (
	"context"

	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// rehearsed returns a source that is read through once before it gives its
// first byte. A file that goes wrong near its end is then refused before its
// image has been filled, which on a software driver takes the host's memory.
// What the device cannot hold is never read, so that refusal stays quick.
func rehearsed(ctx context.Context, source texture.Source) texture.Source {
	return decorated(source, func(r texture.Reader) texture.Reader { return &rehearsal{Reader: r, ctx: ctx} })
}

type rehearsal struct {
	texture.Reader
	ctx    context.Context
	isDone bool
}

func (r *rehearsal) Read(dst []byte, level, layer int, offset uint64) error {
	if !r.isDone {
		if err := r.readThrough(); err != nil {
			return err
		}
		r.isDone = true
	}
	return r.Reader.Read(dst, level, layer, offset)
}

func (r *rehearsal) readThrough() error {
	desc := r.Desc()
	format, err := vma.DescribeFormat(desc.Format)
	if err != nil {
		return err
	}
	scratch := make([]byte, format.BlockBytes<<14)
	for level := range desc.Levels {
		blocks := func(texels, each int) int { return (max(texels>>level, 1) + each - 1) / each }
		size := blocks(desc.Width, format.BlockWidth) * blocks(desc.Height, format.BlockHeight) * blocks(desc.Depth, 1) * format.BlockBytes
		for layer := range desc.Layers {
			for at := 0; at < size; at += len(scratch) {
				if err := r.ctx.Err(); err != nil {
					return err
				}
				if err := r.Reader.Read(scratch[:min(len(scratch), size-at)], level, layer, uint64(at)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
