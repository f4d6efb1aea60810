package collection

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
)

// This file finds what a name stands for.

// Split returns the plain file that a name goes on after, and the rest with slashes; or "" for none.
func Split(name string) (holder, inner string) {
	for i := 1; i < len(name); i++ {
		if !os.IsPathSeparator(name[i]) {
			continue
		}
		if info, err := os.Stat(name[:i]); err == nil && filetree.IsFile(info.Mode()) {
			return name[:i], strings.TrimLeft(filepath.ToSlash(name[i:]), "/")
		}
	}
	return "", ""
}

// Open opens one file, which may lie in containers. There, letter case does not count, and the other
// files of the container speak for it. Even with an error, the File has its Name.
func Open(name string, opts Options) (*File, error) {
	system, err := os.Open(name)
	if err == nil {
		f := FromReader(name, system, opts)
		f.closers = []io.Closer{system}
		if f.Info != nil && f.Info.IsDir() {
			f.Close()
			return f, errors.New("it is a folder; name the files in it")
		}
		return f, nil
	}
	holder, inner := Split(name)
	if holder == "" {
		return &File{Name: name}, err
	}
	c, err := openContainer(holder, opts)
	if err != nil {
		return &File{Name: name}, err
	}
	f := &File{Name: name, Path: c.spell(inner), IsMember: true, collection: c, files: c.tree}
	f.vote = c.voteOf(f.Path)
	if err := f.Open(); err != nil {
		return &File{Name: name}, err
	}
	return f, nil
}

// FromReader returns a file that stands alone, such as standard input. It does not close r.
func FromReader(name string, r io.Reader, opts Options) *File {
	f := &File{Name: name, Reader: r, collection: &Collection{opts: opts}}
	if f.System, _ = r.(*os.File); f.System != nil {
		f.Info, _ = f.System.Stat() // reading will meet any error too
	}
	return f
}

func openContainer(name string, opts Options) (*Collection, error) {
	root, err := container.NewTree(filetree.Folder(filepath.Dir(name)), opts.Names).Container(filepath.Base(name))
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: filetree.Cause(err)}
	}
	c := New(root, opts)
	c.name = name
	return c, nil
}

// locateFolder returns the collection that name is or lies in, and its path there. It returns no
// collection for what is to be read as one file.
func locateFolder(name string, opts Options) (c *Collection, start string, err error) {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		c = New(filetree.Folder(name), opts)
		c.name = name
		return c, ".", nil
	}
	hasSlash := strings.HasSuffix(filepath.ToSlash(name), "/")
	holder, inner := Split(name)
	if holder == "" && opts.Unpack {
		holder, inner = Split(name + "/")
	}
	if holder == "" {
		return nil, "", nil
	}
	if c, err = openContainer(holder, opts); errors.Is(err, container.ErrNoContainer) {
		return nil, "", nil // opening it as a file words any error
	} else if err != nil {
		return nil, "", err
	}
	start = c.spell(inner)
	if info, err := c.tree.Lstat(start); err == nil && info.IsDir() {
		return c, start, nil
	}
	if _, err := c.tree.Container(start); err == nil && (opts.Unpack || hasSlash) {
		return c, start, nil
	}
	return nil, "", nil
}

// spell returns a path as the containers have it. Letter case did not count on those machines.
func (c *Collection) spell(name string) (spelled string) {
	for element := range strings.SplitSeq(path.Clean("./"+name), "/") {
		if _, err := c.tree.Lstat(path.Join(spelled, element)); err != nil {
			entries, _ := c.tree.ReadDir(path.Clean(spelled)) // what can be listed will do
			if i := slices.IndexFunc(entries, func(e fs.DirEntry) bool { return strings.EqualFold(e.Name(), element) }); i >= 0 {
				element = entries[i].Name()
			}
		}
		spelled = path.Join(spelled, element)
	}
	return spelled
}
