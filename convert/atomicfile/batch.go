package atomicfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"sync"
)

// manyFiles is the number from which one wait for the whole disk is quicker than one for each file.
const manyFiles = 32

// A Batch is files in one folder that get their names when all of them are whole, and on the disk.
// No path or link leads out of the folder. Only one batch at a time may write a name.
type Batch struct {
	root      *os.Root
	syncsOnce bool

	mutex sync.Mutex
	files []*File
}

// NewBatch returns a batch for about so many files.
func NewBatch(root *os.Root, size int) *Batch {
	return &Batch{root: root, syncsOnce: canSyncAll && size > manyFiles}
}

// Create starts a file, which the caller closes. It is safe for concurrent use. The temporary name
// depends only on name, so a run that follows a killed one clears that away.
func (b *Batch) Create(name string, perm fs.FileMode) (*File, error) {
	sum := sha256.Sum256([]byte(path.Base(name)))
	f := &File{name: filepath.Join(b.root.Name(), name), folder: b.root, target: name, syncsLater: b.syncsOnce}
	f.temp = path.Join(path.Dir(name), fmt.Sprintf("%s%x.tmp", TempPrefix, sum[:8]))
	create := func() (err error) {
		f.file, err = b.root.OpenFile(f.temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		return err
	}
	err := create()
	if errors.Is(err, fs.ErrExist) && b.root.Remove(f.temp) == nil {
		err = create()
	}
	if err != nil {
		return nil, f.named(err)
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.files = append(b.files, f)
	return f, nil
}

// Commit gives all the files their names.
func (b *Batch) Commit() (err error) {
	defer b.Discard()
	if b.syncsOnce {
		if err := syncAll(b.root); err != nil {
			return &fs.PathError{Op: "write", Path: b.root.Name(), Err: err}
		}
	}
	for i := 0; err == nil && i < len(b.files); i++ {
		err = b.files[i].Commit()
	}
	return err
}

// Discard removes the files that are not committed.
func (b *Batch) Discard() {
	for _, f := range b.files {
		f.remove()
	}
}
