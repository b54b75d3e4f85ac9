// Package load reads textures' bytes into staging memory. A job goes in, and
// parts or an error come out. It knows nothing of why a job was asked for, or of
// what becomes of the parts.
//
// A job takes a scarce thing only when it can use it, and never all there is of
// it, so that a source which stalls holds up no other.
package load

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/internal/format"
	"github.com/vkdepot/vkdepot/internal/upload"
	"github.com/vkdepot/vkdepot/texture/internal/reduce"
)

// Source is what a job reads. It gets one call at a time.
type Source interface {
	Open() error
	reduce.Source
	// Drained follows a worker's last read, for what is better not left to Close.
	Drained()
	// Close ends the job, whether or not it was opened, and comes on the
	// loader's goroutine. The Job may then be used again.
	Close()
}

// Selection is the part of a source that a job reads.
type Selection struct {
	Format format.Format
	// Shape is of all that the source has.
	Shape upload.Shape
	// Level is the first level to give, and Levels how many. One that the
	// source lacks is reduced from the source's first.
	Level, Levels int
}

// Part is some of a job's bytes, with where they go. Its levels count from the
// first that was selected. It lasts until the loader's next call.
type Part struct {
	Staging frame.Slice
	Regions []frame.Region
	Last    bool // an upload gives only this, once it is done
}

// Wait is why a job has nothing to give yet.
type Wait uint8

// The waits.
const (
	Ready      Wait = iota
	ForWorker       // a worker has it, or will
	ForStaging      // the frame's staging, or the workers', is used up
	ForQueue        // its upload is on the GPU
	ForMemory       // other slow sources take up the load memory
)

// Job is a source on its way into staging memory.
type Job struct {
	source Source
	slow   bool
	rank   int // guarded by the workers' lock, as is state
	state  state

	ended, hasGiven bool
	isOut           bool // with the workers, which then own all the fields below

	opened bool
	err    error
	charge uint64 // against the load memory

	shape   upload.Shape // of the selection
	level   int
	cost    uint64 // the bytes read for each byte given
	reduces bool
	reducer reduce.Reducer
	cursor  upload.Cursor
	pieces  []upload.Piece // planned and not yet given
	staged  staging

	via    *frame.Upload // or nil, if the parts are given to the caller
	isSent bool          // all has gone there
}

// step opens the source, or fills the job's own staging.
func (j *Job) step() {
	if !j.opened {
		j.err, j.opened = j.source.Open(), true
	} else if j.err = j.read(); j.shape.Done(j.cursor) {
		j.source.Drained()
	}
}

// fill has the source write the planned pieces straight into staging memory.
func (j *Job) fill(staging []byte) (err error) {
	for i := 0; i < len(j.pieces) && err == nil; i++ {
		p := &j.pieces[i]
		if dst := staging[p.Offset : p.Offset+p.Size : p.Offset+p.Size]; j.reduces {
			err = j.reducer.Read(dst, p.From.Layer, p.From.Offset)
		} else {
			err = j.source.Read(dst, j.level+p.From.Level, p.From.Layer, p.From.Offset)
		}
	}
	return err
}

// plan picks the next pieces that fit in room bytes, and returns their size.
func (j *Job) plan(room, alignment uint64) (size uint64) {
	j.pieces, size = j.shape.Plan(j.pieces[:0], &j.cursor, room, alignment)
	return size
}

// regions appends where the planned pieces go.
func (j *Job) regions(to []frame.Region) []frame.Region {
	for _, p := range j.pieces {
		to = append(to, frame.Region{
			Level: p.From.Level, Layer: p.From.Layer, X: p.X, Y: p.Y, Z: p.Z,
			Width: p.Width, Height: p.Height, Depth: p.Depth, Offset: p.Offset,
		})
	}
	return to
}

func (j *Job) choose(s Selection) {
	j.shape, j.level, j.cost = s.Shape, s.Level, 1
	j.shape.Levels = s.Levels
	for _, side := range [...]*int{&j.shape.Width, &j.shape.Height, &j.shape.Depth} {
		*side = format.LevelSide(*side, s.Level)
	}
	if j.reduces = s.Level >= s.Shape.Levels; j.reduces {
		j.reducer.Start(j.source, s.Format, s.Shape.Width, s.Shape.Height, s.Level)
		j.cost = s.Shape.Size() / j.shape.Size()
	}
}

func (j *Job) rowBytes() uint64 {
	columns, _ := j.shape.Format.Blocks(j.shape.Width, j.shape.Height)
	return uint64(columns * j.shape.Format.BlockBytes)
}
