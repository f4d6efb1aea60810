// Package atomicfile writes a file beside its target and renames it when it is
// whole, so that the target is always as it was, or complete.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/stream/diskfault"
)

// A File is output on its way to a target.
type File struct {
	// Modified, if set, is the time that the target gets.
	Modified time.Time

	name         string // for messages
	folder       folder
	temp, target string // in folder; temp is empty if the target itself is written
	file         *os.File
	isDone       bool // no temporary file is left
	isClosed     bool
	syncsLater   bool // with the rest of its batch

	movesWithFolder bool // its folder has the temporary name
}

// A folder is that of a batch, or the whole system.
type folder interface {
	Rename(from, to string) error
	Remove(name string) error
	Chtimes(name string, accessed, modified time.Time) error
}

type system struct{}

func (system) Rename(from, to string) error              { return os.Rename(from, to) }
func (system) Remove(name string) error                  { return os.Remove(name) }
func (system) Chtimes(name string, a, m time.Time) error { return os.Chtimes(name, a, m) }

// pending holds the temporary files, for [DiscardAll].
var pending struct {
	sync.Mutex
	files []*File
}

// Create starts the file name. A link is followed, and a device or FIFO is
// written directly.
func Create(name string) (*File, error) {
	f := &File{name: name, folder: system{}}
	old, err := os.Stat(name)
	if err == nil {
		// This also refuses a write-protected file, which a rename would replace.
		if f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0); err != nil || !filetree.IsFile(old.Mode()) || isDescriptor(name) {
			return f, err
		}
		err = f.file.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f.target = follow(name)
	dir, _ := filepath.Split(f.target)
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}

	pending.Lock()
	defer pending.Unlock()
	f.temp = dir + filetree.TempPrefix + rand.Text()[:10] + ".tmp"
	if f.file, err = os.OpenFile(f.temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return nil, f.named(err)
	}
	if old != nil {
		_ = f.file.Chmod(mode) // past the umask; file systems such as FAT refuse
	}
	pending.files = append(pending.files, f)
	return f, nil
}

// isDescriptor reports whether name stands for a file that the shell has
// opened, perhaps to append to.
func isDescriptor(name string) bool {
	return name == "/dev/stderr" || strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/proc/self/fd/")
}

// follow returns what name links to, which need not exist. It does not clean
// the path, since ".." after a linked folder is not its lexical parent.
func follow(name string) string {
	for range 255 {
		to, err := os.Readlink(name)
		if err != nil {
			break
		}
		if !filepath.IsAbs(to) {
			dir, _ := filepath.Split(name)
			to = dir + to
		}
		name = to
	}
	return name
}

func (f *File) Write(p []byte) (int, error) {
	if in, isInBatch := f.folder.(*rootFolder); isInBatch {
		if err := diskfault.Check(in.root.Name()); err != nil {
			return 0, f.named(err)
		}
	}
	n, err := f.file.Write(p)
	return n, f.named(err)
}

// Close ends the writing, and leaves the target as it is until the commit.
func (f *File) Close() (err error) {
	if f.isClosed {
		return nil
	}
	f.isClosed = true
	if f.temp != "" && !f.syncsLater {
		err = f.file.Sync()
	}
	if err = cmp.Or(err, f.file.Close()); err == nil && f.temp != "" && !f.Modified.IsZero() {
		err = f.folder.Chtimes(f.temp, time.Time{}, f.Modified)
	}
	return f.named(err)
}

// Commit puts the file in the place of its target.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.Close(); err != nil || f.temp == "" {
		return err
	}
	err := f.folder.Rename(f.temp, f.target)
	f.isDone = err == nil
	return f.named(err)
}

// Discard leaves the target as it is. After Commit it does nothing.
func (f *File) Discard() {
	pending.Lock()
	defer pending.Unlock()
	f.remove()
	pending.files = slices.DeleteFunc(pending.files, func(other *File) bool { return other == f })
}

// remove has nobody to tell of an error: the file is already given up.
func (f *File) remove() {
	if _ = f.file.Close(); f.temp != "" && !f.isDone {
		_ = f.folder.Remove(f.temp)
	}
	f.isDone = true
}

// DiscardAll removes every temporary file from [Create], for a process that is about to end.
// Any later Create, Commit or Discard waits for that end.
func DiscardAll() {
	pending.Lock()
	for _, f := range pending.files {
		// Windows removes only a closed file. Elsewhere it stays open, so that
		// the writer has no error to print.
		if os.Remove(f.temp) != nil {
			f.remove()
		}
	}
}

// named puts the name that the user knows in the place of the temporary one.
func (f *File) named(err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		return &fs.PathError{Op: "write", Path: f.name, Err: cause}
	}
	return err
}
