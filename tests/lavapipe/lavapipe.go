// Package lavapipe makes Mesa's software driver the only Vulkan driver of a
// test process, so that a bare "go test" sees what "tools/env go test" sees.
package lavapipe

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

// Select points the Vulkan loader at the lavapipe that tools/env picks: the
// manifest named by $VKDEPOT_ICD, else the one that tools/setup unpacked into
// the cache folder, else the system's. Call it before the first Vulkan call.
// Only the first call acts; later ones repeat its result.
//
// The manifest may be another driver's, which is how tools/swiftshader works.
func Select() error { return selectOnce() }

var selectOnce = sync.OnceValue(func() error {
	manifest, err := find(os.Getenv, "/")
	if err != nil {
		return err
	}
	// Loaders before 1.3.207 know only the first name.
	return errors.Join(os.Setenv("VK_ICD_FILENAMES", manifest), os.Setenv("VK_DRIVER_FILES", manifest))
})

// find returns the manifest to use on a system installed under root.
func find(getenv func(string) string, root string) (string, error) {
	if manifest := getenv("VKDEPOT_ICD"); manifest != "" {
		if !isFile(manifest) {
			return "", fmt.Errorf("lavapipe: VKDEPOT_ICD names %s, which is not a file; unset it and run tools/setup", manifest)
		}
		return manifest, nil
	}
	var candidates []string
	if cache := cacheFolder(getenv); cache != "" {
		candidates = append(candidates, filepath.Join(cache, "lavapipe", "icd.json"))
	}
	for _, prefix := range []string{"usr", "usr/local"} {
		for _, name := range []string{"lvp_icd." + machine() + ".json", "lvp_icd.json"} {
			candidates = append(candidates, filepath.Join(root, prefix, "share/vulkan/icd.d", name))
		}
	}
	for _, manifest := range candidates {
		if isFile(manifest) {
			return manifest, nil
		}
	}
	return "", errors.New("lavapipe: no driver found; run tools/setup")
}

// cacheFolder follows tools/lib.sh. It is empty where the environment names
// no home, as in a build sandbox.
func cacheFolder(getenv func(string) string) string {
	if dir := getenv("VKDEPOT_CACHE"); dir != "" {
		return dir
	}
	if dir := getenv("XDG_CACHE_HOME"); dir != "" {
		return filepath.Join(dir, "vkdepot")
	}
	if dir := getenv("HOME"); dir != "" {
		return filepath.Join(dir, ".cache", "vkdepot")
	}
	return ""
}

// machine is the architecture as "uname -m" spells it.
func machine() string {
	switch runtime.GOARCH {
	case "amd64":
		return "x86_64"
	case "arm64":
		return "aarch64"
	case "386":
		return "i686"
	}
	return runtime.GOARCH
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
