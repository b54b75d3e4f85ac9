package load

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/vkdepot/vkdepot/frame"
)

// staging is memory that a job holds beyond one round: the loop's, or the
// uploader's for a job that has an upload.
type staging struct {
	bytes    []byte
	reserved frame.Reservation
	uploaded frame.Staged
}

// Send has a job's parts go to an upload and not to the caller. It follows
// Select, and the job owns the upload from here on.
func (l *Loader) Send(j *Job, to *frame.Upload) {
	j.via = to
	_, height, depth := to.Granularity()
	j.shape.Grain.Rows, j.shape.Grain.Slices = cmp.Or(height/j.shape.Format.BlockHeight, math.MaxInt), cmp.Or(depth, math.MaxInt)
	if j.shape.Unit(0) > l.loop.Config().UploadSize/4 {
		j.shape.Grain.Rows = 0 // which sends it to the loop's queue, where any piece will do
	}
}

// stage plans a job's next pieces within room, or the least that its queue takes,
// and gets them staging. It reports false if there is none for now.
func (l *Loader) stage(j *Job, room, alignment uint64) (ok bool, err error) {
	cursor := j.cursor
	if j.via != nil && room > 0 {
		room = max(room, j.shape.Unit(cursor.Level))
	}
	size := j.plan(room, alignment)
	switch s := &j.staged; {
	case size == 0:
		return false, nil
	case j.via == nil:
		s.reserved, err = l.loop.Reserve(size, alignment)
		s.bytes = s.reserved.Bytes
	default:
		if s.uploaded, err = l.loop.Uploader().TryStage(size, alignment); errors.Is(err, frame.ErrBacklog) {
			j.cursor = cursor
			return false, nil
		}
		s.bytes = s.uploaded.Bytes
	}
	l.staged += uint64(len(j.staged.bytes))
	return err == nil, err
}

// unstage frees a job's staging, once any submission that copies from it is done.
func (l *Loader) unstage(j *Job) {
	l.staged -= uint64(len(j.staged.bytes))
	if l.loop.Unreserve(j.staged.reserved); j.staged.uploaded.Bytes != nil {
		l.loop.Uploader().Unstage(j.staged.uploaded)
	}
	j.staged = staging{}
}

// give hands on the staging that a job has filled.
func (l *Loader) give(j *Job) Part {
	defer l.unstage(j)
	if j.via == nil {
		return l.part(j, j.staged.reserved.Slice)
	}
	j.hasGiven, j.isSent = true, j.shape.Done(j.cursor)
	return Part{}
}

// read fills a job's staging. An upload gets it at once, also from a worker, since
// others may wait for that memory while no frame comes to collect it.
func (j *Job) read() error {
	err := j.fill(j.staged.bytes)
	if err != nil || j.via == nil {
		return err
	}
	if err = j.via.CopyToImage(j.staged.uploaded, j.regions(nil)); err == nil && j.shape.Done(j.cursor) {
		err = j.via.Finish(frame.CopyDestination)
	}
	return err
}

// arrive gives the last part of a job that has sent all, once the GPU has copied it.
func (l *Loader) arrive(j *Job) (Part, Wait, error) {
	if !j.via.Done() {
		return Part{}, ForQueue, nil
	}
	return Part{Last: true}, Ready, j.via.Wait(context.Background())
}
