package migrate

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/migrate/internal/manifest"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file accounts for the bytes of an archive or a disk that belong to no file.

// addExtras adds a job for the comments and the unread pieces of an archive that is the source. No copy holds them.
func (p *plan) addExtras(archive *container.Container) {
	for _, extra := range archive.Extras() {
		if slices.ContainsFunc(p.exclusions, func(r Rule) bool { return r.Matches(extra.Name) }) {
			p.excluded = append(p.excluded, extra.Name)
			continue
		}
		j := p.newJob(extra.Name)
		j.size, j.warning = extra.Content.Size(), "this file holds "+extra.About
		j.open = func() io.Reader { return io.NewSectionReader(extra.Content, 0, j.size) }
		if !extra.IsComment {
			j.copy(extra.About)
			continue
		}
		text, _ := io.ReadAll(j.open()) // it is in memory
		found := detect.Text(text)
		if named := p.Machine.Charset; named != nil && found.Charset != charset.UTF8 {
			found = found.In(named)
		}
		if j.spec, j.confidence = found.Best(), found.Confidence; !found.Known {
			j.copy(extra.About)
		}
	}
}

func exists(files fs.FS, name string) bool {
	_, err := fs.Stat(files, name)
	return err == nil
}

// unreadWarning describes the bytes of an archive that belong to no member, or returns "".
func unreadWarning(archive *container.Container) string {
	pieces := slices.DeleteFunc(archive.Unread(), func(piece container.Unread) bool { return piece.IsProgram })
	if len(pieces) == 0 {
		return ""
	}
	var size int64
	for _, piece := range pieces {
		size += piece.Size
	}
	return fmt.Sprintf("%s from offset %d on belong to no member; only the copy of the archive holds them, and migrating the archive alone saves them as files",
		fault.Count(size, "byte"), pieces[0].Offset)
}

// addStrays adds a job for each chain of a disk that no file owns and, if they are asked for, each deleted file.
// The jobs do not keep the disk in memory, but open it again.
func (p *plan) addStrays(folder string, open func() *container.Container) {
	disk, taken := open(), make(map[string]bool)
	if disk == nil {
		return
	}
	for i, s := range disk.Strays(p.Undelete) {
		name := existingFolderFor(disk, s.Path)
		for exists(disk, name) || taken[name] {
			name += "_"
		}
		taken[name] = true
		j := p.newJob(path.Join(folder, name))
		j.open = func() io.Reader { return bytes.NewReader(p.readStray(open(), i)) }
		data, err := s.Read()
		if j.size, j.modified = int64(len(data)), s.Modified; j.size > 0 {
			j.written = manifest.Digest(data)
		}
		switch {
		case err != nil:
			j.fail(Damaged, err)
		case s.IsDeleted:
			j.outcome, j.note = Recovered, "a deleted file, assumed to be contiguous; its content cannot be verified"
		default:
			j.fail(Damaged, fault.BadData(fault.Count(j.size, "byte")+" that the FAT marks as used and no file owns; perhaps a file whose entry is lost", ""))
		}
	}
}

// readStray returns the i-th deleted file or lost chain of a disk. If it cannot be read now, the digest will not
// match.
func (p *plan) readStray(disk *container.Container, i int) (data []byte) {
	if disk != nil && i < len(disk.Strays(p.Undelete)) {
		data, _ = disk.Strays(p.Undelete)[i].Read()
	}
	return data
}

// existingFolderFor joins the deleted folders of a path to the name, with "-" for the slashes.
func existingFolderFor(disk fs.FS, name string) string {
	folder, base := path.Dir(name), path.Base(name)
	for info, err := fs.Stat(disk, folder); err != nil || !info.IsDir(); info, err = fs.Stat(disk, folder) {
		folder, base = path.Dir(folder), path.Base(folder)+"-"+base
	}
	return path.Join(folder, base)
}
