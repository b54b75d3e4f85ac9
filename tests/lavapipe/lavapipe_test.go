package lavapipe

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFindFollowsTheOrderOfToolsEnv(t *testing.T) {
	const (
		chosen = "chosen.json"
		cache  = "cache/lavapipe/icd.json"
		xdg    = "xdg/vkdepot/lavapipe/icd.json"
		home   = "home/.cache/vkdepot/lavapipe/icd.json"
		system = "usr/share/vulkan/icd.d/lvp_icd.json"
		local  = "usr/local/share/vulkan/icd.d/lvp_icd.json"
	)
	native := "usr/share/vulkan/icd.d/lvp_icd." + machine() + ".json"
	all := []string{chosen, cache, xdg, home, native, system, local}
	type env = map[string]string
	for _, c := range []struct {
		name  string
		env   env
		files []string
		want  string // empty for an error
	}{
		{"explicit manifest", env{"VKDEPOT_ICD": chosen, "VKDEPOT_CACHE": "cache"}, all, chosen},
		{"explicit manifest missing", env{"VKDEPOT_ICD": "typo.json"}, all, ""},
		{"explicit cache", env{"VKDEPOT_CACHE": "cache", "XDG_CACHE_HOME": "xdg"}, all, cache},
		{"XDG cache", env{"XDG_CACHE_HOME": "xdg", "HOME": "home"}, all, xdg},
		{"home", env{"HOME": "home"}, all, home},
		{"empty cache", env{"VKDEPOT_CACHE": "empty", "HOME": "home"}, all, native},
		{"no home", nil, []string{home, system, local}, system},
		{"local install", nil, []string{local}, local},
		{"nothing", env{"HOME": "home"}, nil, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			root := t.TempDir()
			for _, file := range c.files {
				path := filepath.Join(root, file)
				if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
					t.Fatal(err)
				}
				if err := os.WriteFile(path, nil, 0o644); err != nil {
					t.Fatal(err)
				}
			}
			got, err := find(func(name string) string {
				if c.env[name] == "" {
					return ""
				}
				return filepath.Join(root, c.env[name])
			}, root)
			if c.want == "" {
				if err == nil || !strings.Contains(err.Error(), "run tools/setup") {
					t.Fatalf("find = %q, %v; want an error with the remedy", got, err)
				}
			} else if want := filepath.Join(root, c.want); got != want || err != nil {
				t.Fatalf("find = %q, %v; want %q", got, err, want)
			}
		})
	}
}

func TestSelectSetsBothLoaderVariables(t *testing.T) {
	if err := Select(); err != nil {
		t.Fatal(err)
	}
	want, err := find(os.Getenv, "/")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"VK_ICD_FILENAMES", "VK_DRIVER_FILES"} {
		if got := os.Getenv(name); got != want {
			t.Errorf("%s = %q, want %q", name, got, want)
		}
	}
}
