// Package floppy reads the images of Atari ST and MS-DOS floppy disks as an
// [io/fs.FS]: plain .st and .img files, and .msa, .dim, .imd and .stx files, with
// FAT12, folders, and the long names that later tools add. It also writes plain and
// .msa images: see [Disk.Edit] and [Format].
//
// The package is our own because no kept Go library that we know reads them
// all: go-diskfs has no MSA, and wants a parameter block and the 0x55AA mark,
// which DOS 1.x disks and Atari disks lack.
//
// A disk is read as TOS and MS-DOS would read it. Where the image allows
// several readings (it has more sides or sectors than the boot sector says, or
// its two FATs differ), the one that contradicts the folders least is taken,
// and [Disk.Problems] says so.
//
// Damage costs only the file or folder that it hits. Reading such a file gives
// the bytes that can be saved and then a *convert.Error; reading such a folder
// gives the entries that are left, and the error. [Disk.Unowned] gives the
// data that no file owns.
//
// Every name is one valid path element, and unique in its folder: a character
// that could act in a path becomes "_", and a repeated name gets "~2" and so on.
package floppy

import (
	"cmp"
	"io"
	"slices"

	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/convert/internal/transcode"
	"github.com/forthstr/forthstr/xchar/charset"
)

// MaxSize is the size in bytes of the largest image.
const MaxSize = 32 << 20

// A Disk is a read-only file system. It is safe for concurrent use.
type Disk struct {
	*tree
	charset *charset.Charset
	names   *charset.Charset // in which they were decoded
}

// A Chain is a run of clusters that the FAT marks as used and no file owns.
// It is mostly a file whose entry is lost, with stale bytes after its end.
type Chain struct {
	Cluster int // the number of the first
	Data    []byte
}

// Read reads a whole image. Names are decoded in charset c, or if that is nil
// in [Disk.Charset]. Data that is no image gives a *convert.Error.
func Read(r io.Reader, c *charset.Charset) (*Disk, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxSize {
		return nil, fault.New(fault.Limit, "the file is larger than the limit of 32 MiB for a floppy image")
	}
	return readImage(data, c)
}

func readImage(data []byte, c *charset.Charset) (*Disk, error) {
	kind := kindOf(data)
	stored, err := kind.unpack(data)
	if err != nil {
		return nil, err
	}
	g, err := readGeometry(stored.data)
	if err != nil {
		return nil, err
	}
	d := &Disk{charset: charset.AtariST}
	if !kind.isAtari && g.dos {
		d.charset = charset.CP437
	}
	d.names = cmp.Or(c, d.charset)
	names := transcode.New(d.names, charset.UTF8)
	d.tree = bestReading(stored, g, names)
	if g.cluster == 2*sectorSize && mayOverstateClusters(stored.data) {
		if small := bestReading(stored, g.withSmallClusters(), names); small.contradictions <= d.contradictions {
			d.tree = small
		}
	}
	return d, nil
}

// Charset returns the charset of the machine that the kind of image suggests:
// cp437 if MS-DOS would take the disk, and otherwise atarist. An Atari can
// have written to a disk of either kind.
func (d *Disk) Charset() *charset.Charset { return d.charset }

// Label returns the volume label, or "" if the disk has none.
func (d *Disk) Label() string { return d.label }

// Deleted returns how many deleted files and folders still have an entry.
func (d *Disk) Deleted() int { return d.deleted }

// Unowned returns the chains that no file owns, in the order of the disk.
func (d *Disk) Unowned() []Chain {
	var chains []Chain
	for _, n := range d.unowned {
		chains = append(chains, Chain{n.first, slices.Concat(n.parts...)})
	}
	return chains
}

// Problems returns warnings about the disk as a whole: what was repaired to
// read it, and what deserves a look. Each is a *convert.Error. Damage to a file
// is not among them, but comes when the file is read.
func (d *Disk) Problems() []error {
	var problems []error
	for _, warning := range d.warnings {
		problems = append(problems, warning)
	}
	return problems
}
