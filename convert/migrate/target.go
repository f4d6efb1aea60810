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
	"time"

	"github.com/forthstr/forthstr/convert/problem"
)

const tempPrefix = ".forthstr-"

// A target is a folder to write into, which no path or link can lead out of.
type target struct {
	*os.Root
	ctx context.Context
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
	return target{root, ctx}, err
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

// write puts what r holds, which must have the SHA-256 sum, in the place of
// name when it is whole. The temporary name depends only on name, so a run
// that follows a killed one clears it away.
func (t target) write(name string, r io.Reader, sum string, mode uint32, modified time.Time) error {
	temp := path.Join(path.Dir(name), tempPrefix+digest([]byte(name))[:16]+".tmp")
	if err := t.MkdirAll(path.Dir(name), 0o777); err != nil {
		return t.named(name, err)
	}
	_ = t.Remove(temp) // there is seldom one, and OpenFile tells if it stays
	file, err := t.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fs.FileMode(cmp.Or(mode, 0o666)).Perm())
	if err != nil {
		return t.named(name, err)
	}
	written, _, err := copyAndDigest(t.ctx, file, r)
	if err == nil && written != sum {
		err = errChanged
	}
	if err = cmp.Or(err, file.Sync(), file.Close()); err == nil {
		err = t.Chtimes(temp, time.Time{}, modified)
	}
	if err == nil {
		err = t.Rename(temp, name)
	}
	if err != nil {
		_ = t.Remove(temp) // the first error is the one to tell
	}
	return t.named(name, err)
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

// copyAndDigest is [io.Copy] that returns the SHA-256 too, and stops with ctx.
func copyAndDigest(ctx context.Context, w io.Writer, r io.Reader) (sum string, size int64, err error) {
	hash := sha256.New()
	for err == nil {
		var n int64
		n, err = io.CopyN(io.MultiWriter(w, hash), r, 1<<20)
		size, err = size+n, cmp.Or(err, ctx.Err())
	}
	if err == io.EOF {
		err = nil
	}
	return hex.EncodeToString(hash.Sum(nil)), size, err
}
