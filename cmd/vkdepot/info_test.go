package main

import (
	"encoding/json"
	"testing"

	"github.com/vkdepot/vkdepot/tests/gputest"
	"github.com/vkdepot/vkdepot/tests/simgpu"
)

func TestInfoDescribesTheProfile(t *testing.T) {
	profile := simgpu.Named("nvidia-no-rebar")
	profile.MaskFeatures, profile.MaxAllocations = []string{"runtimeDescriptorArray"}, 4321
	profile.MaskFormats = desktop().MaskFormats
	var found inventory
	gputest.Check(t, json.Unmarshal([]byte(run(t, profile, "info", "-json").want(exitOK).stdout), &found))
	gputest.Equal(t, "devices", len(found.Devices), 1)
	d := found.Devices[0]
	gputest.Equal(t, "type", d.Type, "discrete")
	gputest.Equal(t, "heaps and types", []int{len(d.Heaps), len(d.MemoryTypes)}, []int{len(profile.Heaps), len(profile.Types)})
	for i, heap := range profile.Heaps {
		gputest.Equal(t, "heap's size", uint64(d.Heaps[i].Size), heap.Size)
	}
	gputest.Equal(t, "last type", d.MemoryTypes[len(d.MemoryTypes)-1].Flags, []string{"device-local", "host-visible", "host-coherent"})
	gputest.Equal(t, "allocations", d.Limits["max_allocations"], 4321)
	for name, want := range map[string]bool{"renderer": true, "bindless_table": false, "bc_textures": true, "astc_textures": false} {
		if got, ok := d.Features[name]; !ok || got != want {
			t.Errorf("feature %s is %v, want %v", name, got, want)
		}
	}
	wantPhrases(t, run(t, profile, "info", "-gpu", "0").want(exitOK).stdout, "GPU 0: ", "heap 2: ", "host-cached", "4321", "bindless table")
}

func TestInfoListsADeviceTooOldForARenderer(t *testing.T) {
	profile := simgpu.Lavapipe()
	profile.APIVersion = simgpu.Version(1, 1)
	wantPhrases(t, run(t, profile, "info", "-json").want(exitOK).stdout, `"api_version": "1.1"`, `"renderer": false`, `"device_local": true`)
}
