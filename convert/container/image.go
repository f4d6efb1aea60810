package container

import (
	"bytes"
	"io/fs"
	"path"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/sniff"
	"github.com/forthstr/forthstr/convert/problem"
)

// image returns the container of a kind of floppy image.
func image(kind floppy.Kind, what string, isWritten bool) *Kind {
	k := &Kind{Name: string(kind), What: what, IsImage: true, open: openImage}
	k.match = func(head []byte, size int64) bool {
		switch {
		case floppy.KindOf(head) != kind:
			return false
		case kind == floppy.Plain:
			return size%128 == 0 && size <= floppy.MaxSize && isPlainImage(head)
		}
		return kind != floppy.MSA || len(head) > 10 && head[2] == 0 && head[3] != 0 && head[4] == 0 && head[5] <= 1
	}
	if kind == floppy.Plain {
		k.Name = "floppy"
	}
	if isWritten {
		k.write = func(f file, original []byte, changes []floppy.Change) ([]byte, error) {
			if _, lost, _ := floppy.Sectors(original); lost > 0 {
				return nil, fault.Whole(fault.New(fault.Truncated, "the image has "+problem.Count(lost, "damaged sector")+", which writing it anew would turn into NULs"))
			}
			disk, err := floppy.Read(bytes.NewReader(original), f.names)
			if err != nil {
				return nil, err
			}
			return disk.Edit(changes, kind)
		}
	}
	return k
}

// isPlainImage wants a size that a disk has, or else no fault at all: the format has no mark.
func isPlainImage(data []byte) bool {
	const smallestDisk = 160 << 10
	if !floppy.HasFileSystem(data) || sniff.CountOddControls(data[:min(len(data), 1024)]) == 0 {
		return false
	}
	if len(data) >= smallestDisk {
		return true
	}
	disk, err := floppy.Read(bytes.NewReader(data), nil)
	return err == nil && len(disk.Problems()) == 0
}

// openImage gives a disk with no file system as one file, since many Forths kept their screens
// on the bare sectors.
func openImage(f file) (fs.FS, error) {
	data, err := members.ReadAll(f.SectionReader)
	if err != nil {
		return nil, err
	}
	disk, noDisk := floppy.Read(bytes.NewReader(data), f.names)
	if noDisk == nil {
		return disk, nil
	}
	sectors, lost, err := floppy.Sectors(data)
	if err != nil || len(sectors) == 0 || floppy.KindOf(data) == floppy.Plain {
		return nil, noDisk
	}
	name, files := path.Base(f.name), members.New()
	files.Add(members.Member{Name: strings.TrimSuffix(name, path.Ext(name)) + ".sectors", Size: int64(len(sectors)), Unpack: func() ([]byte, *fault.Error) {
		if lost > 0 {
			return bytes.Clone(sectors), fault.New(fault.Truncated, "the image lacks "+problem.Count(lost, "sector")+", for which NULs stand")
		}
		return bytes.Clone(sectors), nil
	}})
	return files, nil
}
