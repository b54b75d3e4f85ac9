package main

// #include "bridge.h"
import "C"

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/texture"
)

//export vkdepot_create_movie
func vkdepot_create_movie(h C.vkdepot_context, desc *C.const_movie_desc, out *C.vkdepot_movie) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		need(out, "movie")
		desc := input(desc, "desc")
		d.checkReserved("desc", desc.reserved|desc.reserved2)
		movie, err := d.Textures().CreateMovie(texture.MovieDesc{
			Name: text(desc.name, "name"), Width: int(desc.width), Height: int(desc.height),
			Matrix: enum[texture.Matrix](desc.matrix), FullRange: desc.full_range != 0, Planes: desc.planes != 0,
			Siting: enum[texture.Siting](desc.siting),
		})
		return give(out, movie, err)
	})
}

//export vkdepot_release_movie
func vkdepot_release_movie(h C.vkdepot_context, movie C.vkdepot_movie) C.vkdepot_result {
	return exclusive(h, func(d *depot) error { return d.Textures().ReleaseMovie(texture.MovieID(movie.id)) })
}

//export vkdepot_get_movie_info
func vkdepot_get_movie_info(h C.vkdepot_context, movie C.vkdepot_movie, info *C.vkdepot_movie_info) C.vkdepot_result {
	return exclusive(h, func(d *depot) error {
		out := outputTo(info, "info")
		m, err := d.Textures().Movie(texture.MovieID(movie.id))
		if err != nil {
			return err
		}
		info := C.vkdepot_movie_info{ready: boolean(m.Ready), converted: boolean(m.Converted), sampler: toC[C.VkSampler](m.Sampler)}
		for i, view := range m.Views {
			info.views[i] = toC[C.VkImageView](view)
		}
		copy(bytesOf(&info.to_rgb), bytesOf(&m.ToRGB))
		copy(bytesOf(&info.chroma_offset), bytesOf(&m.ChromaOffset))
		out.set(info)
		return nil
	})
}

//export vkdepot_transfer_update_movie
func vkdepot_transfer_update_movie(h C.vkdepot_context, id C.vkdepot_transfer, movie C.vkdepot_movie, picture *C.const_picture, out *C.VkBool32) C.vkdepot_result {
	return inScope(h, id, func(d *depot, t frame.Transfer) error {
		p := input(picture, "picture")
		plane := func(i int) texture.Plane {
			return texture.Plane{Samples: bytesAt(p.samples[i], p.sizes[i], "samples"), Stride: int(p.strides[i])}
		}
		shown, err := d.Textures().UpdateMovie(t, texture.MovieID(movie.id), texture.Picture{Y: plane(0), U: plane(1), V: plane(2)})
		if err == nil {
			optional(out, boolean(shown))
		}
		return err
	})
}
