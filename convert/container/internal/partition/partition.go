// Package partition opens the image of a hard disk as an [fs.FS], and reads it where it lies. It knows the
// tables of the PC (MBR) and of the Atari (AHDI, with XGM and ICD), and images whose bytes are swapped in pairs.
//
// Each partition with FAT12 or FAT16 is a folder: C, D and so on, in the order of the table. Any other is one
// file, such as E.sectors. An image of a single partition, with no table, has its files at the top.
package partition

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// Name is that of the kind.
const Name = "harddisk"

// Definition describes the kind to package container.
var Definition = &kind.Definition{
	Name: Name, What: "a hard-disk image", Extensions: []string{".img", ".hd", ".hdd"}, IsImage: true,
	Match: func(head []byte, size int64) bool {
		_, ok := layoutOf(head, size)
		return ok
	},
	Open: func(f kind.File) (fs.FS, error) { return open(f) },
	Edit: func(f kind.File, _ []byte, changes []kind.Change) ([]byte, error) {
		d, err := open(f)
		if err != nil {
			return nil, err
		}
		image, err := d.Edited(changes)
		if err != nil {
			return nil, err
		}
		data := make([]byte, image.Size())
		_, err = io.ReadFull(image, data)
		return data, err
	},
}

// A disk is an open image.
type disk struct {
	filetree.FS
	layout
	image   *io.SectionReader // as its machine saw it
	volumes []kind.Volume
	starts  []int64 // the first sector of each
	machine *charset.Charset
}

var _ kind.HardDisk = (*disk)(nil)

func open(f kind.File) (*disk, error) {
	head, err := io.ReadAll(io.NewSectionReader(f, 0, min(f.Size(), kind.HeadSize)))
	if err != nil {
		return nil, err
	}
	l, ok := layoutOf(head, f.Size())
	if !ok {
		return nil, fault.New(fault.Syntax, "not a hard-disk image")
	}
	d := &disk{FS: filetree.New(), layout: l, image: l.view(f.SectionReader)}
	if l.read == nil {
		d.add(".", place{size: (f.Size() + sectorSize - 1) / sectorSize}, f.Names)
		return d, nil
	}
	places, broken := l.places(d.image)
	if broken != nil {
		d.FS["."].Err = broken
	}
	for i, p := range places {
		d.add(string(rune('C'+i)), p, f.Names)
	}
	return d, nil
}

func (d *disk) add(folder string, p place, names *charset.Charset) {
	start := p.start * sectorSize
	size := max(min(p.size*sectorSize, d.image.Size()-start), 0)
	content := io.NewSectionReader(d.image, start, size)
	boot, hasFAT := fat.ReadBoot(sectorAt(content, 0), size)
	if !hasFAT {
		d.FS.Add(".", &filetree.File{Name: folder + ".sectors", Size: size, Read: func() ([]byte, error) { return bareSectors(content, p) }})
		return
	}
	machine := charset.AtariST
	if boot.IsForDOS && !d.isAtari && !d.isSwapped {
		machine = charset.CP437
	}
	if folder != "." {
		d.FS.Add(".", &filetree.File{Name: folder, Type: fs.ModeDir})
	}
	v := boot.Read(content, start, cmp.Or(names, machine))
	v.AddTo(d.FS, folder)
	d.volumes, d.starts, d.machine = append(d.volumes, kind.Volume{Folder: folder, Volume: v}), append(d.starts, p.start), cmp.Or(d.machine, machine)
}

// bareSectors returns a partition that has no file system that we know. A Forth may have kept its screens there.
func bareSectors(content *io.SectionReader, p place) ([]byte, error) {
	start := p.start * sectorSize
	if content.Size() > members.MaxSize {
		cause := "the partition has no FAT12 or FAT16, and is larger than " + fault.SizeLimit(members.MaxSize)
		return nil, fault.New(fault.Limit, cause).Try("mtools reads FAT32").At(start, 0)
	}
	data, err := members.ReadAll(content)
	if missing := p.size*sectorSize - content.Size(); err == nil && missing > 0 {
		err = fault.New(fault.Truncated, "the image lacks "+fault.Count(missing, "byte")+" of the partition").At(start, 0)
	}
	return data, err
}

func (d *disk) Volumes() []kind.Volume { return d.volumes }

func (d *disk) Machine() *charset.Charset { return d.machine }

func (d *disk) Edited(changes []kind.Change) (*io.SectionReader, error) {
	byVolume := make([][]kind.Change, len(d.volumes))
	var refusals []error
	for _, c := range changes {
		i := slices.IndexFunc(d.volumes, func(v kind.Volume) bool { return v.Folder == "." || strings.HasPrefix(c.Path, v.Folder+"/") })
		switch {
		case i >= 0:
			c.Path = strings.TrimPrefix(c.Path, d.volumes[i].Folder+"/")
			byVolume[i] = append(byVolume[i], c)
		case !c.Folder || !c.Remove: // a partition stays, with no files
			cause := fault.New(fault.Limit, "it lies in no partition with FAT, and only those are written").Try("move it into the folder of one")
			refusals = append(refusals, &fs.PathError{Op: "write", Path: c.Path, Err: fault.Whole(cause)})
		}
	}
	result := edited{d.image, make(map[int64][]byte)}
	for i, v := range d.volumes {
		sectors, err := v.EditedSectors(byVolume[i])
		refusals = append(refusals, inFolder(v.Folder, err)...)
		for number, sector := range sectors {
			result.sectors[d.starts[i]+int64(number)] = sector
		}
	}
	return d.view(io.NewSectionReader(result, 0, d.image.Size())), errors.Join(refusals...)
}

// inFolder takes apart the refusals of a volume, and gives each its path on the whole disk.
func inFolder(folder string, err error) []error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return []error{err}
	}
	for _, refusal := range joined.Unwrap() {
		if about, ok := refusal.(*fs.PathError); ok {
			about.Path = path.Join(folder, about.Path)
		}
	}
	return joined.Unwrap()
}
