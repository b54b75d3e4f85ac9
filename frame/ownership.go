package frame

import "github.com/vkdepot/vkdepot/cshim"

// crosses reports whether the resource has to change hands to reach the frames.
func (up *Upload) crosses(from *lane) bool {
	return !up.isShared() && from.queue.Family != up.uploader.loop.queue.Family
}

// barrier returns one on all that the upload covers.
func (up *Upload) barrier(from, to Use) cshim.Command {
	var c cshim.Command
	if up.image != nil {
		c = up.image.barrier(from, to)
	} else {
		c = up.buffer.barrier(from, to)
	}
	c.Dst = up.object
	return c
}

// crossing returns the two halves of the barrier that takes the resource from a
// lane's queue to the loop's.
func (up *Upload) crossing(from *lane, to Use) (release, acquire cshim.Command) {
	release = up.barrier(CopyDestination, to)
	release.SrcFamily, release.DstFamily = from.queue.Family, up.uploader.loop.queue.Family
	acquire = release
	release.After.Stages, release.After.Access = 0, 0
	acquire.Before.Stages, acquire.Before.Access = 0, 0
	return release, acquire
}

// lastBarrier leaves the resource ready for a use on the loop's queue, or on its way there.
func (up *Upload) lastBarrier(l *lane, next Use) cshim.Command {
	if up.crosses(l) {
		release, _ := up.crossing(l, next)
		return release
	}
	c := up.barrier(CopyDestination, next)
	if l != up.uploader.lanes[0] { // whose queue may lack the stages of next
		anything := (General | next&HostRead).after()
		c.After.Stages, c.After.Access = anything.Stages, anything.Access
	}
	return c
}
