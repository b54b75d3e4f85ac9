package simgpu_test

import (
	"regexp"
	"slices"
	"testing"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/renderer"
	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

// handOff writes a resource on the transfer queue and reads it on the other.
type handOff struct {
	release, acquire, wait, hostWait, shared, held bool
	moved, overwritten                             bool // a buffer, before it is read
	edit                                           func(write, release *cshim.Command)
}

func (h handOff) violations(t *testing.T, ofImage bool) (found []string) {
	gpu := gputest.Must(simgpu.New(simgpu.Lavapipe().WithTransferQueue(8)))(t)
	defer gpu.Close()
	device := gputest.Must(renderer.OpenDevice(renderer.DeviceOptions{GetInstanceProcAddr: gpu.GetInstanceProcAddr(), TransferQueue: true}))(t)
	defer device.Close()
	a, v := gputest.Must(vma.New(device.Vulkan, vma.Config{}))(t), device.Vulkan
	defer a.Close()
	shim := gputest.Must(cshim.Open(v.GetInstanceProcAddr, v.Instance, v.PhysicalDevice, v.Device, v.APIVersion, false))(t)
	defer shim.Close()

	var families vma.QueueFamilies
	if h.shared {
		families = 3
	}
	buffer := func() uint64 {
		desc := vma.BufferDesc{Name: "buffer", Size: 4096, Usage: vma.BufferTransferSrc | vma.BufferTransferDst, Families: families}
		return cshim.Raw(gputest.Must(a.Buffer(gputest.Must(a.CreateBuffer(desc))(t)))(t).Buffer)
	}
	const copied = uint32(vk.ImageLayoutTransferDstOptimal)
	write := cshim.Command{Kind: cshim.CopyBuffer, Src: buffer(), Dst: buffer(), Size: 4096, Aspect: 1, Levels: 1, Layers: 1, Width: 32, Height: 32, Depth: 1}
	open, read, release := cshim.Command{Kind: cshim.Cut}, write, write
	release.Kind = cshim.BufferBarrier
	if ofImage {
		desc := vma.ImageDesc{Name: "image", Format: vk.FormatR8g8b8a8Unorm, Width: 32, Height: 32, Usage: vma.ImageTransferSrc | vma.ImageTransferDst, Families: families}
		write.Dst = cshim.Raw(gputest.Must(a.Image(gputest.Must(a.CreateImage(desc))(t)))(t).Image)
		write.Kind, read.Kind, release.Kind, release.Dst = cshim.CopyToImage, cshim.CopyFromImage, cshim.ImageBarrier, write.Dst
		open, open.After.Layout = release, copied
		release.Before.Layout, release.After.Layout = copied, uint32(vk.ImageLayoutTransferSrcOptimal)
	}
	readback := gputest.Must(a.CreateBuffer(vma.BufferDesc{Name: "readback", Size: 4096, Usage: vma.BufferTransferDst, Memory: vma.GPUToCPU}))(t)
	read.Src, read.Dst, release.SrcFamily = write.Dst, cshim.Raw(gputest.Must(a.Buffer(readback))(t).Buffer), 1
	acquire, move, overwrite := release, read, write
	if h.moved {
		move.Dst = buffer()
		read.Src, overwrite.Dst = move.Dst, move.Dst
	}
	if h.edit != nil {
		h.edit(&write, &release)
	}

	timeline := gputest.Must(shim.CreateTimeline())(t)
	defer shim.Destroy(cshim.TypeSemaphore, timeline)
	run := func(q frame.Queue, serial uint64, waits []cshim.SemaphoreOp, commands ...cshim.Command) cshim.CommandBuffer {
		cb := gputest.Must(shim.CreateCommandBuffer(q.Family))(t)
		gputest.Check(t, shim.Begin(cb))
		shim.Record(cb.Buffer, commands)
		gputest.Check(t, shim.Submit(&cshim.Submission{
			Queue: cshim.Raw(q.Queue), Timeline: timeline, Serial: serial, Buffers: [2]uint64{cb.Buffer}, BufferCount: 1, WaitCount: uint32(len(waits)),
		}, waits))
		return cb
	}
	only := func(wanted bool, c cshim.Command) cshim.Command {
		if !wanted {
			c.Kind = cshim.Cut
		}
		return c
	}
	if h.held {
		gpu.HoldTransfers()
	}
	defer shim.Destroy(cshim.TypeCommandPool, run(device.Transfer, 1, nil, open, write, only(h.release, release)).Pool)
	var waits []cshim.SemaphoreOp
	if h.wait {
		waits = append(waits, cshim.SemaphoreOp{Semaphore: timeline, Value: 1, Stages: cshim.StageAllCommands})
	}
	if h.hostWait {
		gputest.Must(shim.WaitTimeline(timeline, 1, cshim.Forever))(t)
	}
	defer shim.Destroy(cshim.TypeCommandPool, run(device.Queue, 2, waits, only(h.acquire, acquire), only(h.moved, move), only(h.overwritten, overwrite), read).Pool)
	// lavapipe lets go of a semaphore that it waited for only after it has signalled.
	idle := gputest.Must(shim.CreateFence())(t)
	defer shim.Destroy(cshim.TypeFence, idle)
	gputest.Check(t, shim.SubmitFence(cshim.Raw(device.Queue.Queue), idle))
	gputest.Must(shim.WaitFence(idle, cshim.Forever))(t)

	for _, violation := range gpu.Violations() {
		found = append(found, regexp.MustCompile(`0x[0-9a-f]+`).ReplaceAllString(violation, "it"))
	}
	return slices.Compact(found)
}

func TestTheTransferQueueCatchesAMissingStep(t *testing.T) {
	for name, c := range map[string]struct {
		handOff
		want []string
	}{
		"all there":       {handOff{release: true, acquire: true, wait: true}, nil},
		"the host waits":  {handOff{release: true, acquire: true, hostWait: true}, nil},
		"shared":          {handOff{shared: true, wait: true}, nil},
		"no release":      {handOff{acquire: true, wait: true}, []string{"it is acquired with no matching release"}},
		"no acquire":      {handOff{release: true, wait: true}, []string{"it is used before it is acquired"}},
		"neither":         {handOff{wait: true}, []string{"it is used while the transfer family owns it, with no release"}},
		"no wait":         {handOff{release: true, acquire: true}, []string{"it is used with no wait for the transfer queue"}},
		"shared, no wait": {handOff{shared: true}, []string{"it is used with no wait for the transfer queue"}},
		"a frame is held": {handOff{release: true, acquire: true, wait: true, held: true}, []string{"a submission waits for a transfer that is held"}},
		"halves that differ": {
			handOff{release: true, acquire: true, wait: true, edit: func(_, release *cshim.Command) { release.Size, release.After.Layout = 4, 1 }},
			[]string{"it is acquired with no matching release"},
		},
		"a shader stage": {
			handOff{release: true, acquire: true, wait: true, edit: func(_, release *cshim.Command) { release.After.Stages = cshim.StageFragmentShader }},
			[]string{"a barrier names stages it, which the transfer family lacks"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			gputest.Equal(t, "of a buffer", c.violations(t, false), c.want)
			gputest.Equal(t, "of an image", c.violations(t, true), c.want)
		})
	}
}

func TestUnreleasedBytesMayBeMovedOrOverwrittenButNotUsed(t *testing.T) {
	unreleased, unacquired := []string{"it is used while the transfer family owns it, with no release"}, []string{"it is used before it is acquired"}
	for name, c := range map[string]struct {
		handOff
		want []string
	}{
		"moved":                     {handOff{moved: true}, unreleased},
		"overwritten":               {handOff{overwritten: true}, nil},
		"moved, then overwritten":   {handOff{moved: true, overwritten: true}, nil},
		"released, and moved":       {handOff{release: true, moved: true, overwritten: true}, unacquired},
		"released, and overwritten": {handOff{release: true, overwritten: true}, unacquired},
	} {
		c.wait = true
		gputest.Equal(t, name, c.violations(t, false), c.want)
	}
}

func TestTheTransferQueueHasAGranularity(t *testing.T) {
	for box, fits := range map[[2]uint32]bool{{8, 16}: true, {24, 8}: true, {4, 8}: false, {8, 12}: false} {
		h := handOff{release: true, acquire: true, wait: true, edit: func(write, _ *cshim.Command) { write.Y, write.Height = box[0], box[1] }}
		gputest.Equal(t, "passes", h.violations(t, true) == nil, fits)
	}
}
