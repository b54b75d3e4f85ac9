package texfile

// releasing is a source that lets go of a decoded picture once its last byte has
// been read, so that a File which is kept for a later reload stays small.
type releasing struct {
	from    source
	size    uint64
	release func()
}

func (r *releasing) read(dst []byte, level, layer int, offset uint64) error {
	err := r.from.read(dst, level, layer, offset)
	if offset+uint64(len(dst)) == r.size {
		r.release()
	}
	return err
}
