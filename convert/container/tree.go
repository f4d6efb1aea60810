package container

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// cacheSize bounds the containers that are kept open, beside those on the current path.
const cacheSize = 16 << 20

// A Tree is a file system whose paths may lead into containers. A container itself is listed
// and opens as the file that it is, but [fs.ReadDir], [fs.Glob] and [fs.Sub] take it for a folder too. It is safe for concurrent use.
type Tree struct {
	base  fs.FS
	names *charset.Charset

	mutex  sync.Mutex
	open   []*opened // the last used at the end
	budget budget
}

// An opened is a container at a path.
type opened struct {
	path string
	held int64 // its bytes in memory
	once sync.Once
	*Container
	err error
}

// NewTree returns the tree of base, which may be a [*Container]. If names is not nil, it is the
// charset of the names in containers.
func NewTree(base fs.FS, names *charset.Charset) *Tree { return &Tree{base: base, names: names} }

// Container opens the container at a path.
func (t *Tree) Container(name string) (*Container, error) {
	outer, inner, err := t.locate(name)
	if err != nil {
		return nil, err
	}
	return t.enter(outer, name, inner)
}

// A level is a file system on a path.
type level struct {
	fs.FS
	depth int
	held  int64 // by it and those around it
}

// CheckLimits returns an error that wraps [ErrLimit] if the base, which is a [*Container], is past
// a limit. What its own containers hold counts when [Tree.List] comes to them.
func (t *Tree) CheckLimits() error {
	_, err := t.list(".", false)
	return err
}

// Holder returns the path of the innermost container that name lies in, or "".
func (t *Tree) Holder(name string) string {
	_, inner, err := t.locate(name)
	if err != nil {
		return ""
	}
	return strings.TrimSuffix(strings.TrimSuffix(name, inner), "/")
}

// locate returns the innermost file system that a path leads into, and the rest of the path.
func (t *Tree) locate(name string) (l level, inner string, err error) {
	l.FS, inner = t.base, name
	if !fs.ValidPath(strings.ToValidUTF8(name, "_")) { // an old name need not be UTF-8
		return l, "", &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	if _, err := fs.Lstat(l.FS, name); err == nil {
		return l, name, nil
	}
	for i := 0; i < len(name); i++ {
		if name[i] != '/' {
			continue
		}
		element := name[len(name)-len(inner) : i]
		if info, err := fs.Stat(l.FS, element); err != nil || info.IsDir() {
			continue
		}
		c, err := t.enter(l, name[:i], element)
		if err != nil {
			return l, "", &fs.PathError{Op: "open", Path: name[:i], Err: err}
		}
		l, inner = l.into(c), name[i+1:]
	}
	return l, inner, nil
}

func (l level) into(c *Container) level {
	if l.depth > 0 {
		l.held += c.file.Size()
	}
	return level{c, l.depth + 1, l.held}
}

// ErrNoContainer is the error for a path that goes on after a plain file.
var ErrNoContainer = errors.New("not a folder, an archive or a floppy image")

// enter opens the container that is at inner in l, and at name in the tree.
func (t *Tree) enter(l level, name, inner string) (*Container, error) {
	return t.cached(name, func() (*Container, error) {
		r, err := l.section(inner)
		if err != nil {
			return nil, err
		}
		c, err := Open(r, inner, t.namesIn(l))
		return l.adopt(c, err)
	})
}

// namesIn returns the charset for the names in a container that lies in l.
func (t *Tree) namesIn(l level) *charset.Charset {
	if outer, ok := l.FS.(*Container); ok {
		return cmp.Or(t.names, outer.Machine)
	}
	return t.names
}

// adopt checks a container that has been opened in l.
func (l level) adopt(c *Container, err error) (*Container, error) {
	switch {
	case err != nil:
		return nil, err
	case c == nil:
		return nil, ErrNoContainer
	case l.depth >= maxDepth || l.into(c).held > maxHeld:
		return nil, errTooDeep
	}
	if outer, ok := l.FS.(*Container); ok {
		c.Machine = cmp.Or(c.Machine, outer.Machine)
	}
	return c, nil
}

// section reads a file, unless it is large and can be read in pieces.
func (l level) section(name string) (*io.SectionReader, error) {
	file, err := l.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if _, canSeek := file.(io.ReaderAt); canSeek && info.Size() > HeadSize {
		return io.NewSectionReader(&reopener{folder: l.FS, name: name}, 0, info.Size()), nil
	}
	if !filetree.IsFile(info.Mode()) {
		return nil, ErrNoContainer
	}
	if info.Size() > members.MaxSize {
		return nil, fault.Whole(members.TooLarge("it"))
	}
	data, err := fs.ReadFile(l.FS, name)
	if len(data) > 0 {
		err = nil // what is left of a damaged container may open
	}
	return kind.Section(data), err
}

// cached returns the container at a path, which it opens unless it has been lately.
func (t *Tree) cached(name string, open func() (*Container, error)) (*Container, error) {
	t.mutex.Lock()
	o := &opened{path: name}
	if i := slices.IndexFunc(t.open, func(o *opened) bool { return o.path == name }); i >= 0 {
		o = t.open[i]
		t.open = slices.Delete(t.open, i, i+1)
	}
	t.open = append(t.open, o)
	t.mutex.Unlock()
	o.once.Do(func() {
		if o.Container, o.err = open(); o.err == nil {
			t.makeRoom(o)
		}
	})
	return o.Container, o.err
}

// makeRoom forgets the containers that were used longest ago, but none that newest lies in.
func (t *Tree) makeRoom(newest *opened) {
	const overhead = 256 << 10 // which also bounds their number
	t.mutex.Lock()
	defer t.mutex.Unlock()
	newest.held = newest.file.Size()
	var held int64
	for i, o := range slices.Backward(t.open) {
		if o == newest || strings.HasPrefix(newest.path, o.path+"/") {
			continue
		}
		if held += o.held + overhead; held > cacheSize {
			t.open = slices.Delete(t.open, i, i+1)
		}
	}
}

// within runs one of the functions of [fs] where a path leads.
func within[T any](t *Tree, name string, do func(fs.FS, string) (T, error)) (result T, err error) {
	l, inner, err := t.locate(name)
	if err != nil {
		return result, err
	}
	result, err = do(l.FS, inner)
	if cause, ok := err.(*fs.PathError); ok && l.depth > 0 {
		err = &fs.PathError{Op: cause.Op, Path: path.Join(strings.TrimSuffix(name, inner), cause.Path), Err: cause.Err}
	}
	return result, err
}

// Open opens a file or folder at any depth.
func (t *Tree) Open(name string) (fs.File, error) { return within(t, name, fs.FS.Open) }

// ReadFile returns a file, or what can be saved of it and the error.
func (t *Tree) ReadFile(name string) ([]byte, error) { return within(t, name, fs.ReadFile) }

// ReadLink serves [fs.ReadLinkFS].
func (t *Tree) ReadLink(name string) (string, error) { return within(t, name, fs.ReadLink) }

// Lstat serves [fs.ReadLinkFS].
func (t *Tree) Lstat(name string) (fs.FileInfo, error) { return within(t, name, fs.Lstat) }

// Stat serves [fs.StatFS].
func (t *Tree) Stat(name string) (fs.FileInfo, error) { return within(t, name, fs.Stat) }

// ReadDir lists a folder, or the top of a container.
func (t *Tree) ReadDir(name string) ([]fs.DirEntry, error) {
	c, err := t.containerIfFile(name)
	switch {
	case err != nil:
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: err}
	case c != nil:
		return fs.ReadDir(c, ".")
	}
	return within(t, name, fs.ReadDir)
}

// Sub returns the tree of a folder, or of what a container holds.
func (t *Tree) Sub(name string) (fs.FS, error) {
	c, err := t.containerIfFile(name)
	switch {
	case err != nil:
		return nil, &fs.PathError{Op: "sub", Path: name, Err: err}
	case c != nil:
		return NewTree(c, t.names), nil
	}
	type withoutSub interface {
		fs.ReadDirFS
		fs.ReadFileFS
		fs.ReadLinkFS
	}
	return fs.Sub(struct{ withoutSub }{t}, name)
}

// containerIfFile returns nil for a path that leads to no file.
func (t *Tree) containerIfFile(name string) (*Container, error) {
	if info, err := t.Stat(name); err != nil || info.IsDir() {
		return nil, nil
	}
	return t.Container(name)
}
