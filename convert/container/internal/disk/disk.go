// Package disk holds the definitions of the floppy images.
package disk

import (
	"bytes"
	"io/fs"
	"path"
	"strings"

	"github.com/forthstr/forthstr/convert/container/internal/kind"
	"github.com/forthstr/forthstr/convert/container/internal/members"
	"github.com/forthstr/forthstr/convert/floppy"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/disk/sectors"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/score/sniff"
	"github.com/forthstr/forthstr/xchar/charset"
)

// The kinds, one for each way to store the sectors.
var (
	Plain = define(floppy.Plain, "floppy", "a floppy image", ".st", ".img", ".ima")
	MSA   = define(floppy.MSA, "msa", "an MSA floppy image", ".msa")
	DIM   = define(floppy.DIM, "dim", "a DIM floppy image", ".dim")
	IMD   = define(floppy.IMD, "imd", "an IMD floppy image", ".imd")
	STX   = define(floppy.STX, "stx", "an STX floppy image", ".stx")
)

// Smallest is the size of one side of 40 tracks. Less may be a damaged image, or any other file.
const Smallest = 160 << 10

// IsAtariName reports whether an image is for an Atari, whatever formatted the disk.
func IsAtariName(name string) bool { return strings.EqualFold(path.Ext(name), Plain.Extensions[0]) }

func define(stored floppy.Kind, name, what string, extensions ...string) *kind.Definition {
	d := &kind.Definition{Name: name, What: what, Extensions: extensions, IsImage: true, Open: open}
	d.Match = func(head []byte, size int64) bool {
		switch {
		case floppy.KindOf(head) != stored:
			return false
		case stored == floppy.Plain:
			return isPlain(head, size)
		}
		return stored != floppy.MSA || sectors.HasMSAHeader(head)
	}
	if stored == floppy.Plain || stored == floppy.MSA {
		d.Edit = edit
	}
	return d
}

// isPlain wants a size that a disk has, or else no fault at all: the format has no mark.
func isPlain(head []byte, size int64) bool {
	const smallestSector, bootAndFAT = 128, 1024
	if size%smallestSector != 0 || size > floppy.MaxSize || !floppy.HasFileSystem(head) {
		return false
	}
	if sniff.CountOddControls(head[:min(len(head), bootAndFAT)]) == 0 {
		return false // it is text
	}
	if len(head) >= Smallest {
		return true
	}
	disk, err := floppy.Read(bytes.NewReader(head), nil)
	return err == nil && len(disk.Problems()) == 0
}

// open gives a disk with no file system as one file, since many Forths kept their screens
// on the bare sectors.
func open(f kind.File) (fs.FS, error) {
	data, err := members.ReadAll(f.SectionReader)
	if err != nil {
		return nil, err
	}
	disk, noDisk := floppy.Read(bytes.NewReader(data), f.Names)
	if noDisk == nil {
		return disk, nil
	}
	bare, lost, err := floppy.Sectors(data)
	if err != nil || len(bare) == 0 || floppy.KindOf(data) == floppy.Plain {
		return nil, noDisk
	}
	isLaterPart := sectors.IsLaterPart(data)
	name, files := path.Base(f.Name), members.New()
	files.Add(members.Member{Name: strings.TrimSuffix(name, path.Ext(name)) + ".sectors", Size: int64(len(bare)), Unpack: func() ([]byte, *fault.Error) {
		if lost == 0 {
			return bytes.Clone(bare), nil
		}
		damage := fault.New(fault.Truncated, "the image lacks "+fault.Count(lost, "sector")+", filled with NULs here")
		if isLaterPart {
			damage.Hint = sectors.JoinParts
		}
		return bytes.Clone(bare), damage
	}})
	return files, nil
}

func edit(f kind.File, original []byte, changes []kind.Change) ([]byte, error) {
	if _, lost, _ := floppy.Sectors(original); lost > 0 {
		return nil, fault.Whole(fault.New(fault.Truncated, "the image has "+fault.Count(lost, "damaged sector")+", which rewriting it would turn into NULs"))
	}
	return Edit(original, f.Names, changes, floppy.KindOf(original))
}

// Edit returns an image with changes, which may be none, as one of the given kind.
func Edit(original []byte, names *charset.Charset, changes []filetree.Change, to floppy.Kind) ([]byte, error) {
	if len(changes) == 0 {
		return floppy.Convert(original, to)
	}
	disk, err := floppy.Read(bytes.NewReader(original), names)
	if err != nil {
		return nil, err
	}
	return disk.Edit(changes, to)
}
