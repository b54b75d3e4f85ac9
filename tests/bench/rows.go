package main

import "github.com/vkdepot/vkdepot/texture"

// row is one comparison.
type row struct {
	name    string
	target  float64 // the most that ours should take, as a multiple of the baseline
	ops     int     // operations in each of a side's n
	prepare func(*bench) (ours, base side)
}

var rows = []row{
	{"buffer", 1.25, 1, buffers},
	{"buffer-batch", 1.0, batchSize, batches},
	{"image", 1.15, 1, images},
	{"suballoc", 0.2, 1, suballocations},
	{"orphan", 0.3, orphansAFrame, orphans},
	{"ring", 1.5, slicesAFrame, ring},
	{"bindless", 0.5, lookupsAFrame, bindless},
	{"upload", 1.15, 1, upload},
	{"convert24", 2.0, 1, convert(texture.BGR24)},
	{"convert16", 2.0, 1, convert(texture.A1R5G5B5)},
	{"frame", 1.2, 1, emptyFrames},
	{"evict-scale", 1.5, 1, func(b *bench) (side, side) { return evictions(b, b.mostTextures), evictions(b, 1000) }},
	{"collect-scale", 1.5, 1, func(b *bench) (side, side) { return collections(b, mostWaiting), collections(b, 1000) }},
}
