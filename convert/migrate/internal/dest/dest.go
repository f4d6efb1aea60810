// Package dest is a folder that a migration or a restore writes into: the names of the outputs, the
// lock, and what may be overwritten.
package dest

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/forthstr/forthstr/convert/atomicfile"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/convert/problem"
)

// A Folder is a folder to write into, which no path or link can lead out of.
type Folder struct {
	*os.Root
	ctx context.Context
}

// Open opens a folder that is there.
func Open(ctx context.Context, folder string) (Folder, error) {
	root, err := os.OpenRoot(folder)
	return Folder{root, ctx}, err
}

// Create creates folder if need be, with mode, unless that is 0.
func Create(ctx context.Context, folder string, mode uint32) (Folder, error) {
	if err := os.MkdirAll(filepath.Dir(filepath.Clean(folder)), 0o777); err != nil {
		return Folder{}, err
	}
	if err := os.MkdirAll(folder, folderMode(mode)); err != nil {
		return Folder{}, err
	}
	return Open(ctx, folder)
}

// folderMode returns the mode with which to create a folder that is to be filled.
func folderMode(mode uint32) fs.FileMode {
	const ownerMayFill = 0o700
	return fs.FileMode(cmp.Or(mode, 0o777)).Perm() | ownerMayFill
}

// noFile stands for the digest of what is in the place of a file.
const noFile = "?"

// DigestOf returns the SHA-256 of the file name, "" if there is none, and "?"
// if something else has its place.
func (t Folder) DigestOf(name string) (string, error) {
	if info, err := t.Lstat(name); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return "", nil
	} else if err != nil || !filetree.IsFile(info.Mode()) {
		return noFile, nil
	}
	file, err := t.Open(name)
	if err != nil {
		return "", t.Named(name, err)
	}
	defer file.Close()
	sum, _, err := Digest(t.ctx, file)
	return sum, err
}

// ErrChanged is the error for a source that is not what it was a moment ago.
var ErrChanged = problem.WithHint(errors.New("the file has changed while it was being read"), "run again")

// An Output is a file to write.
type Output struct {
	Name     string
	Content  io.Reader
	SHA256   string // that the content must have, unless this is empty
	Mode     uint32 // 0 for the default
	Modified time.Time
}

// Write puts o in its place when it is whole.
func (t Folder) Write(o Output) error {
	if err := t.MkdirAll(path.Dir(o.Name), 0o777); err != nil {
		return t.Named(o.Name, err)
	}
	batch := atomicfile.NewBatch(t.Root, 1)
	defer batch.Discard()
	if err := t.Stage(batch, o); err != nil {
		return err
	}
	return batch.Commit()
}

// Update is Stage for a file of the program's own, which is left alone if it has that text, and else keeps its mode.
func (t Folder) Update(batch *atomicfile.Batch, name string, text []byte) error {
	if sum, _ := t.DigestOf(name); sum == manifest.Digest(text) {
		return nil
	}
	o := Output{Name: name, Content: bytes.NewReader(text)}
	if info, err := t.Lstat(name); err == nil {
		o.Mode = uint32(info.Mode().Perm())
	}
	return t.Stage(batch, o)
}

// Stage writes o under its temporary name.
func (t Folder) Stage(batch *atomicfile.Batch, o Output) error {
	file, err := batch.Create(o.Name, fs.FileMode(cmp.Or(o.Mode, 0o666)).Perm())
	if err != nil {
		return err
	}
	file.Modified = o.Modified
	digester := newDigester(t.ctx)
	if o.SHA256 == "" {
		_, err = io.Copy(file, o.Content)
	} else if _, err = io.Copy(io.MultiWriter(digester, file), o.Content); err == nil && digester.String() != o.SHA256 {
		err = ErrChanged
	}
	return t.Named(o.Name, cmp.Or(err, file.Close()))
}

// MakeFolders creates the folders that are missing, parents first, and returns
// them. It comes before the files, so that those in a private folder are never
// open to others.
func (t Folder) MakeFolders(folders []*manifest.Entry, name func(*manifest.Entry) string, mkdir func(string, fs.FileMode) error) (created []*manifest.Entry, err error) {
	for _, e := range folders {
		if info, err := t.Stat(name(e)); err == nil && info.IsDir() {
			continue
		}
		if err := mkdir(name(e), folderMode(e.Mode)); err != nil {
			return nil, t.Named(name(e), err)
		}
		created = append(created, e)
	}
	return created, nil
}

// DateFolders comes after the files, whose creation changes those times.
func (t Folder) DateFolders(folders []*manifest.Entry, name func(*manifest.Entry) string) error {
	for _, e := range folders {
		if err := t.Chtimes(name(e), time.Time{}, e.Modified); err != nil {
			return t.Named(name(e), err)
		}
	}
	return nil
}

// FreeNames removes, as a part of batch, those of some old files whose names m needs. It returns the others.
func (t Folder) FreeNames(batch *atomicfile.Batch, old []string, m *manifest.Manifest) (others []string, err error) {
	if len(old) == 0 {
		return nil, nil
	}
	isNeeded := make(map[string]bool)
	for _, e := range slices.Concat(m.Outputs(), m.Folders) {
		isNeeded[Fold(e.Output)] = true
	}
	for _, name := range old {
		if !isNeeded[Fold(name)] {
			others = append(others, name)
		} else if err := batch.Remove(name); err != nil {
			return nil, t.Named(name, err)
		}
	}
	return others, nil
}

// RemoveAll removes files, and then those of the earlier folders that this leaves empty, unless they are still listed.
func (t Folder) RemoveAll(files []string, earlier, now []*manifest.Entry) error {
	for _, name := range files {
		if err := t.Remove(name); err != nil {
			return t.Named(name, err)
		}
	}
	stays := byOutput(now)
	for _, e := range slices.Backward(earlier) {
		if info, err := t.Lstat(e.Output); len(files) > 0 && err == nil && info.IsDir() && stays[e.Output] == nil {
			_ = t.Remove(e.Output) // it fails for one that holds anything
		}
	}
	return nil
}

// IgnoresCase reports whether t takes a and A for one name, as Windows, macOS and
// FAT do.
func (t Folder) IgnoresCase() bool {
	const probe = filetree.TempPrefix + "case.tmp"
	file, err := t.Create(probe)
	if err != nil {
		return false // writing the files will tell why
	}
	_ = file.Close() // nothing was written
	defer t.Remove(probe)
	_, err = t.Lstat(strings.ToUpper(probe))
	return err == nil
}

// Named returns err with the path that the user knows.
func (t Folder) Named(name string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: "write", Path: filepath.Join(t.Name(), name), Err: filetree.Cause(err)}
}

// Digest reads r to its end, or until ctx is done, and returns its SHA-256.
func Digest(ctx context.Context, r io.Reader) (sum string, size int64, err error) {
	d := newDigester(ctx)
	size, err = io.Copy(d, r)
	return d.String(), size, err
}

type digester struct {
	ctx  context.Context
	hash hash.Hash
}

func newDigester(ctx context.Context) digester { return digester{ctx, sha256.New()} }

func (d digester) String() string { return hex.EncodeToString(d.hash.Sum(nil)) }

func (d digester) Write(p []byte) (int, error) {
	n, _ := d.hash.Write(p) // it takes all
	return n, d.ctx.Err()
}

// WaitForLock is [TryLock] that waits for its turn.
func WaitForLock(ctx context.Context, folder string) (unlock func(), err error) {
	const pause = 20 * time.Millisecond
	for ; ctx.Err() == nil; time.Sleep(pause) {
		if unlock, ok := TryLock(folder); ok {
			return unlock, nil
		}
	}
	return nil, ctx.Err()
}

// CheckCreatable returns the error that creating and filling folder would give.
func CheckCreatable(folder string) error {
	for name := filepath.Clean(folder); ; name = filepath.Dir(name) {
		_, err := os.Lstat(name)
		if errors.Is(err, fs.ErrNotExist) && name != filepath.Dir(name) {
			continue
		}
		info, err := os.Stat(name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return problem.WithHint(fmt.Errorf("%s is a link to nothing", name), "name another folder")
		case err != nil:
			return err
		case !info.IsDir():
			return fmt.Errorf("%s is not a folder", name)
		}
		if err := checkWritable(name); err != nil {
			return &fs.PathError{Op: "write", Path: name, Err: err}
		}
		return nil
	}
}
