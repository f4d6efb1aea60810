package main

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/forthstr/forthstr/cmd/forthstr/internal/platform"
	"github.com/forthstr/forthstr/cmd/forthstr/internal/terminal"
	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
)

// This file opens the inputs that lie in archives and images, such as all.zip/disk.st/GREET.FB.

// splitAtFile returns the plain file that a path goes on after, and the rest; or "" for none.
func splitAtFile(name string) (holder, inner string) {
	for i := range len(name) {
		if i == 0 || !os.IsPathSeparator(name[i]) {
			continue
		}
		if info, err := os.Stat(name[:i]); err == nil && platform.IsFile(info.Mode()) {
			return name[:i], strings.TrimLeft(filepath.ToSlash(name[i:]), "/")
		}
	}
	return "", ""
}

// A nested is an open file of this system that is a container.
type nested struct {
	*container.Tree
	file     *os.File
	root     *container.Container
	surveyed map[string]*detect.Tree // by container
}

var errNoContainer = errors.New("not a folder, an archive or a floppy image")

func openNested(name string) (n nested, err error) {
	if n.file, err = os.Open(name); err != nil {
		return n, err
	}
	info, err := n.file.Stat()
	if err == nil {
		n.root, err = container.Open(io.NewSectionReader(n.file, 0, info.Size()), filepath.Base(name), nil)
	}
	if err == nil && n.root == nil {
		err = errNoContainer
	}
	if err != nil {
		_ = n.file.Close() // it was only read
		return n, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	n.Tree, n.surveyed = container.NewTree(n.root, nil), make(map[string]*detect.Tree)
	return n, nil
}

// containerAt returns the container at a path, where "" and "." are the outermost.
func (n nested) containerAt(name string) (*container.Container, error) {
	if name == "" || name == "." {
		return n.root, nil
	}
	return n.Container(name)
}

// spell returns a path as the containers have it. Letter case did not count on those machines.
func (n nested) spell(name string) (spelled string) {
	for element := range strings.SplitSeq(path.Clean("./"+name), "/") {
		if _, err := n.Lstat(path.Join(spelled, element)); err != nil {
			for _, other := range n.entriesOf(path.Clean(spelled)) {
				if strings.EqualFold(other.Name(), element) {
					element = other.Name()
				}
			}
		}
		spelled = path.Join(spelled, element)
	}
	return spelled
}

// entriesOf returns what can be listed of a folder or a container.
func (n nested) entriesOf(name string) []fs.DirEntry {
	entries, _ := fs.ReadDir(n, name)
	if c, err := n.containerAt(name); entries == nil && err == nil {
		entries, _ = fs.ReadDir(c, ".")
	}
	return entries
}

// isNestedFolder reports whether name is a folder in a container, or a container and a slash.
func isNestedFolder(name string) bool {
	holder, inner := splitAtFile(name)
	if holder == "" || inner == "" || strings.HasSuffix(inner, "/") {
		return holder != ""
	}
	n, err := openNested(holder)
	if err != nil {
		return false
	}
	defer n.file.Close()
	info, err := n.Lstat(n.spell(inner))
	return err == nil && info.IsDir()
}

func withMember(name string, use func(*input) error) error {
	holder, inner := splitAtFile(name)
	n, err := openNested(holder)
	if err != nil {
		return err
	}
	defer n.file.Close()
	inner = n.spell(inner)
	data, err := n.ReadFile(inner)
	if cause, ok := err.(*fs.PathError); ok {
		return &fs.PathError{Op: cause.Op, Path: filepath.Join(holder, cause.Path), Err: cause.Err}
	} else if err != nil {
		return err
	}
	return use(n.input(name, inner, data))
}

func (n nested) input(shown, inner string, data []byte) *input {
	return &input{name: shown, reader: bytes.NewReader(data), key: inner, neighbours: func() *detect.Tree {
		holder := n.Holder(inner)
		if n.surveyed[holder] == nil {
			n.surveyed[holder] = n.neighboursOf(holder)
		}
		return n.surveyed[holder]
	}}
}

// neighboursOf lets the files of a container speak for one another.
func (n nested) neighboursOf(holder string) *detect.Tree {
	const most = 500 // files; more tell no more
	c, err := n.containerAt(holder)
	if err != nil {
		return new(detect.Tree)
	}
	tree, read := &detect.Tree{Fallback: c.Machine}, 0
	_ = fs.WalkDir(c, ".", func(name string, d fs.DirEntry, err error) error { // what can be read will do
		if read++; err != nil || read > most || !d.Type().IsRegular() {
			return nil
		}
		if info, err := d.Info(); err == nil && info.Size() < 1<<20 {
			data, _ := c.ReadFile(name)
			tree.Add(path.Join(holder, name), detect.Bytes(data))
		}
		return nil
	})
	return tree
}

func (in *input) isContainer() bool {
	start, err := in.start()
	if err != nil {
		return false
	}
	kind := container.Identify(start.Data, start.Size)
	return kind != nil && kind.Tool == ""
}

// eachInContainer calls use for the files that name stands for, at any depth: those of a
// container, those of a folder in one, or else the file itself.
func (s *session) eachInContainer(name string, use func(*input) error) {
	holder, inner := splitAtFile(name + "/")
	n, err := openNested(holder)
	if holder == "" || errors.Is(err, errNoContainer) && inner == "" {
		s.fail(name, withInput(name, nil, use))
		return
	} else if err != nil {
		s.fail(name, err)
		return
	}
	defer n.file.Close()
	inner = n.spell(inner)
	if _, err := n.Lstat(inner); err != nil {
		s.fail(name, withInput(name, nil, use)) // which words the error
		return
	}
	start := inner
	if _, err := n.containerAt(inner); err != nil {
		start = path.Clean(n.Holder(inner))
	}
	entries, err := n.List(start)
	s.fail(holder, err)
	for _, e := range entries {
		if inner != "." && e.Path != inner && !strings.HasPrefix(e.Path, inner+"/") || s.out.Flush() != nil {
			continue
		}
		shown := filepath.Join(holder, e.Path)
		s.fail(shown, e.Err)
		if e.Info == nil || !e.Info.Mode().IsRegular() || e.Kind != nil && e.Kind.Tool == "" {
			continue
		}
		data, err := n.ReadFile(e.Path)
		if cause, ok := err.(*fs.PathError); ok {
			if s.fail(shown, cause.Err); len(data) == 0 {
				continue
			}
			s.say(terminal.Dim, shown, "what is left of it is read")
		}
		s.fail(shown, use(n.input(shown, e.Path, data)))
	}
}
