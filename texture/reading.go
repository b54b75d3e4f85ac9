package texture

import (
	"slices"

	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/texture/internal/load"
	"github.com/vkdepot/vkdepot/texture/internal/plan"
)

// reading is a load: a job of the loader's, and the source that it reads.
type reading struct {
	job   load.Job
	loads *loads
	tex   *texture
	class plan.Class

	slow, wasUrgent bool

	// A worker sets these as it opens the source.
	source  Source
	reader  Reader
	desc    Desc
	shape   upload.Shape
	version uint64

	form     *form // once the plan has granted a level
	level    int
	selected bool
}

func (rd *reading) Open() (err error) {
	if rd.loads.r.forms.streaming {
		rd.version = versionOf(rd.source)
	}
	if rd.reader, err = open(rd.source, rd.loads.r.gpu.samples); err == nil {
		rd.desc = rd.reader.Desc().withDefaults()
		rd.shape, err = rd.desc.shape()
	}
	return err
}

func (rd *reading) Read(dst []byte, level, layer int, offset uint64) error {
	return rd.reader.Read(dst, level, layer, offset)
}

// Drained closes a file, which takes a system call and can wait for a disk.
func (rd *reading) Drained() {
	if file, ok := rd.reader.(*fileReader); ok {
		file.Close()
	}
}

func (rd *reading) Close() {
	if rd.reader != nil {
		rd.reader.Close()
	}
	rd.source, rd.reader, rd.form, rd.selected, rd.wasUrgent = nil, nil, nil, false, false
	l := rd.loads
	if l.cancelled = slices.DeleteFunc(l.cancelled, func(c cancelled) bool { return c.reading == rd }); len(l.spare) < places {
		l.spare = append(l.spare, rd)
	}
}

// selection returns what to read for an image at the granted level, if the old
// one has the levels from kept on. A generated chain needs only its first.
func (rd *reading) selection(kept int) load.Selection {
	s := load.Selection{Format: format.Format(rd.desc.Format), Shape: rd.shape, Level: rd.level, Levels: 1}
	if rd.form.chain.Stored {
		s.Levels = min(kept, rd.form.Stored) - rd.level
	}
	return s
}
