package atomicfile

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/stream/diskfault"
	"github.com/forthstr/forthstr/convert/internal/stream/parallel"
)

// manyFiles is the number from which one wait for the whole disk is quicker than one for each file.
const manyFiles = 32

// A Batch is files in one folder that get their names when all of them are whole, and on the disk. If
// any step fails, the folder is left as it was. No path or link leads out of the folder. Only one batch at
// a time may write a name.
type Batch struct {
	folder    *rootFolder
	syncsOnce bool

	mutex   sync.Mutex
	files   []*File
	undo    []func() // the changes so far, each as what takes it back
	backups []string // the old files, under temporary names

	// A large batch fills a new folder under a temporary name, which saves renaming each file.
	hidden map[string]string // the path that a new folder has until the commit
}

// NewBatch returns a batch for about so many files.
func NewBatch(root *os.Root, size int) *Batch {
	return &Batch{folder: &rootFolder{root: root}, syncsOnce: canSyncAll && size > manyFiles, hidden: make(map[string]string)}
}

// Create starts a file, which the caller closes. It is safe for concurrent use. The temporary name
// depends only on name, so a run that follows a killed one clears that away.
func (b *Batch) Create(name string, perm fs.FileMode) (*File, error) {
	f := &File{name: filepath.Join(b.folder.root.Name(), name), folder: b.folder, target: name, syncsLater: b.syncsOnce}
	if f.temp, f.movesWithFolder = b.inNewFolder(name); !f.movesWithFolder {
		f.temp = tempName(name, ".tmp")
	}
	create := func(dir *os.Root, base string) (err error) {
		f.file, err = dir.OpenFile(base, os.O_WRONLY|os.O_CREATE|os.O_EXCL|neverBlocks, perm)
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
	b.undo = append(b.undo, f.remove)
	return f, nil
}

func tempName(name, extension string) string {
	sum := sha256.Sum256([]byte(path.Base(name)))
	return path.Join(path.Dir(name), fmt.Sprintf("%s%x%s", filetree.TempPrefix, sum[:8], extension))
}

// inNewFolder returns the path that name has until the commit, if its folder is hidden.
func (b *Batch) inNewFolder(name string) (temp string, ok bool) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	folder, ok := b.hidden[path.Dir(name)]
	return path.Join(folder, path.Base(name)), ok
}

// Mkdir creates a folder, after its parent. It stays only if the batch is committed, and may have its name only then.
func (b *Batch) Mkdir(name string, perm fs.FileMode) error {
	temp, isInner := b.inNewFolder(name)
	if !isInner {
		temp = tempName(name, ".tmp")
		_ = b.folder.root.RemoveAll(temp) // from a run that was killed; if it is in the way, Mkdir tells
		if _, err := b.folder.root.Lstat(name); !b.syncsOnce || !errors.Is(err, fs.ErrNotExist) {
			temp = name
		}
	}
	if err := b.folder.at(temp, func(dir *os.Root, base string) error { return dir.Mkdir(base, perm) }); err != nil {
		return err
	}
	b.note("", func() { _ = b.folder.Remove(temp) }) // it stays if someone has put a file in it
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if temp != name {
		b.hidden[path.Clean(name)] = temp
	}
	return nil
}

// revealFolders gives the new folders their names. One that lies in another has its name already.
func (b *Batch) revealFolders() error {
	for name, temp := range b.hidden {
		if _, isInner := b.hidden[path.Dir(name)]; isInner {
			continue
		}
		if err := b.folder.Rename(temp, name); err != nil {
			return &fs.PathError{Op: "write", Path: filepath.Join(b.folder.root.Name(), name), Err: filetree.Cause(err)}
		}
		b.note("", func() { _ = b.folder.Rename(name, temp) })
	}
	return nil
}

// Remove frees the name of a file at once. The file itself goes only if the batch is committed.
func (b *Batch) Remove(name string) error {
	backup := tempName(name, ".old.tmp")
	err := b.folder.Rename(name, backup)
	if err == nil {
		b.note(backup, func() { _ = b.folder.Rename(backup, name) })
	}
	return err
}

// note takes a change, with its backup if it has one. There is nobody to tell if undoing it fails too.
func (b *Batch) note(backup string, undo func()) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.undo = append(b.undo, undo); backup != "" {
		b.backups = append(b.backups, backup)
	}
}

// Commit gives all the files their names, and last of all the one that was created last outside the new folders.
func (b *Batch) Commit() error {
	defer b.Discard()
	if b.syncsOnce {
		if err := syncAll(b.folder.root); err != nil {
			return &fs.PathError{Op: "write", Path: b.folder.root.Name(), Err: err}
		}
	}
	files := slices.DeleteFunc(slices.Clone(b.files), func(f *File) bool { return f.movesWithFolder })
	last := max(len(files)-1, 0)
	err := parallel.Each(context.Background(), last, func(i int) error { return b.replace(files[i]) })
	if err == nil {
		err = b.revealFolders()
	}
	if err == nil && len(files) > 0 {
		err = files[last].Commit()
	}
	if err != nil {
		return err
	}
	for _, backup := range b.backups {
		_ = b.folder.Remove(backup) // the batch is complete all the same
	}
	b.undo, b.backups = nil, nil
	return nil
}

// replace commits a file so that this can be undone. Where the file system has hard links, the name is never without a file.
func (b *Batch) replace(f *File) error {
	backup := tempName(f.target, ".old.tmp")
	link := func(dir *os.Root, base string) error { return dir.Link(base, path.Base(backup)) }
	err := b.folder.at(f.target, link)
	if err == nil {
		b.note(backup, func() {
			if b.folder.Rename(backup, f.target) == nil {
				_ = b.folder.Remove(backup) // a rename leaves two names of one file alone
			}
		})
	} else if !errors.Is(err, fs.ErrNotExist) {
		err = b.Remove(f.target)
	}
	if errors.Is(err, fs.ErrNotExist) {
		b.note("", func() { _ = b.folder.Remove(f.target) })
	} else if err != nil {
		return f.named(err)
	}
	return f.Commit()
}

// Discard takes back all that is not committed.
func (b *Batch) Discard() {
	for _, undo := range slices.Backward(b.undo) {
		undo()
	}
	b.undo = nil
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
	if err := diskfault.Check(r.root.Name()); err != nil {
		return err
	}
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
