package canvas

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/vkdepot/vkdepot/texture"
	"github.com/vkdepot/vkdepot/vma"
)

// Composition is a drawing whose textures need not be on the GPU together.
// What is drawn for different textures must not overlap, since they come in any order.
type Composition struct {
	// Textures may have the zero ID, for a place that is drawn without a picture.
	Textures []texture.ID
	// Draw is called once for each index of Textures, with the picture or with
	// the reason why it cannot be loaded.
	Draw func(b *Batch, index int, p Picture, failure error)
	// Under is drawn before all textures and Over after them. Either may be nil.
	Under, Over func(*Batch)
	// Tick, unless nil, is called before each frame.
	Tick func()
}

const (
	// window is how many textures are asked for at once: enough to keep the
	// workers busy, and few enough for their text to fit in the vertex ring.
	window = 32
	// shortageTries is how often a load may run out of memory.
	shortageTries = 4
	// stallFrames is far more frames than an eviction or a release takes.
	stallFrames = 1000

	minPause, maxPause = 200 * time.Microsecond, 20 * time.Millisecond
)

// Compose runs frames until each texture has been drawn or has failed.
func (c *Canvas) Compose(ctx context.Context, composition Composition) error {
	s := schedule{Composition: composition, window: window}
	for i := range s.Textures {
		s.queue = append(s.queue, request{index: i})
	}
	pause, stalled := minPause, 0
	for {
		if s.Tick != nil {
			s.Tick()
		}
		left, uploaded := len(s.queue), c.r.Loop().Stats().UploadedBytes
		if err := c.Frame(ctx, s.step); err != nil || len(s.queue) == 0 {
			return err
		}
		if len(s.queue) < left || c.r.Loop().Stats().UploadedBytes > uploaded {
			pause, stalled = minPause, 0
		} else if c.r.Textures().Stats().Loading > 0 {
			time.Sleep(pause) // frames would only take the processor from the workers
			pause = min(pause*3/2, maxPause)
		} else if stalled++; stalled == stallFrames {
			return fmt.Errorf("%d textures made no progress in %d frames", left, stallFrames)
		}
	}
}

type request struct {
	index     int
	isAsked   bool // or else a reason in its status is from an earlier try
	shortages int
}

// schedule is what is left of a composition.
type schedule struct {
	Composition
	queue  []request
	window int
}

// step draws those at the head of the queue that are ready.
func (s *schedule) step(b *Batch) error {
	if s.Under != nil {
		s.Under(b)
		s.Under = nil
	}
	head := s.queue[:min(s.window, len(s.queue))]
	var waiting, later []request
	for _, r := range head {
		id := s.Textures[r.index]
		if id == 0 {
			s.Draw(b, r.index, Picture{}, nil)
			continue
		}
		failure, err := r.failure(b, id)
		if err != nil {
			return err
		}
		if isShortage(failure) && r.shortages+1 < shortageTries {
			// It may fit once the others can be evicted.
			later, s.window = append(later, request{index: r.index, shortages: r.shortages + 1}), 1
			continue
		}
		var p Picture
		if failure == nil {
			if p, err = b.Lookup(id); err != nil {
				return err
			}
		}
		if r.isAsked = true; p.Ready || failure != nil {
			s.Draw(b, r.index, p, failure)
		} else {
			waiting = append(waiting, r)
		}
	}
	s.queue = s.queue[len(head)-len(waiting):]
	copy(s.queue, waiting)
	if s.queue = append(s.queue, later...); len(s.queue) == 0 && s.Over != nil {
		s.Over(b)
	}
	return nil
}

// failure returns why a texture was rejected or dropped. It comes before the
// lookup, which would ask for a dropped texture again.
func (r request) failure(b *Batch, id texture.ID) (reason, err error) {
	status, err := b.textures.Status(id)
	if status.State == texture.Rejected || status.State == texture.NotLoaded && r.isAsked {
		return status.Reason, err
	}
	return nil, err
}

func isShortage(err error) bool {
	return errors.Is(err, vma.ErrOutOfMemory) || errors.Is(err, vma.ErrTooManyObjects)
}
