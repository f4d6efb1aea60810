package floppy

import (
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"
)

// A node is a file or a folder, and its own fs.FileInfo.
type node struct {
	name      string
	folder    bool
	size      int64
	modified  time.Time
	parent    *node
	first     int      // its first cluster
	fits      bool     // its chain is whole, and as long as its size says
	offset    int      // in the image, for errors
	parts     [][]byte // what can be read of it
	clusters  []uint16
	slot      int     // the index of its entry in its folder
	longSlots int     // how many entries before that hold its long name
	children  []*node // by name
	err       error   // what follows the parts or the children
}

func (n *node) Name() string       { return n.name }
func (n *node) Size() int64        { return n.size }
func (n *node) ModTime() time.Time { return n.modified }
func (n *node) IsDir() bool        { return n.folder }
func (n *node) Sys() any           { return nil }

func (n *node) Mode() fs.FileMode {
	if n.folder {
		return fs.ModeDir | 0o755
	}
	return 0o644
}

// Open opens a file or folder by its name, in the letter case of the disk.
func (d *Disk) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	n := d.find(name)
	if n == nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	return &file{node: n, path: name}, nil
}

// find returns nil for a path that the disk does not have.
func (t *tree) find(name string) *node {
	n := t.root
	for element := range strings.SplitSeq(name, "/") {
		i, found := slices.BinarySearchFunc(n.children, element, func(c *node, name string) int { return strings.Compare(c.name, name) })
		if found {
			n = n.children[i]
		} else if name != "." {
			return nil
		}
	}
	return n
}

// ReadFile serves [fs.ReadFile], which would otherwise make room for the size
// that a damaged entry claims.
func (d *Disk) ReadFile(name string) ([]byte, error) {
	f, err := d.Open(name)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(f)
}

type file struct {
	node     *node
	path     string
	part, at int // the next part or child, and the next byte of that part
}

func (f *file) Stat() (fs.FileInfo, error) { return f.node, nil }
func (f *file) Close() error               { return nil }

func (f *file) Read(p []byte) (int, error) {
	if f.node.folder {
		return 0, &fs.PathError{Op: "read", Path: f.path, Err: errors.New("is a folder")}
	}
	for ; f.part < len(f.node.parts); f.part, f.at = f.part+1, 0 {
		if rest := f.node.parts[f.part][f.at:]; len(rest) > 0 {
			n := copy(p, rest)
			f.at += n
			return n, nil
		}
	}
	return 0, f.end()
}

func (f *file) ReadDir(most int) (entries []fs.DirEntry, err error) {
	if !f.node.folder {
		return nil, &fs.PathError{Op: "readdir", Path: f.path, Err: errors.New("is no folder")}
	}
	for ; f.part < len(f.node.children) && (most <= 0 || len(entries) < most); f.part++ {
		entries = append(entries, fs.FileInfoToDirEntry(f.node.children[f.part]))
	}
	if most > 0 && len(entries) == 0 || most <= 0 && f.node.err != nil {
		err = f.end()
	}
	return entries, err
}

func (f *file) end() error {
	if f.node.err != nil {
		return &fs.PathError{Op: "read", Path: f.path, Err: f.node.err}
	}
	return io.EOF
}
