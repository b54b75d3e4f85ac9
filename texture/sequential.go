package texture

import (
	"bytes"
	"io"
	"io/fs"
)

// sequential reads at any offset of a file that can only be read in order, such
// as one in a ZIP archive. A header takes few steps back, so for each of those
// it opens the file again and keeps nothing. Texels can take one for every row,
// so before they are read it holds the whole file.
type sequential struct {
	fsys fs.FS
	name string
	size int64

	file fs.File // nil after an error
	at   int64
	held *bytes.Reader
}

// ReadAt takes one call at a time.
func (s *sequential) ReadAt(p []byte, offset int64) (n int, err error) {
	if s.held != nil {
		return s.held.ReadAt(p, offset)
	}
	if s.file == nil || offset < s.at {
		_ = s.Close() // it was only read
		file, err := s.fsys.Open(s.name)
		if err != nil {
			return 0, err
		}
		s.file = file
	}
	if _, err = io.CopyN(io.Discard, s.file, offset-s.at); err == nil {
		n, err = io.ReadFull(s.file, p)
	}
	if s.at = offset + int64(n); err != nil {
		_ = s.Close()
	}
	if err == io.ErrUnexpectedEOF {
		err = io.EOF
	}
	return n, err
}

// hold reads the whole file, once. One that is shorter than its size stays so.
func (s *sequential) hold() error {
	if s.held != nil {
		return nil
	}
	data := make([]byte, s.size)
	n, err := s.ReadAt(data, 0)
	if err != nil && err != io.EOF {
		return err
	}
	s.held = bytes.NewReader(data[:n])
	return nil
}

func (s *sequential) Close() (err error) {
	if s.file != nil {
		err = s.file.Close()
	}
	s.file, s.at = nil, 0
	return err
}
