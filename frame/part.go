package frame

import (
	"github.com/vkdepot/vkdepot/internal/fault"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/vma"
)

// Part is some levels and layers of an image. The zero Part is the first level
// of the first layer. Levels and Layers default to 1, and may be vma.All.
type Part struct {
	Level, Levels int
	Layer, Layers int
}

var everything = Part{Levels: vma.All, Layers: vma.All}

func (im *target) all() Part { return Part{0, im.Levels, 0, im.Layers} }

// part fills in a part's defaults, and checks it.
func (im *target) part(p Part) (Part, error) {
	p.Levels, p.Layers = format.Count(p.Levels, 1, im.Levels-p.Level), format.Count(p.Layers, 1, im.Layers-p.Layer)
	switch {
	case p.Level < 0 || p.Level >= im.Levels:
		return p, fault.Invalid("it has %d levels, so no level %d", im.Levels, p.Level)
	case p.Levels < 1 || p.Levels > im.Levels-p.Level:
		return p, fault.Invalid("it has %d levels, so not %d from level %d", im.Levels, p.Levels, p.Level)
	case p.Layer < 0 || p.Layers < 1 || p.Layers > im.Layers-p.Layer:
		return p, fault.Invalid("it has %d layers, so not %d from layer %d", im.Layers, p.Layers, p.Layer)
	}
	return p, nil
}

func (p Part) overlaps(q Part) bool {
	return p.Level < q.Level+q.Levels && q.Level < p.Level+p.Levels && p.Layer < q.Layer+q.Layers && q.Layer < p.Layer+p.Layers
}

// ImageUse returns the use that all of an image is ready for at this point of
// the recording. It is zero if any part has no contents, or if the parts have
// different layouts. [Use.Layout] gives the layout.
func (l *Loop) ImageUse(image vma.Image) Use {
	l.seeArrivals()
	e := l.layouts.get(image)
	if e.isSplit {
		return l.PartUse(image, everything)
	}
	if e.discarded {
		return 0
	}
	return e.use
}

// PartUse is ImageUse for a part. It is zero for one that the image lacks.
func (l *Loop) PartUse(image vma.Image, part Part) Use {
	im, err := l.resolveImage(image)
	if err == nil {
		part, err = im.part(part)
	}
	if err != nil {
		return 0
	}
	l.seeArrivals()
	common, last := ^Use(0), Use(0)
	l.layouts.runs(&im, part, func(_ Part, s state) {
		if common &= s.use; !s.hasContents() || last != 0 && last.Layout() != s.use.Layout() {
			common = 0
		}
		last = s.use
	})
	if common.Layout() != last.Layout() {
		return 0
	}
	return common
}

func (l *Loop) hasContents(im *target, p Part) bool {
	all := true
	l.layouts.runs(im, p, func(_ Part, s state) { all = all && s.hasContents() })
	return all
}
