package migrate

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/forthstr/forthstr/convert/problem"
)

const tempPrefix = ".forthstr-"

// A target is a folder to write into, which no path or link can lead out of.
type target struct {
	*os.Root
	ctx        context.Context
	syncsLater bool // than each file is written
}

// openTarget creates folder if need be, with mode, unless that is 0.
func openTarget(ctx context.Context, folder string, mode uint32) (target, error) {
	if err := os.MkdirAll(filepath.Dir(filepath.Clean(folder)), 0o777); err != nil {
		return target{}, err
	}
	if err := os.MkdirAll(folder, folderMode(mode)); err != nil {
		return target{}, err
	}
	root, err := os.OpenRoot(folder)
	return target{Root: root, ctx: ctx}, err
}

// folderMode returns the mode with which to create a folder that is to be filled.
func folderMode(mode uint32) fs.FileMode {
	const ownerMayFill = 0o700
	return fs.FileMode(cmp.Or(mode, 0o777)).Perm() | ownerMayFill
}

// isFile is true of a reparse point too, such as a file in OneDrive, which Go
// calls irregular.
func isFile(mode fs.FileMode) bool { return mode.Type()&^fs.ModeIrregular == 0 }

// digestOf returns the SHA-256 of the file name, "" if there is none, and "?"
// if something else has its place.
func (t target) digestOf(name string) (string, error) {
	if info, err := t.Lstat(name); errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err != nil || !isFile(info.Mode()) {
		return "?", nil
	}
	file, err := t.Open(name)
	if err != nil {
		return "", t.named(name, err)
	}
	defer file.Close()
	sum, _, err := copyAndDigest(t.ctx, io.Discard, file)
	return sum, err
}

var errChanged = problem.WithHint(errors.New("the file has changed while it was being read"), "run again")

// write puts what r holds, which must have the SHA-256 sum, in the place of name when it is whole.
func (t target) write(name string, r io.Reader, sum string, mode uint32, modified time.Time) error {
	if err := t.MkdirAll(path.Dir(name), 0o777); err != nil {
		return t.named(name, err)
	}
	if err := t.stage(name, r, sum, mode, modified); err != nil {
		return err
	}
	return t.commit(name)
}

// tempName depends only on name, so a run that follows a killed one clears it away.
func tempName(name string) string {
	return path.Join(path.Dir(name), tempPrefix+digest([]byte(path.Base(name)))[:16]+".tmp")
}

// stage writes a file under its temporary name. With sum "" it is not checked.
func (t target) stage(name string, r io.Reader, sum string, mode uint32, modified time.Time) error {
	temp := tempName(name)
	create := func() (*os.File, error) {
		return t.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL|noPolling, fs.FileMode(cmp.Or(mode, 0o666)).Perm())
	}
	file, err := create()
	if errors.Is(err, fs.ErrExist) && t.Remove(temp) == nil {
		file, err = create()
	}
	if err != nil {
		return t.named(name, err)
	}
	written := sum
	if sum == "" {
		_, err = io.Copy(file, r)
	} else {
		written, _, err = copyAndDigest(t.ctx, file, r)
	}
	if err == nil && written != sum {
		err = errChanged
	}
	if err == nil && !t.syncsLater {
		err = file.Sync()
	}
	if err = cmp.Or(err, file.Close()); err == nil {
		err = t.Chtimes(temp, time.Time{}, modified)
	}
	if err != nil {
		_ = t.discard(name) // the first error is the one to tell
	}
	return t.named(name, err)
}

// commit gives a staged file its name.
func (t target) commit(name string) error {
	err := t.Rename(tempName(name), name)
	if err != nil {
		_ = t.discard(name) // as above
	}
	return t.named(name, err)
}

// discard removes a staged file, if there is one.
func (t target) discard(name string) error {
	_ = t.Remove(tempName(name))
	return nil
}

// makeFolders creates the folders that are missing, parents first, and returns
// them. It comes before the files, so that those in a private folder are never
// open to others.
func (t target) makeFolders(folders []*entry, name func(*entry) string) (created []*entry, err error) {
	for _, e := range folders {
		if info, err := t.Stat(name(e)); err == nil && info.IsDir() {
			continue
		}
		if err := t.MkdirAll(name(e), folderMode(e.Mode)); err != nil {
			return nil, t.named(name(e), err)
		}
		created = append(created, e)
	}
	return created, nil
}

// dateFolders comes after the files, whose creation changes those times.
func (t target) dateFolders(folders []*entry, name func(*entry) string) error {
	for _, e := range folders {
		if err := t.Chtimes(name(e), time.Time{}, e.Modified); err != nil {
			return t.named(name(e), err)
		}
	}
	return nil
}

// removeAll removes files, and then those of the folders that this leaves empty.
func (t target) removeAll(files []string, folders []*entry) error {
	for _, name := range files {
		if err := t.Remove(name); err != nil {
			return t.named(name, err)
		}
	}
	for _, e := range slices.Backward(folders) {
		if info, err := t.Lstat(e.Output); len(files) > 0 && err == nil && info.IsDir() {
			_ = t.Remove(e.Output) // it fails for one that holds anything
		}
	}
	return nil
}

// ignoresCase reports whether t takes a and A for one name, as Windows, macOS and
// FAT do.
func (t target) ignoresCase() bool {
	const probe = tempPrefix + "case.tmp"
	file, err := t.Create(probe)
	if err != nil {
		return false // writing the files will tell why
	}
	_ = file.Close() // nothing was written
	defer t.Remove(probe)
	_, err = t.Lstat(strings.ToUpper(probe))
	return err == nil
}

// named returns err with the path that the user knows.
func (t target) named(name string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := err.(*fs.PathError); ok {
		err = inner.Err
	}
	return &fs.PathError{Op: "write", Path: filepath.Join(t.Name(), name), Err: err}
}

var copyBuffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// copyAndDigest is [io.Copy] that returns the SHA-256 too, and stops with ctx.
func copyAndDigest(ctx context.Context, w io.Writer, r io.Reader) (sum string, size int64, err error) {
	hash, buffer := sha256.New(), copyBuffers.Get().(*[64 << 10]byte)
	defer copyBuffers.Put(buffer)
	for err == nil {
		var n int
		if n, err = r.Read(buffer[:]); n > 0 {
			_, writeErr := io.MultiWriter(w, hash).Write(buffer[:n])
			err = cmp.Or(writeErr, err)
		}
		size, err = size+int64(n), cmp.Or(err, ctx.Err())
	}
	if err == io.EOF {
		err = nil
	}
	return hex.EncodeToString(hash.Sum(nil)), size, err
}
