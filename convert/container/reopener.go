package container

import (
	"errors"
	"io"
	"io/fs"
	"sync"
)

// readAhead lets one opening serve the headers and the data of several small members.
const readAhead = 64 << 10

// A reopener reads a file without holding it open, so that nothing need close it.
type reopener struct {
	folder fs.FS
	name   string

	mutex   sync.Mutex // guards the rest
	ahead   []byte
	aheadAt int64
}

func (r *reopener) ReadAt(p []byte, at int64) (int, error) {
	if len(p) <= readAhead/4 && r.readSmall(p, at) {
		return len(p), nil
	}
	return r.read(p, at)
}

// readSmall reports whether it has filled p.
func (r *reopener) readSmall(p []byte, at int64) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if at < r.aheadAt || at-r.aheadAt > int64(len(r.ahead)-len(p)) {
		if r.ahead == nil {
			r.ahead = make([]byte, readAhead)
		}
		n, _ := r.read(r.ahead[:readAhead], at) // if it matters, reading p alone will tell
		r.ahead, r.aheadAt = r.ahead[:n], at
	}
	return copy(p, r.ahead[at-r.aheadAt:]) == len(p)
}

func (r *reopener) read(p []byte, at int64) (int, error) {
	file, err := r.folder.Open(r.name)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	if reader, ok := file.(io.ReaderAt); ok {
		return reader.ReadAt(p, at)
	}
	return 0, errors.New("the file has changed while it was being read")
}
