package texture

import "io/fs"

// versionOf returns a number that changes when a source's files do. It is zero for
// what is not in files, and may wait for a disk.
func versionOf(source Source) (version uint64) {
	switch s := source.(type) {
	case slowSource:
		return versionOf(s.Source)
	case *FileSource:
		return versionOf(*s)
	case interface{ Unwrap() Source }:
		return versionOf(s.Unwrap())
	case *composite:
		for _, part := range s.parts {
			version = 31*version + versionOf(part)
		}
	case FileSource:
		if s.name == "" {
			return 0
		}
		if s.fsys == nil {
			s.fsys = osFiles{}
		}
		if info, err := fs.Stat(s.fsys, s.name); err == nil {
			return uint64(info.ModTime().UnixNano()) ^ uint64(info.Size())<<40
		}
	}
	return version
}
