package migrate

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"github.com/forthstr/forthstr/convert/container"
	"github.com/forthstr/forthstr/convert/detect"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/problem"
	"github.com/forthstr/forthstr/xchar/charset"
)

// This file adds to a plan what the containers in the source hold.

// unpackAll puts the members of each container after it, and detects them.
func (p *plan) unpackAll() error {
	var all []*job
	for _, j := range p.files {
		all = append(all, j)
		if kind := j.found.Container; kind == nil || kind.Tool != "" || !p.mayUnpack(j) {
			continue
		}
		members := p.unpack(j)
		if all = append(all, members...); len(all)+len(p.folders) > maxEntries {
			return problem.WithHint(badData("with what its containers hold, the source has more than the limit of 100000 files"), "migrate its folders one by one, or add --no-unpack")
		}
		p.meter.total += stages * int64(len(members))
		// Now, while the containers are open.
		if err := p.eachOf(members, p.detect); err != nil {
			return err
		}
	}
	p.files = all
	return nil
}

// mayUnpack lets a rule that names the container say what it is.
func (p *plan) mayUnpack(j *job) bool {
	rule := p.ruleFor(j)
	return !p.NoUnpack && (rule == nil || rule.auto || rule.copy)
}

// unpack returns the jobs for all that lies in a container.
func (p *plan) unpack(outer *job) (members []*job) {
	entries, err := p.nested.List(outer.original())
	if err != nil {
		return []*job{missingFrom(outer.original(), err)}
	}
	members = p.enter(outer)
	trees := map[string]*detect.Tree{outer.original(): outer.inner}
	gone := make(map[string]bool)
	for _, found := range entries {
		if gone[found.Path] || gone[path.Dir(found.Path)] || found.Info != nil && p.exclude(found.Path) {
			gone[found.Path] = true
			continue
		}
		if found.Info == nil {
			members = append(members, missingFrom(found.Path, found.Err))
			continue
		}
		j := &job{entry: newEntry(found.Path), isNested: true, tree: trees[path.Dir(found.Path)]}
		j.setModified(found.Info.ModTime())
		trees[found.Path] = j.tree
		if found.Info.IsDir() {
			p.folders = append(p.folders, j.entry)
			continue
		}
		if err := j.describe(found.Info, func() (string, error) { return p.nested.ReadLink(found.Path) }); err != nil {
			j.fail(Damaged, err)
		}
		members = append(members, j)
		if found.Err != nil {
			members = append(members, missingFrom(found.Path, found.Err))
		} else if found.Kind != nil && found.Kind.Tool == "" {
			members = append(members, p.enter(j)...)
			trees[found.Path] = j.inner
		}
	}
	return members
}

// enter gives a container its folder, and returns the jobs for the stray data of a disk.
func (p *plan) enter(j *job) []*job {
	c, err := p.nested.Container(j.original())
	if err != nil {
		return []*job{missingFrom(j.original(), err)}
	}
	j.unpacked = newEntry(j.original())
	j.unpacked.Container, j.unpacked.Modified = c.Kind.Name, j.Modified
	p.folders = append(p.folders, j.unpacked)
	j.inner = j.tree
	if slices.Contains(charset.All(), c.Names()) {
		j.unpacked.Names = c.Names().String()
	}
	if c.Disk == nil {
		j.warning = unreadWarning(c)
		return nil
	}
	// Disks come from anywhere, so each speaks only for itself.
	j.inner = &detect.Tree{Fallback: c.Machine}
	p.disks = append(p.disks, describeDisk(c.Disk, j.original()))
	return p.strayFiles(j.original(), func() *floppy.Disk {
		again, _ := p.nested.Container(j.original()) // a change shows as another digest
		return cmp.Or(again, new(container.Container)).Disk
	})
}

func describeDisk(disk *floppy.Disk, name string) Disk {
	return Disk{Label: disk.Label(), Deleted: disk.Deleted(), Warnings: disk.Problems(), Path: name}
}

// strayFiles returns a damaged file for each chain of a disk that no file owns and, if they are
// asked for, the deleted files. They do not keep the disk in memory, but open it again.
func (p *plan) strayFiles(folder string, open func() *floppy.Disk) (files []*job) {
	disk, taken := open(), make(map[string]bool)
	if disk == nil {
		return nil
	}
	add := func(name string, content []byte, read func(*floppy.Disk) []byte) *job {
		for _, err := fs.Stat(disk, name); err == nil || taken[name]; _, err = fs.Stat(disk, name) {
			name += "_"
		}
		taken[name] = true
		j := &job{entry: newEntry(path.Join(folder, name))}
		j.stray = func() []byte {
			if again := open(); again != nil {
				return read(again)
			}
			return nil
		}
		if j.Size = int64(len(content)); j.Size > 0 {
			j.Written = digest(content)
		}
		files = append(files, j)
		return j
	}
	for i, chain := range disk.Unowned() {
		j := add(fmt.Sprintf("unowned-cluster-%d", chain.Cluster), chain.Data, func(d *floppy.Disk) []byte { return nth(d.Unowned(), i).Data })
		j.fail(Damaged, badData(problem.Count(len(chain.Data), "byte")+" that the FAT marks as used and no file owns; perhaps a file whose entry is lost"))
	}
	if !p.Undelete {
		return files
	}
	for i, f := range disk.Recover() {
		j := add(existingFolderFor(disk, f.Path), f.Data, func(d *floppy.Disk) []byte { return nth(d.Recover(), i).Data })
		j.Outcome, j.Reason = Recovered, "a deleted file, taken to lie in one piece; nothing proves its content"
		j.setModified(f.Modified)
	}
	return files
}

// existingFolderFor joins the deleted folders of a path to the name, with "-" for the slashes.
func existingFolderFor(disk *floppy.Disk, name string) string {
	folder, base := path.Dir(name), path.Base(name)
	for info, err := fs.Stat(disk, folder); err != nil || !info.IsDir(); info, err = fs.Stat(disk, folder) {
		folder, base = path.Dir(folder), path.Base(folder)+"-"+base
	}
	return path.Join(folder, base)
}

// nth returns the zero value past the end of a list.
func nth[T any](list []T, i int) (item T) {
	if i < len(list) {
		item = list[i]
	}
	return item
}
