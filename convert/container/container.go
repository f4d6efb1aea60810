// Package container opens archives and floppy images, at any depth, as file systems.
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
	"path"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// HeadSize is how much of a large file [Identify] needs. It holds any floppy image.
const HeadSize = 4 << 20

// A Kind is one format of container.
type Kind struct {
	Name    string // one word, such as "zip"
	What    string // for a sentence, such as "a ZIP archive"
	IsImage bool   // of a disk
	// Tool is set if the kind is known but cannot be opened. It names a program that can.
	Tool string

	match func(head []byte, size int64) bool
	open  func(file) (fs.FS, error)
	write func(f file, original []byte, changes []floppy.Change) ([]byte, error) // nil if it is only read
}

// A file is a container that is to be opened.
type file struct {
	name string
	*io.SectionReader
	names *charset.Charset // nil if nothing tells
}

// Identify returns the kind of a file of the given size that starts with head, or nil.
func Identify(head []byte, size int64) *Kind {
	for _, k := range kinds {
		if k.match(head, size) {
			return k
		}
	}
	return nil
}

// String says what a file of the kind is, and what opens it if this package does not.
func (k *Kind) String() string {
	if k.Tool != "" {
		return k.What + ", which is not opened; " + k.Tool + " can"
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

	file file
}

// Open opens the file that r holds, whose name only says how to name a member that has none.
// Names are decoded in the given charset, or if that is nil in that of the likely machine. It
// returns nil and no error for a file that is no container.
func Open(r *io.SectionReader, name string, names *charset.Charset) (*Container, error) {
	head := make([]byte, min(r.Size(), HeadSize))
	if _, err := io.ReadFull(io.NewSectionReader(r, 0, r.Size()), head); err != nil {
		return nil, err
	}
	return Identify(head, r.Size()).openFile(file{name, r, names})
}

func (k *Kind) openFile(f file) (*Container, error) {
	if k == nil {
		return nil, nil
	}
	if k.open == nil {
		return nil, fault.Whole(fault.New(fault.Syntax, "it is "+k.What+", which is not opened").Try(k.Tool + " can"))
	}
	if f.names == nil && isAtariName(f.name) {
		f.names = charset.AtariST
	}
	files, err := k.open(f)
	if err != nil {
		return nil, err
	}
	c := &Container{FS: files, Kind: k, file: f}
	if disk, ok := files.(*floppy.Disk); ok {
		c.Disk, c.Machine = disk, disk.Charset()
		if isAtariName(f.name) {
			c.Machine = charset.AtariST
		}
	}
	return c, nil
}

// isAtariName reports whether an image is for an Atari, whatever formatted the disk.
func isAtariName(name string) bool { return strings.EqualFold(path.Ext(name), ".st") }

// ReadFile returns a member, or what can be saved of it and the error.
func (c *Container) ReadFile(name string) ([]byte, error) { return fs.ReadFile(c.FS, name) }

// ReadLink serves [fs.ReadLinkFS].
func (c *Container) ReadLink(name string) (string, error) { return fs.ReadLink(c.FS, name) }

// Lstat serves [fs.ReadLinkFS].
func (c *Container) Lstat(name string) (fs.FileInfo, error) { return fs.Lstat(c.FS, name) }

// Names returns the charset that c was opened with, which may be nil.
func (c *Container) Names() *charset.Charset { return c.file.names }

// Edit returns the container original with changed and added files. It takes the name and the
// charset that [Open] took. Only plain and MSA images, ZIP and gzip are written.
func Edit(original []byte, name string, names *charset.Charset, changes []floppy.Change) ([]byte, error) {
	k := Identify(original, int64(len(original)))
	if k == nil || k.write == nil {
		return nil, fault.Whole(fault.New(fault.Syntax, fmt.Sprintf("it is %s, which is only read", cmp.Or(k, &Kind{What: "another kind of file"}).What)))
	}
	edited, err := k.write(file{name, sectionOf(original), names}, original, changes)
	if err == nil && !k.IsImage { // a disk puts new names in capitals
		err = k.checkEdit(file{name, sectionOf(edited), names}, changes)
	}
	if err != nil {
		return nil, err
	}
	return edited, nil
}

// checkEdit returns an error unless an archive that has been written gives the changed files.
func (k *Kind) checkEdit(f file, changes []floppy.Change) error {
	files, err := k.open(f)
	if err != nil {
		return err
	}
	for _, c := range changes {
		if c.Folder || c.Remove {
			continue
		}
		if data, err := fs.ReadFile(files, members.PathOf(c.Path)); err != nil || !bytes.Equal(data, c.Data) {
			return fault.Whole(fault.New(fault.Syntax, "written anew, it would not give back "+c.Path))
		}
	}
	return nil
}

func sectionOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// filesOf returns the files and folders that some changes write.
func filesOf(changes []floppy.Change) fs.FS {
	files := members.New()
	for _, c := range changes {
		if c.Folder && !c.Remove {
			files.Add(members.Member{Name: c.Path, Type: fs.ModeDir, Modified: c.Modified})
		} else if !c.Remove {
			files.Add(members.Member{Name: c.Path, Size: int64(len(c.Data)), Modified: c.Modified, Unpack: func() ([]byte, *fault.Error) { return c.Data, nil }})
		}
	}
	return files
}
