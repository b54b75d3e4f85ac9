package frame_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/frame"
	. "github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/vma"
)

const kib, mib = 1 << 10, 1 << 20

func twoQueues() simgpu.Profile { return simgpu.Named("nvidia-no-rebar").WithTransferQueue(8) }

func eachQueue(t *testing.T, config frame.Config, test func(*testing.T, *Rig)) {
	for name, profile := range map[string]simgpu.Profile{
		"one queue": simgpu.Named("nvidia-no-rebar"), "two": twoQueues(), "two, whole levels": twoQueues().WithTransferQueue(0),
	} {
		t.Run(name, func(t *testing.T) { test(t, Loop(t, profile, config)) })
	}
}

func upload(t *testing.T, r *Rig, h vma.Buffer, offset uint64, data []byte) *frame.Upload {
	t.Helper()
	return Must(r.Loop.Uploader().UploadBuffer(t.Context(), h, offset, data, frame.VertexInput))(t)
}

func uploadImage(t *testing.T, r *Rig, image vma.Image, data []byte) *frame.Upload {
	t.Helper()
	return Must(r.Loop.Uploader().UploadImage(t.Context(), image, data, nil, frame.FragmentShader))(t)
}

func stage(t *testing.T, r *Rig, data []byte) frame.Staged {
	t.Helper()
	staged := Must(r.Loop.Uploader().Stage(t.Context(), uint64(len(data)), 4))(t)
	copy(staged.Bytes, data)
	return staged
}

func TestALoadersUploadIsReadyInTheFrameThatIsOpen(t *testing.T) {
	eachQueue(t, frame.Config{}, func(t *testing.T, r *Rig) {
		want, u := Pattern(64*64*4, 1), r.Loop.Uploader()
		f := begin(t, r)
		buffer, image := newBuffer(t, r, uint64(len(want))), newImage(t, r, rgba(64, 64))
		Check(t, Background(t, func() error {
			first, err := u.UploadBuffer(t.Context(), buffer, 0, want, frame.VertexInput)
			second, err2 := u.UploadImage(t.Context(), image, want, nil, frame.FragmentShader)
			if err = errors.Join(err, err2); err != nil {
				return err
			}
			return errors.Join(first.Wait(t.Context()), second.Wait(t.Context()))
		})())
		Equal(t, "use", r.Loop.ImageUse(image), frame.FragmentShader)
		var reads []*frame.Readback
		Check(t, f.Transfer(func(x frame.Transfer) error {
			reads = append(reads, Must(x.ReadImage(image, frame.Region{}))(t), Must(x.ReadBuffer(buffer, 0, uint64(len(want)), frame.VertexInput))(t))
			return nil
		}))
		Check(t, errors.Join(r.Loop.Release(buffer), r.Loop.Release(image)))
		submit(t, r, f)
		for _, read := range reads {
			Equal(t, "bytes", Must(read.Wait(t.Context()))(t), want)
		}
		Equal(t, "used the transfer queue", r.GPU.Transfers() > 0, r.Device.Transfer.Queue != nil)
		Equal(t, "uploaded", r.Loop.Stats().UploadedBytes, uint64(2*len(want)))
	})
}

func TestAnyImagePassesThroughSmallStaging(t *testing.T) {
	array, volume, depth := shaped(vk.FormatR8Unorm, 77, 55), shaped(vk.FormatR16g16b16a16Sfloat, 21, 19), shaped(vk.FormatD32Sfloat, 50, 60)
	array.Type, array.Layers = vma.Image2DArray, 9
	volume.Type, volume.Depth = vma.Image3D, 20
	passThroughSmallStaging(t, func(r *Rig) []vma.ImageDesc {
		shared := rgba(40, 90)
		shared.Families = 1<<r.Device.Queue.Family | 1<<r.Device.Transfer.Family
		return []vma.ImageDesc{rgba(100, 131), shaped(vk.FormatBc7SrgbBlock, 172, 250), rgba(1, 1), array, volume, depth, shared}
	})
}

func TestTexelsOf12BytesPassThroughSmallStaging(t *testing.T) {
	passThroughSmallStaging(t, func(*Rig) []vma.ImageDesc {
		return []vma.ImageDesc{rgba(1, 1), shaped(vk.FormatR32g32b32Sfloat, 33, 70)}
	})
}

func passThroughSmallStaging(t *testing.T, images func(*Rig) []vma.ImageDesc) {
	eachQueue(t, frame.Config{UploadSize: 16 * kib}, func(t *testing.T, r *Rig) {
		for i, desc := range images(r) {
			desc.Levels = vma.All
			image := newImage(t, r, desc)
			regions, sizes, total := chain(t, r, image)
			blob := Pattern(total, i)
			if desc.Format == vk.FormatD32Sfloat {
				for at := 4; at < total; at += 4 {
					blob[at] = 0x3e // from 0 to 1
				}
			}
			Check(t, Must(r.Loop.Uploader().UploadImage(t.Context(), image, blob, regions, frame.FragmentShader))(t).Wait(t.Context()))
			Equal(t, "staging", r.Loop.Stats().Uploader, frame.UploaderStats{StagingBytes: 16 * kib})
			for level, region := range regions {
				want := blob[region.Offset:][:sizes[level]]
				region.Offset = 0
				Equal(t, "level", r.ReadImage(image, region), want)
			}
		}
	})
}

func TestSomeLevelsInPartsAndTheRestByTheFrame(t *testing.T) {
	eachQueue(t, frame.Config{UploadSize: 4 * kib}, func(t *testing.T, r *Rig) {
		desc := rgba(16, 16)
		desc.Levels = vma.All
		image, want := newImage(t, r, desc), make([]byte, 16*16*4)
		for i := range want {
			want[i] = byte(10 + i%4)
		}
		up := Must(r.Loop.Uploader().BeginImage(image))(t)
		// The second part ends off the granularity, once the first has been submitted.
		for _, rows := range [][2]int{{0, 8}, {8, 3}, {11, 5}} {
			Check(t, up.CopyToImage(stage(t, r, want[:rows[1]*64]), []frame.Region{{Y: rows[0], Height: rows[1]}}))
			r.Frame(func(x frame.Transfer) error {
				WantError(t, x.Transition(image, frame.CopySource), vma.ErrInUse, "not done")
				return nil
			})
			Equal(t, "done", up.Done(), false)
		}
		Check(t, up.Finish(frame.CopyDestination))
		Until(t, "it is done", up.Done)
		Check(t, up.Wait(cancelled(t)))
		r.Frame(func(x frame.Transfer) error { return x.GenerateMips(image, frame.FragmentShader) })
		Equal(t, "first level", r.ReadImage(image, frame.Region{}), want)
		Equal(t, "last level", r.ReadImage(image, frame.Region{Level: 4}), want[:4])
	})
}

func TestFramesRunWhileTheTransferQueueIsHeld(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{})
	h, want := newBuffer(t, r, 2*kib), Pattern(2*kib, 1)
	Check(t, upload(t, r, h, 0, want[:kib]).Wait(t.Context()))
	r.GPU.HoldTransfers()
	up := upload(t, r, h, kib, want[kib:])
	for range 5 {
		Check(t, r.Loop.Wait(t.Context(), r.Frame(nil)))
		Equal(t, "the half that is done", r.ReadBuffer(h, 0, kib), want[:kib])
	}
	WantError(t, r.Loop.QueueUpload(h, kib-1, want[:2], frame.VertexInput), vma.ErrInUse)
	Equal(t, "done", up.Done(), false)
	WantError(t, up.Wait(cancelled(t)), context.Canceled)
	r.GPU.ResumeTransfers()
	Check(t, up.Wait(t.Context()))
	Equal(t, "bytes", r.ReadBuffer(h, 0, 2*kib), want)
}

func TestAnAcquireOutlastsAFrameThatDoesNotRun(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{})
	image := newImage(t, r, rgba(1, 1))
	f := begin(t, r)
	Check(t, uploadImage(t, r, image, []byte("kept")).Wait(t.Context()))
	Check(t, f.Transfer(func(x frame.Transfer) error { return x.Transition(image, frame.CopySource) }))
	Check(t, r.Loop.Abandon(f))
	f = begin(t, r)
	r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorOutOfDeviceMemory)
	WantError(t, Err(r.Loop.Submit(f)), vma.ErrOutOfMemory)
	Equal(t, "use", r.Loop.ImageUse(image), frame.FragmentShader)
	Equal(t, "bytes", r.ReadImage(image, frame.Region{}), []byte("kept"))
}

func TestStagingGivesBackPressureInTurn(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{UploadSize: 64 * kib})
	u, h := r.Loop.Uploader(), newBuffer(t, r, 64*kib)
	r.GPU.HoldTransfers()
	upload(t, r, h, 0, make([]byte, 60*kib))
	WantError(t, Err(u.TryStage(8*kib, 0)), frame.ErrBacklog, "64 KiB")
	WantError(t, Err(u.Stage(cancelled(t), 8*kib, 0)), context.Canceled)

	var large frame.Staged
	waiter := Background(t, func() (err error) { large, err = u.Stage(t.Context(), 100*kib, 12); return })
	Until(t, "a small request cannot overtake", func() bool {
		small, err := u.TryStage(1, 0)
		u.Unstage(small)
		return errors.Is(err, frame.ErrBacklog)
	})
	r.GPU.ResumeTransfers()
	Check(t, waiter())
	Equal(t, "size", len(large.Bytes), 100*kib)
	WantError(t, Err(u.TryStage(1, 0)), frame.ErrBacklog)
	u.Unstage(large)
	for range 70 {
		r.Frame(nil)
	}
	Equal(t, "when the traffic has ended", r.Loop.Stats().Uploader, frame.UploaderStats{})
}

func TestManySmallUploadsShareFewCommandBuffers(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{})
	h, want := newBuffer(t, r, 4000), Pattern(4000, 1)
	r.GPU.HoldTransfers()
	for at := 0; at < len(want); at += 4 {
		upload(t, r, h, uint64(at), want[at:at+4])
	}
	r.GPU.ResumeTransfers()
	r.Drain()
	Equal(t, "submissions", r.GPU.Transfers(), 9)
	Equal(t, "bytes", r.ReadBuffer(h, 0, 4000), want)
}

func TestAResourceOutlastsItsUpload(t *testing.T) {
	for name, end := range map[string]func(*Rig, vma.Buffer, *frame.Upload) error{
		"released":  func(r *Rig, h vma.Buffer, _ *frame.Upload) error { return r.Loop.Release(h) },
		"destroyed": func(r *Rig, h vma.Buffer, _ *frame.Upload) error { return r.Allocator.Destroy(h) },
		"cancelled": func(r *Rig, h vma.Buffer, up *frame.Upload) error { up.Cancel(); return r.Allocator.Destroy(h) },
	} {
		t.Run(name, func(t *testing.T) {
			r := Loop(t, twoQueues(), frame.Config{})
			h := newBuffer(t, r, 4)
			raw := object(t, r, h)
			r.GPU.HoldTransfers()
			up := upload(t, r, h, 0, []byte("data"))
			Check(t, end(r, h, up))
			r.Immediate(nil)
			Equal(t, "alive under the copy", r.GPU.Alive(raw), true)
			r.GPU.ResumeTransfers()
			Equal(t, "abandoned", errors.Is(up.Wait(t.Context()), frame.ErrAbandoned), name == "cancelled")
			Check(t, r.Loop.Collect())
			Equal(t, "alive afterwards", r.GPU.Alive(raw), false)
		})
	}
}

func TestARefusedUploadCanBeRepeated(t *testing.T) {
	for _, function := range []string{"vkCreateCommandPool", "vkBeginCommandBuffer", "vkQueueSubmit2"} {
		r := Loop(t, twoQueues(), frame.Config{})
		image := newImage(t, r, rgba(1, 1))
		r.GPU.FailNth(function, 1, vk.ErrorOutOfHostMemory)
		WantError(t, uploadImage(t, r, image, []byte("lost")).Wait(t.Context()), vma.ErrOutOfMemory, `"picture"`)
		Equal(t, "use", r.Loop.ImageUse(image), 0)
		Check(t, uploadImage(t, r, image, []byte("kept")).Wait(t.Context()))
		Equal(t, "bytes", r.ReadImage(image, frame.Region{}), []byte("kept"))
		Equal(t, "staged", r.Loop.Stats().Uploader.StagedBytes, 0)
	}
}

func TestLossAndCloseEndEveryWait(t *testing.T) {
	for want, end := range map[error]func(*Rig){
		vma.ErrClosed: func(r *Rig) { Check(t, r.Loop.Close()) },
		vma.ErrDeviceLost: func(r *Rig) {
			r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorDeviceLost)
			WantError(t, r.Loop.Immediate(t.Context(), nil), vma.ErrDeviceLost)
		},
	} {
		r := Loop(t, twoQueues(), frame.Config{UploadSize: 4 * kib})
		u := r.Loop.Uploader()
		up := Must(u.BeginBuffer(newBuffer(t, r, 4), 0, 4))(t)
		held := stage(t, r, make([]byte, 4*kib))
		waits := []func() error{
			Background(t, func() error { return up.Wait(t.Context()) }), Background(t, func() error { return Err(u.Stage(t.Context(), 1, 0)) }),
		}
		end(r)
		for _, wait := range waits {
			WantError(t, wait(), want)
		}
		Equal(t, "done", up.Done(), true)
		WantError(t, up.CopyToBuffer(held, 0), want)
		u.Unstage(held)
		up.Cancel()
	}
}

func TestWithoutALockUploadsGoWithTheLoop(t *testing.T) {
	r := Allocator(t, simgpu.Lavapipe(), vma.Config{})
	r.Device.Queue.Lock = nil
	r.WithLoop(frame.Config{})
	h := newBuffer(t, r, 4)
	up := upload(t, r, h, 0, []byte("data"))
	WantError(t, up.Wait(cancelled(t)), context.Canceled, "no Lock")
	Equal(t, "submits", r.GPU.Count("vkQueueSubmit2"), 0)
	wait := Background(t, func() error { return up.Wait(t.Context()) })
	r.Frame(nil)
	Check(t, wait())
	Equal(t, "bytes", r.ReadBuffer(h, 0, 4), []byte("data"))
}

func TestAnUploadWaitsOutAMove(t *testing.T) {
	for name, end := range map[string]func(*Rig, frame.Frame){
		"submitted": func(r *Rig, f frame.Frame) { submit(t, r, f) },
		"abandoned": func(r *Rig, f frame.Frame) { Check(t, r.Loop.Abandon(f)) },
	} {
		t.Run(name, func(t *testing.T) {
			r := Loop(t, Card(16*mib).WithTransferQueue(1), frame.Config{})
			h := spilled(t, r)
			r.Allocator.Follow(h)
			f := begin(t, r)
			moved, _ := f.Moved()
			Equal(t, "moved", moved, []vma.Buffer{h})
			up := upload(t, r, h, 0, []byte("data"))
			Equal(t, "transfers during the move", r.GPU.Transfers(), 0)
			end(r, f)
			Check(t, up.Wait(t.Context()))
			for range 4 {
				Check(t, r.Loop.Wait(t.Context(), r.Frame(nil)))
			}
			Equal(t, "bytes", r.ReadBuffer(h, 0, 4), []byte("data"))
			Equal(t, "home", r.InVideoMemory(object(t, r, h)), true)
		})
	}
}

func TestAFailedUploadCanBeRepeatedWhileItsCopiesRun(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{UploadSize: 4096})
	u, old, data := r.Loop.Uploader(), Pattern(8192, 1), Pattern(8192, 2)
	h := owned(t, r, Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "mesh", Size: 8192, Usage: vma.BufferVertex | vma.BufferTransferSrc | vma.BufferTransferDst}))(t))
	image := newImage(t, r, rgba(16, 16))

	r.GPU.HoldTransfers()
	first := Must(u.BeginImage(image))(t)
	Check(t, first.CopyToImage(stage(t, r, old[:1024]), []frame.Region{{}}))
	second := Must(u.BeginBuffer(h, 0, 8192))(t)
	Check(t, second.CopyToBuffer(stage(t, r, old[:1024]), 0))
	first.Cancel()
	second.Cancel()
	Equal(t, "the failed ones are done", first.Done() || second.Done(), false)

	again := []*frame.Upload{uploadImage(t, r, image, data[:1024]), upload(t, r, h, 0, data[:512])}
	WantError(t, Err(u.BeginImage(image)), vma.ErrInUse)
	Equal(t, "transfers while the old ones run", r.GPU.Transfers(), 2)
	r.GPU.Resume()
	for _, up := range again {
		Check(t, up.Wait(t.Context()))
	}
	Equal(t, "texels", r.ReadImage(image, frame.Region{}), data[:1024])
	Equal(t, "bytes", r.ReadBuffer(h, 0, 512), data[:512])
}

func TestAHalfDoneUploadCanBeRepeatedAfterAMove(t *testing.T) {
	data := Pattern(4096, 1)
	for name, repeat := range map[string]func(*Rig, vma.Buffer) error{
		"by a loader": func(r *Rig, h vma.Buffer) error { return upload(t, r, h, 4, data).Wait(t.Context()) },
		"by a frame":  func(r *Rig, h vma.Buffer) error { return r.Loop.QueueUpload(h, 4, data, frame.VertexInput) },
	} {
		t.Run(name, func(t *testing.T) {
			r := Loop(t, Card(16*mib).WithTransferQueue(1), frame.Config{})
			h := spilled(t, r)
			Check(t, upload(t, r, h, 0, []byte("kept")).Wait(t.Context()))
			up := Must(r.Loop.Uploader().BeginBuffer(h, 4, 4096))(t)
			Check(t, up.CopyToBuffer(stage(t, r, []byte("half")), 4))
			r.Drain()
			Equal(t, "transfers", r.GPU.Transfers(), 2)
			up.Cancel()
			WantError(t, up.Wait(t.Context()), frame.ErrAbandoned)

			r.Allocator.Follow(h)
			for range 4 {
				Check(t, r.Loop.Wait(t.Context(), r.Frame(nil)))
			}
			Equal(t, "home", r.InVideoMemory(object(t, r, h)), true)
			Check(t, repeat(r, h))
			r.Frame(nil)
			Equal(t, "bytes", r.ReadBuffer(h, 0, 4100), append([]byte("kept"), data...))
		})
	}
}

// spilled returns a movable buffer in system memory, for which there is room again.
func spilled(t *testing.T, r *Rig) vma.Buffer {
	r.GPU.SetExternalUsage(0, 1<<40)
	defer r.GPU.SetExternalUsage(0, 0)
	h := owned(t, r, Must(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "movable", Size: 4 * mib, Usage: vma.BufferVertex, Movable: true}))(t))
	Equal(t, "home at first", r.InVideoMemory(object(t, r, h)), false)
	return h
}

func TestBadUploadsAreRefusedAndHoldNothing(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{WaitLimit: time.Minute})
	u, ctx := r.Loop.Uploader(), t.Context()
	buffer, image, used, fresh := newBuffer(t, r, 16), newImage(t, r, rgba(2, 2)), newImage(t, r, rgba(1, 1)), newImage(t, r, rgba(1, 1))
	r.Immediate(func(x frame.Transfer) error { return x.Transition(used, frame.CopySource) })
	sampled := rgba(1, 1)
	sampled.Usage = vma.ImageSampled
	toBuffer, toImage := Must(u.BeginBuffer(buffer, 4, 8))(t), Must(u.BeginImage(image))(t)
	four := func() frame.Staged { return stage(t, r, []byte("four")) }
	for phrase, err := range map[string]error{
		"not new":       Err(u.BeginImage(used)),
		"without usage": Err(u.BeginImage(newImage(t, r, sampled))),
		"do not fit":    Err(u.BeginBuffer(buffer, 12, 5)),
		"size is 0":     Err(u.UploadBuffer(ctx, buffer, 0, nil, frame.VertexInput)),
		"not 5":         Err(u.UploadImage(ctx, fresh, []byte("five!"), nil, frame.FragmentShader)),
		"for an image":  Err(u.UploadImage(ctx, fresh, []byte("four"), nil, frame.VertexInput)),
		"out of range":  Err(u.TryStage(1<<63, 0)),
		"not within":    toBuffer.CopyToBuffer(four(), 9),
		"is a buffer":   toBuffer.CopyToImage(four(), []frame.Region{{}}),
		"is an image":   toImage.CopyToBuffer(four(), 0),
		"no level 1":    toImage.CopyToImage(four(), []frame.Region{{Level: 1}}),
		"Present":       toImage.Finish(frame.Present),
	} {
		WantError(t, err, vma.ErrInvalid, phrase)
	}
	WantError(t, Err(u.BeginImage(0)), vma.ErrStale)
	WantError(t, Err(u.BeginImage(image)), vma.ErrInUse)
	WantError(t, Err(u.BeginBuffer(buffer, 0, 5)), vma.ErrInUse)
	once := four()
	Check(t, toBuffer.CopyToBuffer(once, 8))
	WantError(t, toBuffer.CopyToBuffer(once, 4), vma.ErrStale, "has ended")
	Check(t, toBuffer.Finish(frame.VertexInput))
	WantError(t, toBuffer.CopyToBuffer(four(), 4), frame.ErrOrder, "finished")
	toImage.Cancel()
	r.Drain()
	Equal(t, "what is held", r.Loop.Stats().Uploader, frame.UploaderStats{})
	Equal(t, "bytes", r.ReadBuffer(buffer, 8, 4), []byte("four"))

	bad := frame.Config{TransferQueue: frame.Queue{Queue: r.Device.Transfer.Queue, Family: 2}}
	WantError(t, Err(frame.New(r.Allocator, r.Device.Queue, bad)), vma.ErrInvalid, "family 2")
	bad.TransferQueue = frame.Queue{Queue: r.Device.Queue.Queue, Family: 1}
	WantError(t, Err(frame.New(r.Allocator, r.Device.Queue, bad)), vma.ErrInvalid, "one queue", "family 1")
	WantError(t, Err(r.Allocator.CreateBuffer(vma.BufferDesc{Name: "shared", Size: 4, Usage: vma.BufferVertex, Families: 5})), vma.ErrInvalid, "family 2")
}

func TestAFrameThatTheHostSubmitsCarriesItsAcquires(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{})
	image := newImage(t, r, rgba(1, 1))
	Check(t, uploadImage(t, r, image, []byte("data")).Wait(t.Context()))
	f := begin(t, r)
	r.GPU.Record()
	s := Must(r.Loop.End(f))(t)
	barriers := simgpu.Only[simgpu.ImageBarrier](r.GPU.Calls())
	Equal(t, "command buffers and barriers", []int{len(s.CommandBuffers), len(barriers)}, []int{2, 1})
	Equal(t, "where and on what", []uint64{barriers[0].Cmd, barriers[0].Image}, []uint64{Raw(s.CommandBuffers[0]), Raw(Must(r.Allocator.Image(image))(t).Image)})
}

func TestWaitersDoNotStarveTryStage(t *testing.T) { synctest.Test(t, waitersAndTryStage) }

// waitersAndTryStage needs a clock that stands still.
func waitersAndTryStage(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{UploadSize: 64 * kib})
	u := r.Loop.Uploader()
	var held [4]frame.Staged
	for i := range held {
		held[i] = stage(t, r, make([]byte, 16*kib))
	}
	WantError(t, Err(u.TryStage(kib, 0)), frame.ErrBacklog)
	u.Unstage(held[0])
	WantError(t, Err(u.Stage(cancelled(t), 16*kib, 0)), context.Canceled)
	for range 16 {
		Must(u.TryStage(kib, 0))(t)
	}

	// Room that nobody comes back for goes to those who wait.
	WantError(t, Err(u.TryStage(kib, 0)), frame.ErrBacklog)
	u.Unstage(held[1])
	WantError(t, Err(u.Stage(cancelled(t), 16*kib, 0)), context.Canceled)
	for range 8 {
		r.Frame(nil)
	}
	Must(u.Stage(cancelled(t), 16*kib, 0))(t)
}

func TestARefusedTryStageHoldsNobodyUpWithoutFrames(t *testing.T) {
	r := Loop(t, twoQueues(), frame.Config{UploadSize: 64 * kib})
	u := r.Loop.Uploader()
	for _, size := range []uint64{64 * kib, 100 * kib} {
		held := stage(t, r, make([]byte, 64*kib))
		WantError(t, Err(u.TryStage(size, 0)), frame.ErrBacklog)
		u.Unstage(held)
		Check(t, Background(t, func() error {
			all, err := u.Stage(t.Context(), size, 0)
			u.Unstage(all)
			return err
		})())
	}
}

func TestUploadsOverlapWithNoFrameBetween(t *testing.T) {
	eachQueue(t, frame.Config{}, func(t *testing.T, r *Rig) {
		h, want := newBuffer(t, r, 4000), Pattern(4000, 0)
		Check(t, upload(t, r, h, 0, want).Wait(t.Context()))
		for round, offsets := range [][]int{{3, 300, 2900}, {0, 1200, 600, 2000}, {100, 100, 700}} {
			f := begin(t, r)
			for i, offset := range offsets {
				data := Pattern(1000, 10*round+i+1)
				copy(want[offset:], data)
				Check(t, upload(t, r, h, uint64(offset), data).Wait(t.Context()))
				Check(t, r.Loop.Release(newBuffer(t, r, 4))) // which has the open frame keep what has arrived
			}
			Must(r.Loop.Submit(f))(t)
			Equal(t, "bytes", r.ReadBuffer(h, 0, 4000), want)
		}
		Check(t, upload(t, r, h, 0, want[:2000]).Wait(t.Context()))
		r.GPU.FailNth("vkQueueSubmit2", 1, vk.ErrorOutOfDeviceMemory)
		WantError(t, upload(t, r, h, 1000, want[1000:]).Wait(t.Context()), vma.ErrOutOfMemory)
		Equal(t, "bytes beside a refused upload", r.ReadBuffer(h, 0, 1000), want[:1000])
	})
}
