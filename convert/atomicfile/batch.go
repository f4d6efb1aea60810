package atomicfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// manyFiles is the number from which one wait for the whole disk is quicker than one for each file.
const manyFiles = 32

// A Batch is files in one folder that get their names when all of them are whole, and on the disk.
// No path or link leads out of the folder. Only one batch at a time may write a name.
type Batch struct {
	folder    *rootFolder
	syncsOnce bool

	mutex sync.Mutex
	files []*File
}

// NewBatch returns a batch for about so many files.
func NewBatch(root *os.Root, size int) *Batch {
	return &Batch{folder: &rootFolder{root: root}, syncsOnce: canSyncAll && size > manyFiles}
}

// Create starts a file, which the caller closes. It is safe for concurrent use. The temporary name
// depends only on name, so a run that follows a killed one clears that away.
func (b *Batch) Create(name string, perm fs.FileMode) (*File, error) {
	sum := sha256.Sum256([]byte(path.Base(name)))
	f := &File{name: filepath.Join(b.folder.root.Name(), name), folder: b.folder, target: name, syncsLater: b.syncsOnce}
	f.temp = path.Join(path.Dir(name), fmt.Sprintf("%s%x.tmp", TempPrefix, sum[:8]))
	create := func(dir *os.Root, base string) (err error) {
		f.file, err = dir.OpenFile(base, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		return err
	}
	err := b.folder.at(f.temp, create)
	if errors.Is(err, fs.ErrExist) && b.folder.Remove(f.temp) == nil {
		err = b.folder.at(f.temp, create)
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
func (b *Batch) Commit() error {
	defer b.Discard()
	if b.syncsOnce {
		if err := syncAll(b.folder.root); err != nil {
			return &fs.PathError{Op: "write", Path: b.folder.root.Name(), Err: err}
		}
	}
	var renaming errgroup.Group
	renaming.SetLimit(runtime.GOMAXPROCS(0))
	for files := range slices.Chunk(b.files, manyFiles) {
		renaming.Go(func() (err error) {
			for i := 0; err == nil && i < len(files); i++ {
				err = files[i].Commit()
			}
			return err
		})
	}
	return renaming.Wait()
}

// Discard removes the files that are not committed.
func (b *Batch) Discard() {
	for _, f := range b.files {
		f.remove()
	}
	b.folder.closeFolders()
}

// A rootFolder keeps the folders open that it has been in lately. An [os.Root] would walk down to
// one for each step of each file, which takes a third longer for a whole tree.
type rootFolder struct {
	root  *os.Root
	mutex sync.Mutex // guards open
	open  map[string]*os.Root
}

// at calls do with the folder of a file, and its name in that.
func (r *rootFolder) at(name string, do func(dir *os.Root, base string) error) error {
	for {
		dir, err := r.openFolder(path.Dir(name))
		if err != nil {
			return err
		}
		if err = do(dir, path.Base(name)); !errors.Is(err, fs.ErrClosed) { // as another goroutine has made room
			return err
		}
	}
}

func (r *rootFolder) openFolder(name string) (dir *os.Root, err error) {
	const maxOpen = 32
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if dir = r.open[name]; dir != nil {
		return dir, nil
	}
	if r.open == nil || len(r.open) == maxOpen {
		r.closeFolders()
	}
	if dir, err = r.root.OpenRoot(name); err == nil {
		r.open[name] = dir
	}
	return dir, err
}

func (r *rootFolder) closeFolders() {
	for _, dir := range r.open {
		_ = dir.Close() // its files have their own errors
	}
	r.open = make(map[string]*os.Root)
}

func (r *rootFolder) Remove(name string) error { return r.at(name, (*os.Root).Remove) }

// Rename stays in one folder.
func (r *rootFolder) Rename(from, to string) error {
	return r.at(from, func(dir *os.Root, base string) error { return dir.Rename(base, path.Base(to)) })
}

func (r *rootFolder) Chtimes(name string, accessed, modified time.Time) error {
	return r.at(name, func(dir *os.Root, base string) error { return dir.Chtimes(base, accessed, modified) })
}
