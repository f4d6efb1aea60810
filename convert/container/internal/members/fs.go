package members

import (
	"errors"
	"io"
	"io/fs"
	"time"

	"github.com/forthstr/forthstr/convert/internal/fault"
)

type node struct {
	Member
	children []*node
	err      *fault.Error // what follows the children
}

type info struct{ *node }

func (i info) Name() string       { return i.node.Name }
func (i info) Size() int64        { return i.node.Size }
func (i info) ModTime() time.Time { return i.Modified }
func (i info) IsDir() bool        { return i.Type.IsDir() }
func (i info) Sys() any           { return nil }

func (i info) Mode() fs.FileMode {
	if i.IsDir() {
		return fs.ModeDir | 0o755
	}
	return i.Type | 0o644
}

func (f *FS) find(op, name string) (*node, error) {
	if n := f.nodes[name]; n != nil {
		return n, nil
	}
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrInvalid}
	}
	return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist}
}

// Open follows no link.
func (f *FS) Open(name string) (fs.File, error) {
	n, err := f.find("open", name)
	if err != nil {
		return nil, err
	}
	return &file{node: n, path: name}, nil
}

// ReadFile returns what can be saved of a damaged member, with the error.
func (f *FS) ReadFile(name string) ([]byte, error) {
	n, err := f.find("open", name)
	if err != nil {
		return nil, err
	}
	return n.content(name)
}

// Lstat serves [fs.ReadLinkFS].
func (f *FS) Lstat(name string) (fs.FileInfo, error) { return fs.Stat(f, name) }

// ReadLink serves [fs.ReadLinkFS].
func (f *FS) ReadLink(name string) (string, error) {
	n, err := f.find("readlink", name)
	if err != nil {
		return "", err
	}
	if n.Type != fs.ModeSymlink {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: fs.ErrInvalid}
	}
	return n.Link, nil
}

func (n *node) content(name string) ([]byte, error) {
	if n.Type != 0 {
		return nil, &fs.PathError{Op: "read", Path: name, Err: errors.New("it is a folder, link or device")}
	}
	var data []byte
	err := TooLarge("it")
	if n.Size <= MaxSize {
		data, err = n.Unpack()
	}
	if err != nil {
		return data, &fs.PathError{Op: "read", Path: name, Err: err.At(n.Offset, 0)}
	}
	return data, nil
}

type file struct {
	node *node
	path string
	rest []byte
	end  error // what follows rest; nil before the first read
	next int   // child
}

func (f *file) Stat() (fs.FileInfo, error) { return info{f.node}, nil }
func (f *file) Close() error               { return nil }

func (f *file) Read(p []byte) (int, error) {
	if f.end == nil {
		if f.rest, f.end = f.node.content(f.path); f.end == nil {
			f.end = io.EOF
		}
	}
	if len(f.rest) == 0 {
		return 0, f.end
	}
	n := copy(p, f.rest)
	f.rest = f.rest[n:]
	return n, nil
}

func (f *file) ReadDir(most int) (entries []fs.DirEntry, err error) {
	if !f.node.Type.IsDir() {
		return nil, &fs.PathError{Op: "readdir", Path: f.path, Err: errors.New("not a folder")}
	}
	for ; f.next < len(f.node.children) && (most <= 0 || len(entries) < most); f.next++ {
		entries = append(entries, fs.FileInfoToDirEntry(info{f.node.children[f.next]}))
	}
	switch {
	case most > 0 && len(entries) > 0:
	case f.node.err != nil:
		err = &fs.PathError{Op: "readdir", Path: f.path, Err: f.node.err}
	case most > 0:
		err = io.EOF
	}
	return entries, err
}
