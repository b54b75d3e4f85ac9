package main

import (
	"bytes"
	"context"
	"image"
	"image/jpeg"
	"path/filepath"
	"testing"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
	"github.com/vkdepot/vkdepot/texture"
)

func TestLateDamageIsRefusedBeforeAnyUpload(t *testing.T) {
	copies := func(data []byte, cause string) int {
		gpu, options := gputest.GPU(t, simgpu.Lavapipe())
		runOn(t.Context(), t, options, "texture", writeFile(t, filepath.Join(t.TempDir(), "in"), data)).want(exitFailure, cause)
		return gpu.Count("vkCmdCopyBufferToImage")
	}
	// It takes two rings, and its end marker hides that the last blocks are missing.
	var b bytes.Buffer
	gputest.Check(t, jpeg.Encode(&b, image.NewYCbCr(image.Rect(0, 0, 2048, 2048), image.YCbCrSubsampleRatio420), nil))
	late := append(b.Bytes()[:b.Len()-100], 0xff, 0xd9)
	gputest.Equal(t, "copies", copies(late, "ends early"), copies(corruptPNG(t), "checksum"))
}

func TestRehearsalStopsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	reader := gputest.Must(rehearsed(ctx, texture.Bytes(pngOf(t, solid(1, 1, tint(0))))).Open())(t)
	defer reader.Close()
	cancel()
	gputest.WantError(t, reader.Read(make([]byte, 4), 0, 0, 0), context.Canceled)
}
