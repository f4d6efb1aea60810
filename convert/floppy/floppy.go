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
	"io/fs"
	"time"

	"github.com/forthstr/forthstr/convert/internal/disk/fat"
	"github.com/forthstr/forthstr/convert/internal/disk/filetree"
	"github.com/forthstr/forthstr/convert/internal/disk/sectors"
	"github.com/forthstr/forthstr/convert/internal/fault"
	"github.com/forthstr/forthstr/xchar/charset"
)

// MaxSize is the size in bytes of the largest image.
const MaxSize = fat.MaxSize

// A Disk is a read-only file system. It is safe for concurrent use.
type Disk struct {
	volume  *fat.Volume
	charset *charset.Charset
}

// Read reads a whole image. Names are decoded in charset c, or if that is nil
// in [Disk.Charset]. Data that is no image gives a *convert.Error.
func Read(r io.Reader, c *charset.Charset) (*Disk, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxSize {
		return nil, fault.New(fault.Limit, "the file is larger than "+fault.SizeLimit(MaxSize)+" for a floppy image")
	}
	format := sectors.FormatOf(data)
	image, err := format.Unpack(data)
	if err != nil {
		return nil, err
	}
	d := &Disk{charset: charset.AtariST}
	if isForDOS, _ := fat.Check(image.Data); isForDOS && !format.IsAtari { // reading tells of an error
		d.charset = charset.CP437
	}
	if d.volume, err = fat.Read(image, cmp.Or(c, d.charset)); err != nil {
		return nil, err
	}
	return d, nil
}

// Open opens a file or folder by its name, in the letter case of the disk.
func (d *Disk) Open(name string) (fs.File, error) { return d.volume.Files.Open(name) }

// ReadFile serves [fs.ReadFile], which would otherwise make room for the size
// that a damaged entry claims.
func (d *Disk) ReadFile(name string) ([]byte, error) { return d.volume.Files.ReadFile(name) }

// Charset returns the charset of the machine that the kind of image suggests:
// cp437 if MS-DOS would take the disk, and otherwise atarist. An Atari can
// have written to a disk of either kind.
func (d *Disk) Charset() *charset.Charset { return d.charset }

// Label returns the volume label, or "" if the disk has none.
func (d *Disk) Label() string { return d.volume.Label }

// Deleted returns how many deleted files and folders still have an entry.
func (d *Disk) Deleted() int { return d.volume.Deleted() }

// A Chain is a run of clusters that the FAT marks as used and no file owns.
// It is mostly a file whose entry is lost, with stale bytes after its end.
type Chain struct {
	Cluster int // the number of the first
	Data    []byte
}

// Unowned returns the chains that no file owns, in the order of the disk.
func (d *Disk) Unowned() (chains []Chain) {
	for _, chain := range d.volume.Unowned() {
		data, _ := chain.Read() // it is in memory
		chains = append(chains, Chain{chain.Cluster, data})
	}
	return chains
}

// A Recovered is a deleted file. Deleting wipes its chain, so it is taken to lie in one piece.
// Nothing proves that, or that a later file has not come and gone in its place.
type Recovered struct {
	Path     string // with "_" for the first character of a name, which is lost
	Modified time.Time
	Data     []byte // it must not be changed
}

// Recover returns the deleted files whose clusters are all still free, those in deleted folders
// too. Their paths may repeat.
func (d *Disk) Recover() (files []Recovered) {
	for _, f := range d.volume.Recover() {
		data, _ := f.Read() // it is in memory
		files = append(files, Recovered{f.Path, f.Modified, data})
	}
	return files
}

// Problems returns warnings about the disk as a whole: what was repaired to
// read it, and what deserves a look. Each is a *convert.Error. Damage to a file
// is not among them, but comes when the file is read.
func (d *Disk) Problems() (problems []error) {
	for _, warning := range d.volume.Warnings {
		problems = append(problems, warning)
	}
	return problems
}

// Edit returns the image of d with changes, each a container.Change, as a [Plain] or [MSA] image. It touches only
// their entries, chains and clusters. A new file gets the folders that it needs, and its name in
// capitals. Each change that does not fit is a [*fs.PathError] in the joined error.
func (d *Disk) Edit(changes []filetree.Change, to Kind) ([]byte, error) {
	image, err := d.volume.Edit(changes)
	if err != nil {
		return nil, err
	}
	return sectors.Pack(image, string(to))
}
