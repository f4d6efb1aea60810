package migrate

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"time"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
)

// This file accounts for the bytes of an archive or a disk that belong to no file.

// addUnread adds a job for each such piece of an archive that is the source. No copy holds them.
func (p *plan) addUnread(archive *container.Container) {
	for i, piece := range archive.Unread() {
		name := fmt.Sprintf("unread%02d.bin", i+1) // which fits on a disk
		for exists(archive, name) {
			name = "_" + name
		}
		what := ", which no member accounts for"
		if piece.IsProgram {
			what = ": the program that unpacks it"
		}
		j := p.newJob(name)
		j.size, j.open = piece.Size, func() io.Reader { return piece.Open() }
		j.copy(fmt.Sprintf("%s at offset %d of the archive%s", fault.Count(piece.Size, "byte"), piece.Offset, what))
		j.warning = "this file holds " + j.note
	}
}

func exists(files fs.FS, name string) bool {
	_, err := fs.Stat(files, name)
	return err == nil
}

// unreadWarning describes those pieces of an archive in the source, or is empty.
func unreadWarning(archive *container.Container) string {
	pieces := slices.DeleteFunc(archive.Unread(), func(piece container.Unread) bool { return piece.IsProgram })
	if len(pieces) == 0 {
		return ""
	}
	var size int64
	for _, piece := range pieces {
		size += piece.Size
	}
	return fmt.Sprintf("no member accounts for %s, from offset %d on; only the copy of the archive holds them, and migrating the archive alone saves them as files",
		fault.Count(size, "byte"), pieces[0].Offset)
}

// A stray is data on a disk that is in no file.
type stray struct {
	name      string
	data      []byte
	modified  time.Time
	isDeleted bool
}

// straysOf returns the chains of a disk that no file owns and, if they are asked for, the deleted files.
func (p *plan) straysOf(c *container.Container) (strays []stray) {
	if c == nil || c.Disk == nil {
		return nil
	}
	for _, chain := range c.Disk.Unowned() {
		strays = append(strays, stray{name: fmt.Sprintf("unowned-cluster-%d", chain.Cluster), data: chain.Data})
	}
	if p.Undelete {
		for _, f := range c.Disk.Recover() {
			strays = append(strays, stray{existingFolderFor(c, f.Path), f.Data, f.Modified, true})
		}
	}
	return strays
}

// addStrays adds a job for each. They do not keep the disk in memory, but open it again.
func (p *plan) addStrays(folder string, open func() *container.Container) {
	disk, taken := open(), make(map[string]bool)
	for i, s := range p.straysOf(disk) {
		for exists(disk, s.name) || taken[s.name] {
			s.name += "_"
		}
		taken[s.name] = true
		j := p.newJob(path.Join(folder, s.name))
		j.open = func() io.Reader {
			if again := p.straysOf(open()); i < len(again) {
				return bytes.NewReader(again[i].data)
			}
			return bytes.NewReader(nil)
		}
		if j.size, j.modified = int64(len(s.data)), s.modified; j.size > 0 {
			j.written = manifest.Digest(s.data)
		}
		if s.isDeleted {
			j.outcome, j.note = Recovered, "a deleted file, taken to lie in one piece; nothing proves its content"
		} else {
			j.fail(Damaged, fault.BadData(fault.Count(j.size, "byte")+" that the FAT marks as used and no file owns; perhaps a file whose entry is lost", ""))
		}
	}
}

// existingFolderFor joins the deleted folders of a path to the name, with "-" for the slashes.
func existingFolderFor(disk fs.FS, name string) string {
	folder, base := path.Dir(name), path.Base(name)
	for info, err := fs.Stat(disk, folder); err != nil || !info.IsDir(); info, err = fs.Stat(disk, folder) {
		folder, base = path.Dir(folder), path.Base(folder)+"-"+base
	}
	return path.Join(folder, base)
}
