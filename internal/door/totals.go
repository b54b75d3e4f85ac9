package door

// LoopTotals and TextureTotals take a *frame.Loop and a *texture.Manager. They are the
// few statistics that each frame needs, without the cost of gathering the rest.
var (
	LoopTotals    func(loop any) (frames, uploadedBytes uint64)
	TextureTotals func(manager any) (uploads, evictions uint64)
)
