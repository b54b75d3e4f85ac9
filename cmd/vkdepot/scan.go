package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/vkdepot/vkdepot/texture/texfile"
)

// scan collects the files of a sheet.
type scan struct {
	files    []*file
	skipped  int
	sheet    os.FileInfo // an earlier run's output, if any, which is no input
	progress *progress
}

// add takes a path from the command line. A file that is named there is never skipped.
func (s *scan) add(ctx context.Context, path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return s.walk(ctx, path, "")
	}
	s.files = append(s.files, openFile(path, filepath.Base(path)))
	return s.tick(ctx)
}

// walk takes the textures of a folder and of those within, in order of name. It
// follows links to files but not to folders, which could form a loop.
func (s *scan) walk(ctx context.Context, folder, prefix string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		s.files = append(s.files, &file{path: folder, label: filepath.Base(folder), failure: withoutPath(err)})
	}
	for _, entry := range entries {
		// Join would resolve a ".." without regard to links.
		path, label := folder+string(filepath.Separator)+entry.Name(), prefix+entry.Name()
		if os.IsPathSeparator(folder[len(folder)-1]) {
			path = folder + entry.Name()
		}
		if entry.IsDir() {
			err = s.walk(ctx, path, label+"/")
		} else {
			s.consider(path, label)
			err = s.tick(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *scan) consider(path, label string) {
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || os.SameFile(info, s.sheet)) {
		s.skipped++
	} else if f := openFile(path, label); errors.Is(f.failure, texfile.ErrNotTexture) {
		s.skipped++
	} else {
		s.files = append(s.files, f)
	}
}

func (s *scan) tick(ctx context.Context) error {
	s.progress.show("looking at file", len(s.files)+s.skipped, 0)
	return ctx.Err()
}
