package texture

import (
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
	// The pages grow with the bytes that arrive, not with the size that an
	// archive claims. They are nil until the file is held.
	pages [][]byte
}

const pageBytes = 1 << 20

// ReadAt takes one call at a time.
func (s *sequential) ReadAt(p []byte, offset int64) (n int, err error) {
	if s.pages == nil {
		return s.fetch(p, offset)
	}
	for n < len(p) {
		page, at := int(offset/pageBytes), int(offset%pageBytes)
		if page >= len(s.pages) || at >= len(s.pages[page]) {
			return n, io.EOF
		}
		copied := copy(p[n:], s.pages[page][at:])
		n, offset = n+copied, offset+int64(copied)
	}
	return n, nil
}

// fetch is ReadAt on the file itself. Unlike io.ReadFull it keeps an error that
// comes with the last bytes, and tells the file's end from its failure.
func (s *sequential) fetch(p []byte, offset int64) (n int, err error) {
	if s.file == nil || offset < s.at {
		s.close()
		file, err := s.fsys.Open(s.name)
		if err != nil {
			return 0, err
		}
		s.file = file
	}
	_, err = io.CopyN(io.Discard, s.file, offset-s.at)
	for err == nil && n < len(p) {
		var more int
		more, err = s.file.Read(p[n:])
		n += more
	}
	if s.at = offset + int64(n); err != nil {
		s.close()
	}
	return n, err
}

// hold reads the whole file, once. It asks for a byte more than the size, because
// an archive reports a wrong checksum only at the end.
func (s *sequential) hold() error {
	if s.pages != nil {
		return nil
	}
	var pages [][]byte
	for at := int64(0); at <= s.size; at += pageBytes {
		page := make([]byte, min(s.size-at, pageBytes-1)+1)
		n, err := s.fetch(page, at)
		if pages = append(pages, page[:n]); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
	}
	s.pages = pages
	return nil
}

func (s *sequential) close() {
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
	s.file, s.at = nil, 0
}
