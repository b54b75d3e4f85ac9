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
	{"buffer", 1.1, 1, buffers},
	{"buffer-batch", 1.0, batchSize, batches},
	{"buffer-threads", 0.7, 2, bufferThreads},
	{"resolve-contended", 1.3, resolvesAFrame, contendedResolves},
	{"image", 1.15, 1, images},
	{"suballoc", 0.2, 1, suballocations},
	{"suballoc-virtual", 0.7, 1, unsharedPages},
	{"virtual", 0.45, 1, virtualRanges},
	{"orphan", 0.3, orphansAFrame, orphans},
	{"ring", 1.5, slicesAFrame, ring},
	{"ring-alloc", 1.5, slicesAFrame, ringAlloc},
	{"bindless", 0.5, lookupsAFrame, bindless},
	{"upload", 1.0, 1, upload},
	{"convert24", 2.0, 1, convert(texture.BGR24)},
	{"convert16", 2.0, 1, convert(texture.A1R5G5B5)},
	{"load", 1.2, 1, loads},
	{"preload", 1.15, 1, preloads},
	{"hitch", 0.25, 1, hitches},
	{"frame", 1.2, 1, emptyFrames},
	{"evict-scale", 1.5, 1, func(b *bench) (side, side) { return evictions(b, b.mostTextures), evictions(b, 1000) }},
	{"collect-scale", 1.5, 1, func(b *bench) (side, side) { return collections(b, mostWaiting), collections(b, 1000) }},
	{"stream-scale", 1.5, 1, streamScale},
	{"feedback", noTarget, 1, feedbackCost},
}
