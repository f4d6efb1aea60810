package container

import (
	"errors"
	"fmt"
	"io/fs"
	"path"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// The limits on what a tree unpacks.
const (
	maxDepth   = 8        // containers in one another
	maxHeld    = 96 << 20 // the bytes of those, but for the outermost
	maxEntries = 100_000
	// The bytes that are unpacked, at all depths, may be freeBytes and maxRatio times the
	// outermost containers.
	freeBytes = 256 << 20
	maxRatio  = 100
)

// ErrLimit is what the error for a container past a limit wraps.
var ErrLimit = errors.New("it is not unpacked")

type limitError struct{ error }

func (e limitError) Unwrap() []error { return []error{e.error, ErrLimit} }

func pastLimit(cause string) error {
	return limitError{fault.Whole(fault.New(fault.Limit, cause).Try("if it is intact, unpack it with another tool"))}
}

var errTooDeep = pastLimit(fmt.Sprintf("its containers are nested past the limit of %d levels and %d MiB; it may contain itself", maxDepth, maxHeld>>20))

// A budget counts what has been listed.
type budget struct{ packed, unpacked, entries int64 }

func (b *budget) spend(size int64) error {
	b.entries++
	b.unpacked += min(size, members.MaxSize) // a larger one is never read
	switch {
	case b.entries > maxEntries:
		return pastLimit(fmt.Sprintf("it unpacks past the limit of %d files and folders", maxEntries))
	case b.unpacked > freeBytes+maxRatio*b.packed:
		return pastLimit(fmt.Sprintf("it unpacks past the limit of %d MiB and %d times its size", freeBytes>>20, maxRatio))
	}
	return nil
}

// An Entry is a file or folder in a container.
type Entry struct {
	Path string // in the tree
	Info fs.FileInfo
	// Kind is set if it is a container. Its entries follow, unless Err is set or the kind is
	// not opened.
	Kind *Kind
	// Err says why a container cannot be opened. With no Info, it says that part of the folder
	// or container at Path cannot be listed.
	Err error
}

// List returns all that the container at a path holds, at any depth, parents first. The path
// "." stands for a base that is a [*Container]. If that is past a limit, it returns nothing, and
// an error that wraps [ErrLimit]. The limits count all calls on one tree, which must not overlap.
func (t *Tree) List(name string) ([]Entry, error) { return t.list(name, true) }

func (t *Tree) list(name string, isDeep bool) ([]Entry, error) {
	c, isBase := t.base.(*Container)
	at := level{FS: t.base}
	if name != "." || !isBase {
		outer, inner, err := t.locate(name)
		if err == nil {
			c, err = t.enter(outer, name, inner)
		}
		if err != nil {
			return nil, err
		}
		at = outer.into(c)
	}
	l := lister{Tree: t, budget: t.budget, isDeep: isDeep}
	if !isBase || name == "." {
		l.budget.packed += c.file.Size()
	}
	if err := l.list(at, name); err != nil {
		if isBase { // it may hold any number of such containers
			t.budget.unpacked += l.read
			t.budget.entries += int64(len(l.entries))
		}
		return nil, err
	}
	t.budget = l.budget
	return l.entries, nil
}

type lister struct {
	*Tree
	budget  budget
	isDeep  bool
	read    int64 // bytes
	entries []Entry
}

// list counts the sizes that a container states before it unpacks anything.
func (l *lister) list(at level, name string) error {
	var own []Entry
	err := fs.WalkDir(at.FS, ".", func(inner string, d fs.DirEntry, err error) error {
		e := Entry{Path: inner, Err: err}
		if err == nil {
			e.Info, e.Err = d.Info()
		}
		e.Err = filetree.Cause(e.Err)
		if e.Err != nil {
			own = append(own, e)
			return nil
		}
		if inner == "." {
			return nil
		}
		own = append(own, e)
		return l.budget.spend(e.Info.Size())
	})
	for i := 0; err == nil && i < len(own); i++ {
		err = l.add(at, name, own[i])
	}
	return err
}

func (l *lister) add(at level, folder string, e Entry) error {
	inner := e.Path
	e.Path = path.Join(folder, inner)
	var c *Container
	if l.isDeep && e.Info != nil && e.Info.Mode().IsRegular() {
		data, _ := fs.ReadFile(at.FS, inner) // whoever reads it meets the error
		l.read += int64(len(data))
		e.Kind = Identify(data, int64(len(data)))
		if e.Kind != nil && e.Kind.Tool == "" {
			c, e.Err = l.cached(e.Path, func() (*Container, error) {
				return at.adopt(e.Kind.openFile(newFile(kind.Section(data), inner, l.namesIn(at))))
			})
		}
	}
	if errors.Is(e.Err, ErrLimit) {
		return e.Err
	}
	l.entries = append(l.entries, e)
	if c == nil {
		return nil
	}
	return l.list(at.into(c), e.Path)
}
