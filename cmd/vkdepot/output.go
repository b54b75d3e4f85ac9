package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// output is a file that appears whole or not at all. Until commit, what was at
// its path stays there.
type output struct {
	file *os.File
	path string // as the user gave it
	// final is what the file is renamed to, or empty for a device or a pipe,
	// which is written directly.
	final string
}

// createOutput comes before the work, so that a bad path costs no time.
func createOutput(path string) (*output, error) {
	if path == "" {
		return nil, usageError("the output's name is empty")
	}
	o := &output{path: path, final: path}
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil {
		// Opening it finds out whether it may be written, which renaming would not.
		if o.file, err = os.OpenFile(path, os.O_WRONLY, 0); err != nil {
			return nil, o.wrap(err)
		}
		if !info.Mode().IsRegular() {
			o.final = ""
			return o, nil
		}
		_ = o.file.Close() // nothing was written
		if o.final, err = filepath.EvalSymlinks(path); err != nil {
			return nil, o.wrap(err)
		}
		mode = info.Mode().Perm()
	}
	var err error
	o.file, err = os.OpenFile(filepath.Join(filepath.Dir(o.final), ".vkdepot-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, o.wrap(err)
	}
	return o, nil
}

func (o *output) Write(data []byte) (int, error) {
	n, err := o.file.Write(data)
	return n, o.wrap(err)
}

func (o *output) commit() error {
	err := o.file.Close()
	if err == nil && o.final != "" {
		err = os.Rename(o.file.Name(), o.final)
	}
	return o.wrap(err)
}

// discard removes what was written. After a commit it finds nothing to remove.
func (o *output) discard() {
	_ = o.file.Close()
	if o.final != "" {
		_ = os.Remove(o.file.Name())
	}
}

func (o *output) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("write %s: %w", o.path, withoutPath(err))
}

// withoutPath is for a message that names the file already.
func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
