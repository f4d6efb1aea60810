// Package container opens archives and disk images, at any depth, as file systems.
//
// A [Kind] is known by its content, never by its name. A [Tree] lets paths lead into containers,
// as all.zip/disk.st/GREET.FB does, and keeps to the limits on depth and size. Damage costs only
// the member that it hits: reading that gives what can be saved, and then a *convert.Error. No
// name in a container leads out of it.
package container

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"io/fs"

	"github.com/forthstr/forthstr/convert/container/internal/disk"
	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// HeadSize is how much of a large file [Identify] needs. It holds any floppy image.
const HeadSize = kind.HeadSize

// A Kind is one format of container.
type Kind struct {
	Name    string // one word, such as "zip"
	What    string // for a sentence, such as "a ZIP archive"
	IsImage bool   // of a disk
	// Tool is set if the kind is known but cannot be opened. It names a program that can, or says that we know none.
	Tool string
	// IsPacked is set for such a kind that is no archive, but one packed program or file.
	IsPacked bool

	definition *kind.Definition
}

// Identify returns the kind of a file of the given size that starts with head, or nil.
func Identify(head []byte, size int64) *Kind {
	for _, k := range kinds {
		if k.definition.Match(head, size) {
			return k
		}
	}
	return nil
}

// String says what a file of the kind is, and what opens it if this package does not.
func (k *Kind) String() string {
	if k.Tool != "" && k.definition != office {
		return k.What + ", which forthstr cannot open; " + k.Tool + " can"
	}
	return k.What
}

// A Container is an open archive or image.
type Container struct {
	fs.FS
	Kind *Kind
	// Disk is set if it is a floppy image with a file system.
	Disk *floppy.Disk
	// Machine is the charset that the kind of disk suggests, also for an archive on it; or nil.
	Machine *charset.Charset

	file   kind.File
	strays *strayLists
}

// Open opens the file that r holds, whose name only says how to name a member that has none.
// Names are decoded in the given charset, or if that is nil in that of the likely machine. It
// returns nil and no error for a file that is no container.
func Open(r *io.SectionReader, name string, names *charset.Charset) (*Container, error) {
	head := make([]byte, min(r.Size(), HeadSize))
	if _, err := io.ReadFull(io.NewSectionReader(r, 0, r.Size()), head); err != nil {
		return nil, err
	}
	return Identify(head, r.Size()).openFile(newFile(r, name, names))
}

func newFile(r *io.SectionReader, name string, names *charset.Charset) kind.File {
	if names == nil && disk.IsAtariName(name) {
		names = charset.AtariST
	}
	return kind.File{SectionReader: r, Name: name, Names: names}
}

func (k *Kind) openFile(f kind.File) (*Container, error) {
	if k == nil {
		return nil, nil
	}
	if k.Tool != "" {
		return nil, fault.Whole(fault.New(fault.Syntax, "it is "+k.What+", which forthstr cannot open").Try(k.Tool + " can"))
	}
	files, err := k.definition.Open(f)
	if err != nil {
		return nil, err
	}
	return k.containerOf(files, f), nil
}

func (k *Kind) containerOf(files fs.FS, f kind.File) *Container {
	c := &Container{FS: files, Kind: k, file: f}
	c.strays = c.newStrayLists()
	if d, ok := files.(kind.HardDisk); ok {
		c.Machine = d.Machine()
	}
	if d, ok := files.(*floppy.Disk); ok {
		c.Disk, c.Machine = d, d.Charset()
		if disk.IsAtariName(f.Name) {
			c.Machine = charset.AtariST
		}
	}
	return c
}

// ReadFile returns a member, or what can be saved of it and the error.
func (c *Container) ReadFile(name string) ([]byte, error) { return fs.ReadFile(c.FS, name) }

// ReadLink serves [fs.ReadLinkFS].
func (c *Container) ReadLink(name string) (string, error) { return fs.ReadLink(c.FS, name) }

// Lstat serves [fs.ReadLinkFS].
func (c *Container) Lstat(name string) (fs.FileInfo, error) { return fs.Lstat(c.FS, name) }

// Names returns the charset that c was opened with, which may be nil.
func (c *Container) Names() *charset.Charset { return c.file.Names }

// A Change writes or removes one file, or makes or removes a folder. Only a disk removes anything.
// Its fields are:
//
//	Path     string
//	Data     []byte
//	Modified time.Time
//	Folder   bool
//	Remove   bool // a folder goes only if that leaves it empty
type Change = filetree.Change

// Edit returns the container original with changed and added files. It takes the name and the
// charset that [Open] took. Only plain and MSA images, hard disks, ZIP and gzip are written.
func Edit(original []byte, name string, names *charset.Charset, changes []Change) ([]byte, error) {
	k := Identify(original, int64(len(original)))
	if k == nil || k.definition.Edit == nil {
		return nil, fault.Whole(fault.New(fault.Syntax, fmt.Sprintf("it is %s, which forthstr can read but not write", cmp.Or(k, &Kind{What: "another kind of file"}).What)))
	}
	edited, err := k.definition.Edit(kind.File{SectionReader: kind.Section(original), Name: name, Names: names}, original, changes)
	if err == nil && !k.IsImage { // a disk puts new names in capitals
		err = k.checkEdit(newFile(kind.Section(edited), name, names), changes)
	}
	if err != nil {
		return nil, err
	}
	return edited, nil
}

// checkEdit returns an error unless an archive that has been written gives the changed files.
func (k *Kind) checkEdit(f kind.File, changes []Change) error {
	files, err := k.definition.Open(f)
	if err != nil {
		return err
	}
	for _, c := range changes {
		if c.Folder || c.Remove {
			continue
		}
		if data, err := fs.ReadFile(files, members.PathOf(c.Path)); err != nil || !bytes.Equal(data, c.Data) {
			return fault.Whole(fault.New(fault.Syntax, "the rewritten container would not contain "+c.Path))
		}
	}
	return nil
}
