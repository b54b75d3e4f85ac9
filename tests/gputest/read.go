package gputest

import (
	"github.com/vkdepot/vkdepot/frame"
	"github.com/vkdepot/vkdepot/vma"
)

// Immediate runs transfers, and stops the test if they fail.
func (r *Rig) Immediate(do func(frame.Transfer) error) {
	r.t.Helper()
	Check(r.t, r.Loop.Immediate(r.t.Context(), do))
}

// ReadBuffer returns a range of a buffer as the GPU has it.
func (r *Rig) ReadBuffer(buffer vma.Buffer, offset, size uint64) []byte {
	r.t.Helper()
	return r.read(func(t frame.Transfer) (*frame.Readback, error) {
		return t.ReadBuffer(buffer, offset, size, frame.General)
	})
}

// ReadImage returns a region of an image as the GPU has it.
func (r *Rig) ReadImage(image vma.Image, region frame.Region) []byte {
	r.t.Helper()
	return r.read(func(t frame.Transfer) (*frame.Readback, error) { return t.ReadImage(image, region) })
}

func (r *Rig) read(record func(frame.Transfer) (*frame.Readback, error)) []byte {
	r.t.Helper()
	var readback *frame.Readback
	r.Immediate(func(t frame.Transfer) (err error) {
		readback, err = record(t)
		return err
	})
	return Must(readback.Wait(r.t.Context()))(r.t)
}

// Frame begins a frame, on the renderer if there is one, runs do in a transfer
// scope of it unless that is nil, and submits it.
func (r *Rig) Frame(do func(frame.Transfer) error) frame.Serial {
	r.t.Helper()
	var f frame.Frame
	if r.Renderer != nil {
		f = Must(r.Renderer.BeginFrame(r.t.Context()))(r.t).Frame
	} else {
		f = Must(r.Loop.BeginFrame(r.t.Context()))(r.t)
	}
	Check(r.t, f.Transfer(do))
	return Must(r.Loop.Submit(f))(r.t)
}

// Drain waits for the GPU and empties the release queue.
func (r *Rig) Drain() {
	r.t.Helper()
	Check(r.t, r.Loop.Drain(r.t.Context()))
}
