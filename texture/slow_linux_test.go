package texture_test

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/texture"
)

func TestWorkersAloneAreBatchThreads(t *testing.T) {
	r := newRig(t, setup{})
	before := gputest.Must(unix.SchedGetAttr(0, 0))(t).Policy
	var worker *unix.SchedAttr
	r.preload(r.register("file", texture.Slow(&entry{cache: new(cache), bitmap: noise(1, 1, 1), onRead: func() (err error) {
		worker, err = unix.SchedGetAttr(0, 0)
		return err
	}})))
	gputest.Equal(t, "the worker's policy", worker.Policy, unix.SCHED_BATCH)
	gputest.Equal(t, "the caller's policy", gputest.Must(unix.SchedGetAttr(0, 0))(t).Policy, before)
}
