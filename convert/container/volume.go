package container

import (
	"cmp"
	"fmt"
	"io"
	"path"
	"sync"
	"time"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/partition"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/fault"
)

// This file gives floppies and hard disks one face.

// A Volume is a file system on a disk: that of a floppy, or a partition.
type Volume struct {
	Folder   string // in the container; "." if it is all of that
	Label    string
	Deleted  int     // files and folders that still have an entry
	Problems []error // what was repaired to read it, and what deserves a look
}

// Volumes returns none for an archive.
func (c *Container) Volumes() (volumes []Volume) {
	if c.Disk != nil {
		return []Volume{{".", c.Disk.Label(), c.Disk.Deleted(), c.Disk.Problems()}}
	}
	for _, v := range c.partitions() {
		volume := Volume{Folder: v.Folder, Label: v.Label, Deleted: v.Deleted()}
		for _, warning := range v.Warnings {
			volume.Problems = append(volume.Problems, warning)
		}
		volumes = append(volumes, volume)
	}
	return volumes
}

func (c *Container) partitions() []kind.Volume {
	if d, ok := c.FS.(kind.HardDisk); ok {
		return d.Volumes()
	}
	return nil
}

// A Stray is data on a disk that is in no file.
type Stray struct {
	// Path is that of a deleted file, or for a chain that no file owns, unowned-cluster-N in the folder of its
	// volume. It may repeat, and its folder may be deleted too.
	Path      string
	IsDeleted bool
	Modified  time.Time
	Size      int64
	Read      func() ([]byte, error)
}

// strayLists each find theirs once, when they are first needed.
type strayLists struct{ unowned, withDeleted func() []Stray }

func (c *Container) newStrayLists() *strayLists {
	return &strayLists{
		unowned:     sync.OnceValue(func() []Stray { return c.findStrays(false) }),
		withDeleted: sync.OnceValue(func() []Stray { return c.findStrays(true) }),
	}
}

// Strays returns the chains of a disk that no file owns and, if they are asked for, the deleted files whose
// clusters are all still free. See [floppy.Chain] and [floppy.Recovered].
func (c *Container) Strays(withDeleted bool) []Stray {
	if withDeleted {
		return c.strays.withDeleted()
	}
	return c.strays.unowned()
}

func (c *Container) findStrays(withDeleted bool) (strays []Stray) {
	if c.Disk != nil {
		return straysOfFloppy(c.Disk, withDeleted)
	}
	for _, v := range c.partitions() {
		found := v.Unowned()
		if withDeleted {
			found = append(found, v.Recover()...)
		}
		for _, s := range found {
			name := path.Join(v.Folder, cmp.Or(s.Path, unownedName(s.Cluster)))
			strays = append(strays, Stray{name, s.Path != "", s.Modified, s.Size, s.Read})
		}
	}
	return strays
}

func unownedName(cluster int) string { return fmt.Sprintf("unowned-cluster-%d", cluster) }

func straysOfFloppy(d *floppy.Disk, withDeleted bool) (strays []Stray) {
	add := func(s Stray, data []byte) {
		s.Size, s.Read = int64(len(data)), func() ([]byte, error) { return data, nil }
		strays = append(strays, s)
	}
	for _, chain := range d.Unowned() {
		add(Stray{Path: unownedName(chain.Cluster)}, chain.Data)
	}
	if !withDeleted {
		return strays
	}
	for _, f := range d.Recover() {
		add(Stray{Path: f.Path, IsDeleted: true, Modified: f.Modified}, f.Data)
	}
	return strays
}

// HardDisk is the name of the [Kind] whose images may be too large for memory.
const HardDisk = partition.Name

// Edited returns the image of a hard disk with changes. It reads the original as it goes, and never writes to it.
// Each change that does not fit is a [*fs.PathError] in the joined error.
func (c *Container) Edited(changes []Change) (*io.SectionReader, error) {
	d, ok := c.FS.(kind.HardDisk)
	if !ok {
		return nil, fault.Whole(fault.New(fault.Syntax, "it is "+c.Kind.What+", not a hard disk"))
	}
	return d.Edited(changes)
}
